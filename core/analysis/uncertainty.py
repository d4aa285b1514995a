"""How far a take can be trusted, in each stretch and direction.

Jitter is one witness. The other is that whatever bears weight is still in truth. Where the supports slip apart, the
pose is wrong. Where they slip together, and further than that explains, the root is.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..motion.rotations import lengths
from ..motion.signals import blurred, moving_mean, moving_median, smoothed, smoothstep
from .contacts import Footing
from .tremble import Tremble

_WINDOW_S = 6.0  # a slip must last for most of this to be the capture's habit, and not a slide that is meant
_SURE = 0.6  # the chance from which a contact is a witness
_QUICK_HZ, _STEADY_HZ, _BLUR_S, _PACE_S = 1.5, 0.15, 0.05, 0.3
# What an adult's supports reach in optical takes, as a speed and a share of the body's pace. They roll as they bear it.
_LEVEL = (0.1, 0.0)
_UPWARD = (0.03, 0.025)
_RISING = (0.008, 0.012)
_APART = (0.1, 0.18)
_STEADY_M_S = 0.03
_PLAIN = (1.2, 1.6)  # times those: from the worst sound take to a plain fault
# By MediaPipe's takes of CMU's motions: how long each kind of slip lasts before it turns back.
_POSE_S, _ROOT_S = 0.09, 0.25
# The slip that the supports share, over that between them. The root wanders beyond one, and drifts beyond both.
_OF_A_POSE = (0.7, 1.0)
_OF_A_TRACKER = (2.0, 3.5)
ERROR_HZ = 8.0  # an error moves by so many times its size in a second
_RISING_HZ = 3.0  # the same, in one direction for seconds
_ROOT_HEIGHT_S = 0.6
_LEAST_HEIGHT_M = 0.01


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """Deviations at every frame. All are zero in a stretch that shows no error."""

    pose_m: Floats  # of a bone's end from its head, across the line of sight
    root_m2: Floats  # (frames, 3, 3): the covariance of an error of the root that comes and goes
    drift_m_s: Floats  # (frames, 2): of an error of the root's velocity, along the floor and upwards
    steady_m_s: Floats  # the part of that along the floor which keeps its direction, and so adds up
    risen_m: Floats  # how far a steady drift may have raised or lowered the take since it began
    level_m_s: Floats  # the usual speed that the supports share along the floor
    plainness: Floats  # their slip, over what a take with a sound root reaches at that pace and that tremble

    @property
    def root_m(self) -> Floats:
        """(frames,): how far the root may be off within a step, over all directions."""
        variances_m2 = np.trace(self.root_m2, axis1=1, axis2=2) + np.sum((_ROOT_S * self.drift_m_s) ** 2, axis=1)
        return np.asarray(np.sqrt(variances_m2))

    @property
    def height_m(self) -> Floats:
        """(frames,): how far a support's height may be off. A leg has three bones, which mostly point down."""
        of_root_m2 = self.root_m2[:, 2, 2] + (_ROOT_HEIGHT_S * self.drift_m_s[:, 1]) ** 2 + (self.risen_m / 2) ** 2
        return np.asarray(np.sqrt(2 * self.pose_m**2 + of_root_m2 + _LEAST_HEIGHT_M**2))

    def widened(self, pose_m: Floats, root_m: Floats) -> "Uncertainty":
        """With these (frames,) errors of the pose and of the root as well, alike in every direction."""
        root_m2 = self.root_m2 + root_m[:, None, None] ** 2 * np.eye(3)
        return replace(self, pose_m=np.hypot(self.pose_m, pose_m), root_m2=root_m2)


class _Slips(NamedTuple):
    """How the points that bear weight move, as medians over the seconds around each frame."""

    shared_m_s: Floats  # (frames, 2): together, along the floor and up or down
    steady_m_s: Floats  # together along the floor, in one direction
    rising_m_s: Floats  # together, up or down in one direction
    apart_m_s: Floats
    spread_m2_s2: Floats  # (frames, 3, 3): the covariance of the shared velocity about its steady part


