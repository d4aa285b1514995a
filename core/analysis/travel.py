"""The one way to find the root's travel: whatever bears the weight stands still, and the body moves past it."""

import numpy as np
import scipy

from ..arrays import Floats
from ..motion.rotations import lengths

_STRAY_M_S = 0.3
_ROUNDS = 5
_STEP_HZ = 0.8  # under the slowest cadence


def ground_velocities_m_s(
    points_m: Floats, support: Floats, rate_hz: float, smooth_hz: float = 1.5, acc_m_s2: Floats | None = None
) -> Floats:
    """(frames - 1, 2): the level velocity that the supporting points share, by robust least squares.

    It is how the ground would have to move for them not to slide, and it carries on through a flight.

    Args:
        points_m, support: (frames, points, 3) in world space, and (frames, points) weights from 0 to 1.
        smooth_hz: above this frequency the points are not believed, and the velocity follows `acc_m_s2`.
        acc_m_s2: (frames, 3) the ground's acceleration, if it is known. Else it is taken to be zero.
    """
    steps_m_s, count = np.diff(points_m[..., :2], axis=0) * rate_hz, len(points_m) - 1
    changes_m_s = np.zeros((count - 1, 2)) if acc_m_s2 is None else acc_m_s2[1:-1, :2] / rate_hz
    stiffness = (rate_hz / (2 * np.pi * smooth_hz)) ** 2
    pulls = stiffness * -np.diff(changes_m_s, axis=0, prepend=0, append=0)
    weights = support = np.minimum(support[1:], support[:-1])
    for _ in range(_ROUNDS):  # a foot that skims the floor in its swing is low too, but it disagrees with the rest
        diagonal = stiffness * np.r_[1, np.full(count - 2, 2.0), 1] + weights.sum(axis=1) + 1e-9
        sides = np.einsum("fp,fpa->fa", weights, steps_m_s) + pulls
        velocities_m_s = scipy.linalg.solveh_banded([diagonal, np.full(count, -stiffness)], sides, lower=True)
        residuals_m_s = lengths(steps_m_s - velocities_m_s[:, None])
        weights = support / (1 + (residuals_m_s / _STRAY_M_S) ** 2) ** 2
    return np.asarray(velocities_m_s)


def shared_velocity_m_s(points_m: Floats, chances: Floats, rate_hz: float) -> Floats:
    """(frames, 2): as `ground_velocities_m_s`, but over whole steps, from each point's chance of support."""
    some = np.flatnonzero(chances.any(axis=0))
    steps_m_s = ground_velocities_m_s(points_m[:, some], chances[:, some] ** 2, rate_hz, _STEP_HZ)
    return np.vstack([steps_m_s, steps_m_s[-1]])


def travel_m(ground_m_s: Floats, rate_hz: float) -> Floats:
    """(frames, 3): the level shift of the root that brings a ground with this velocity to rest."""
    return np.pad(-np.cumsum(ground_m_s, axis=0) / rate_hz, [(1, 0), (0, 1)])
