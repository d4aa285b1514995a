"""Where a foot should be in a rough take, in which no contact is certain.

Each point is held as firmly as it bears weight, by the least and smoothest change. So the take's own accelerations
stay, and nothing pops where a contact begins.
"""

import numpy as np
import scipy

from ...analysis.feet import BALL, HEEL, Foot
from ...arrays import Floats
from ...motion.kinematics import Track
from ...motion.rotations import apply, exponential, lengths, shortest_arc
from ...motion.signals import blurred, roughness_bands, smoothstep, softly_within

_HOLD_S, _LONG_HOLD_S, _LONG_S = 0.6, 3.0, 0.15  # how long a held point takes to follow a slide, and one held for long
_SMOOTH_HZ, _ONTO_FLOOR, _HANDOVER_S = 4.0, 2.0, 0.04
_PIVOT_RAD_S = (0.4, 0.8)
_HEEL_SAY = 0.2  # against the ball's, where the foot is too stiff for both
_FARTHEST_M, _MOST_TURN_RAD = 0.12, np.radians(10)  # beyond these it is no noise, but a slide or a pivot that is meant


def settled(foot: Foot, support: Floats, heights_m: Floats, scale: float, rate_hz: float) -> Track:
    """The ankle's new track, from the (frames, 2) support of heel and ball, and their heights above the floor."""
    support = _but_for_pivots(foot, support, rate_hz)
    shifts_m = [_shifts_m(foot.points_m[:, k], support[:, k], heights_m[:, k], rate_hz) for k in (HEEL, BALL)]
    heel_m, ball_m = (foot.points_m[:, k] + _at_most(shifts_m[k], _FARTHEST_M * scale) for k in (HEEL, BALL))
    says, along_m = blurred(support, _HANDOVER_S, rate_hz), foot.points_m[:, BALL] - foot.points_m[:, HEEL]
    turns = exponential(_at_most(shortest_arc(along_m, ball_m - heel_m) * says.min(axis=1)[:, None], _MOST_TURN_RAD))
    by_ball = (says[:, BALL] + 1e-3) / (says[:, BALL] + _HEEL_SAY * says[:, HEEL] + 2e-3)
    return Track(turns @ foot.rotations, heel_m + by_ball[:, None] * (ball_m - apply(turns, along_m) - heel_m))


def _but_for_pivots(foot: Foot, support: Floats, rate_hz: float) -> Floats:
    """Where a flat foot keeps turning, the point that goes round the other is let go."""
    flat, along_m = support.min(axis=1), foot.points_m[:, BALL, :2] - foot.points_m[:, HEEL, :2]
    own_m_s = blurred(np.gradient(foot.points_m[..., :2], axis=0) * flat[:, None, None], _LONG_S, rate_hz) * rate_hz
    spins_rad_s = lengths(own_m_s[:, BALL] - own_m_s[:, HEEL]) / (lengths(along_m) + 0.01)
    is_faster = np.arange(2) == np.argmax(lengths(own_m_s), axis=1)[:, None]
    return np.asarray(support * (1 - is_faster * smoothstep(spins_rad_s, *_PIVOT_RAD_S)[:, None]))


def _shifts_m(path_m: Floats, support: Floats, heights_m: Floats, rate_hz: float) -> Floats:
    """By least squares: a small, smooth shift that keeps the point still and on the floor as it bears weight."""
    count, bears = len(path_m), (support[1:] + support[:-1]) / 2
    holds = rate_hz**2 * bears**3 * (_HOLD_S**2 + _LONG_HOLD_S**2 * blurred(bears, _LONG_S, rate_hz) ** 12)
    vertical = roughness_bands(np.full(count - 2, (rate_hz / (2 * np.pi * _SMOOTH_HZ)) ** 4), 2, count)
    vertical[0] += 1
    level, pulls = vertical.copy(), _ONTO_FLOOR * support**2
    level[:2] += roughness_bands(holds, 1, count)
    vertical[0] += pulls
    slips_m = np.diff(holds[:, None] * np.diff(path_m[:, :2], axis=0), axis=0, prepend=0, append=0)
    problems = ((level, slips_m), (vertical, -pulls * heights_m))
    return np.column_stack([scipy.linalg.solveh_banded(*each, lower=True) for each in problems])


def _at_most(vectors: Floats, most: float) -> Floats:
    sizes = lengths(vectors)[:, None] + 1e-12
    return vectors * softly_within(sizes, -np.inf, most, most / 4) / sizes
