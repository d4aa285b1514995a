"""Which points of the feet bear weight, and how the ground would have to move for those to stand still.

In a clean take a point's speed tells sharply. In one that was noisy it rings, by 0.6 m/s in a run, while its height is
still good to a centimetre. So there the height decides, and the ground's velocity is a mean over several steps.
"""

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats
from ..motion.signals import blurred, smoothstep
from ..motion.sliding import sliding_max
from .feet import Foot, lower_envelope_m, velocities_m_s
from .travel import drift_m_s, ground_velocities_m_s

# Each pair runs from no support to full.
_ABOVE_LOWEST_M, _ABOVE_FLOOR_M, _LIFTING_M_S = (0.035, 0.01), (0.08, 0.04), (0.5, 0.2)
_SKIMMING_M_S, _ABOVE_FLOATING_M = (0.6, 0.3), (0.11, 0.07)
_GROUND_HZ = 0.8
_STEP_S, _RINGING_S, _EDGE_S = 0.45, 0.045, 0.03
_RINGING_M_S, _OF_SWING = 0.4, 0.15  # a planted point may seem to move at the one, plus that share of its swing's speed
_TRUST = (0.02, 1.0)  # in heel and ball: the ankle is still for only a part of a stance
_LAXITIES = (1.5, 1.0, 1.0)  # of the speed, in each turn of finding the contacts and then the ground


def bearing_of(feet: Sequence[Foot], heights_m: Floats, rate_hz: float) -> tuple[Floats, Floats]:
    """The (frames, points) support and the ground's (frames, 2) velocity, given each point's height above the floor."""
    points_m, own_m_s = np.hstack([f.points_m for f in feet]), np.hstack([velocities_m_s(f, rate_hz) for f in feet])
    low = support_weights(heights_m, own_m_s[..., 2])
    speeds_m_s = np.linalg.norm(own_m_s[..., :2], axis=-1)
    slowest_m_s = np.where(low > 0.2, speeds_m_s, np.inf).min(axis=1, keepdims=True)
    is_slow = smoothstep(speeds_m_s - slowest_m_s, *_SKIMMING_M_S)  # a foot that skims the floor is low too
    ground_m_s = ground_velocities_m_s(points_m, low * is_slow, rate_hz, _GROUND_HZ)
    ground_m_s = np.vstack([ground_m_s, ground_m_s[-1]])
    strays_m_s = np.linalg.norm(own_m_s[..., :2] - ground_m_s[:, None], axis=-1)
    return low * smoothstep(strays_m_s, *_SKIMMING_M_S), ground_m_s


def noisy_bearing_of(
    feet: Sequence[Foot], soles_m: Floats, floor_m: Floats, root_m: Floats, rate_hz: float
) -> tuple[Floats, Floats]:
    """The same for a take that was noisy, given the (frames, points) height of the sole under each point."""
    points_m = np.hstack([foot.points_m[..., :2] for foot in feet])
    ground_m_s = bearing_of(feet, soles_m - floor_m[:, None], rate_hz)[1]
    own_m_s, steady_m_s = (np.gradient(e, axis=0) * rate_hz for e in (points_m, blurred(points_m, _RINGING_S, rate_hz)))
    low = smoothstep(soles_m - lower_envelope_m(soles_m, _STEP_S, rate_hz)[:, None], *_ABOVE_LOWEST_M)
    low *= smoothstep(soles_m - floor_m[:, None], *_ABOVE_FLOATING_M)

    def support(laxity: float) -> Floats:
        strays_m_s = np.linalg.norm(steady_m_s - ground_m_s[:, None], axis=-1)
        swings_m_s = sliding_max(strays_m_s, 2 * round(_STEP_S * rate_hz / 2) + 1)
        return low * smoothstep(strays_m_s / (laxity * (_RINGING_M_S + _OF_SWING * swings_m_s)), 1.0, 0.5)

    for laxity in _LAXITIES:
        weights = support(laxity)
        weights *= blurred(weights, _EDGE_S, rate_hz) ** 2 * np.tile(_TRUST, len(feet))
        ground_m_s = drift_m_s(own_m_s, weights, root_m, _GROUND_HZ, rate_hz)
    return support(1.0), ground_m_s


def support_weights(heights_m: Floats, rising_m_s: Floats | float = 0.0) -> Floats:
    """How surely each point bears weight, from its (frames, points) height above the floor and vertical speed."""
    is_lowest = smoothstep(heights_m - heights_m.min(axis=1, keepdims=True), *_ABOVE_LOWEST_M)
    return is_lowest * smoothstep(heights_m, *_ABOVE_FLOOR_M) * smoothstep(np.abs(rising_m_s), *_LIFTING_M_S)