def uncertainty_of(tremble: Tremble, footing: Footing, root_m: Floats, scale: float, rate_hz: float) -> Uncertainty:
    """Estimates a take's errors from its tremble, and from how the points that bear weight move."""
    count = len(root_m)
    if footing.chances.max(initial=0.0) <= _SURE:
        nothing = np.zeros(count)
        return Uncertainty(tremble.pose_m, tremble.root_m2, np.zeros((count, 2)), *[nothing] * 4)
    slips = _slips(footing, rate_hz)
    pace_m_s = lengths(np.gradient(blurred(root_m[:, :2], _PACE_S, rate_hz), axis=0) * rate_hz - footing.ground_m_s)
    pace_m_s = moving_mean(pace_m_s, np.ones(count), _WINDOW_S, rate_hz)

    def sound_m_s(allowance: tuple[float, float], of_tremble_hz: float = 0.0) -> Floats:
        return np.asarray(np.hypot(allowance[0] * scale + allowance[1] * pace_m_s, of_tremble_hz * tremble.pose_m))

    level_m_s, upward_m_s = slips.shared_m_s.T
    of_slip = np.hypot(level_m_s / sound_m_s(_LEVEL, ERROR_HZ), upward_m_s / sound_m_s(_UPWARD, ERROR_HZ))
    of_rise = slips.rising_m_s / sound_m_s(_RISING, _RISING_HZ)
    is_wrong = smoothstep(of_slip, *_PLAIN)
    # A root that trembles along a line of sight was placed anew in every frame, and its tremble tells its error.
    is_unseen = 1 - lengths(tremble.sight) ** 2
    of_pose_m_s = is_wrong * _excess(slips.apart_m_s, sound_m_s(_APART))
    not_rolling_m_s = _excess(slips.apart_m_s, _APART[1] * pace_m_s)
    is_shared = smoothstep(lengths(slips.shared_m_s) / (not_rolling_m_s + 1e-9), *_OF_A_POSE)
    wanders = is_unseen * is_wrong * is_shared
    drifts = wanders * smoothstep(level_m_s / (of_pose_m_s + 1e-9), *_OF_A_TRACKER)
    rising_m_s = is_unseen * smoothstep(of_rise, *_PLAIN) * slips.rising_m_s
    return Uncertainty(
        pose_m=np.maximum(tremble.pose_m, is_unseen * _POSE_S * of_pose_m_s),
        root_m2=tremble.root_m2 + slips.spread_m2_s2 * (wanders * _ROOT_S)[:, None, None] ** 2,
        drift_m_s=np.column_stack([drifts * level_m_s, np.maximum(drifts * upward_m_s, rising_m_s)]),
        steady_m_s=drifts * _excess(slips.steady_m_s, _STEADY_M_S * scale),
        risen_m=np.cumsum(rising_m_s) / rate_hz,
        level_m_s=level_m_s,
        plainness=np.maximum(of_slip, of_rise),
    )


def _slips(footing: Footing, rate_hz: float) -> _Slips:
    some = np.flatnonzero(footing.chances.max(axis=0) > _SURE)
    points_m = footing.supports.points_m[:, some]
    is_witness = footing.chances.max(axis=1) > _SURE
    weights = footing.chances[:, some] ** 4
    trust = weights.sum(axis=1).clip(max=1.0)

    def usual(speeds_m_s: Floats) -> Floats:
        return moving_median(speeds_m_s, is_witness, _WINDOW_S, rate_hz)

    def mean(values: Floats, weights: Floats = weights) -> Floats:
        return np.asarray(np.einsum("fp,fp...->f...", weights / (weights.sum(axis=1, keepdims=True) + 1e-12), values))

    own_m_s = np.gradient(blurred(points_m, _BLUR_S, rate_hz), axis=0) * rate_hz
    raw_m_s = np.gradient(points_m, axis=0) * rate_hz
    shared_m_s = smoothed(mean(raw_m_s), trust, _QUICK_HZ, rate_hz)
    slow_m_s = smoothed(shared_m_s, trust, _STEADY_HZ, rate_hz)
    quick_m_s = shared_m_s - slow_m_s
    # A drift shows within each stance and from one to the next. A foot that rolls, or a stair, shows in one of them.
    but_heels = weights * ~footing.supports.is_heel[some]
    within_m_s = usual(mean(raw_m_s[..., 2], but_heels))
    between_m_s = np.gradient(smoothed(mean(footing.supports.heights_m[:, some]), trust, _STEADY_HZ, rate_hz)) * rate_hz
    return _Slips(
        np.column_stack([usual(lengths(shared_m_s[:, :2])), usual(np.abs(shared_m_s[:, 2]))]),
        usual(lengths(slow_m_s[:, :2])),
        np.minimum(np.abs(within_m_s), np.abs(between_m_s)),
        usual(np.sqrt(mean(lengths(own_m_s - shared_m_s[:, None]) ** 2))),
        moving_mean(quick_m_s[:, :, None] * quick_m_s[:, None, :], trust, _WINDOW_S, rate_hz),
    )


def _excess(deviation: Floats, explained: Floats | float) -> Floats:
    """What is left of a deviation once an independent part of it is taken out."""
    return np.asarray(np.sqrt(np.maximum(deviation**2 - explained**2, 0.0)))
