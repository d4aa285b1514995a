"""The one way to find the root's travel: whatever bears the weight stands still, and the body moves past it."""

import numpy as np
import scipy

from ..arrays import Floats
from ..motion.rotations import lengths
from ..motion.signals import moving_mean, roughness_bands, smoothed

_STRAY_M_S = 0.3
_ROUNDS = 5
_NOISE_S, _PACE_S = 4.0, 2.0  # over which the feet's noise, and the changes of the body's pace, are measured
_STEADY_M_S2, _STEADINESS = 0.15, 0.15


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


def drift_m_s(own_m_s: Floats, weights: Floats, root_m: Floats, smooth_hz: float, rate_hz: float) -> Floats:
    """(frames, 2): the ground's velocity, where the supporting points' own (frames, points, 2) ones are noisy.

    It is their smoothed mean. The noisier they are, and the steadier the body's pace, the more a change of the root's
    speed is put down to drift as well: a runner's feet give only a few frames a step, and a runner's pace says more.
    """
    count, sums = len(weights), weights.sum(axis=1)
    means_m_s, trust = np.einsum("fp,fpa->fa", weights, own_m_s) / (sums[:, None] + 1e-9), np.minimum(sums, 1.0)
    first_m_s = smoothed(means_m_s, trust, smooth_hz, rate_hz)
    root_m_s = np.gradient(smoothed(root_m[:, :2], np.ones(count), smooth_hz, rate_hz, 3), axis=0) * rate_hz
    noise = moving_mean(np.sum((means_m_s - first_m_s) ** 2, axis=1), trust, _NOISE_S, rate_hz)[1:]
    pace = moving_mean(np.sum(np.diff(root_m_s - first_m_s, axis=0) ** 2, axis=1), np.ones(count - 1), _PACE_S, rate_hz)
    steadiness = _STEADINESS * noise / (pace + (_STEADY_M_S2 / rate_hz) ** 2)
    bands = roughness_bands(np.full(count - 2, (rate_hz / (2 * np.pi * smooth_hz)) ** 4), 2, count)
    bands[:2] += roughness_bands(steadiness, 1, count)
    bands[0] += trust + 1e-9
    pulls = -np.diff(steadiness[:, None] * np.diff(root_m_s, axis=0), axis=0, prepend=0, append=0)
    return np.asarray(scipy.linalg.solveh_banded(bands, trust[:, None] * means_m_s + pulls, lower=True))


def travel_m(ground_m_s: Floats, rate_hz: float) -> Floats:
    """(frames, 3): the level shift of the root that brings a ground with this velocity to rest."""
    return np.pad(-np.cumsum(ground_m_s, axis=0) / rate_hz, [(1, 0), (0, 1)])
