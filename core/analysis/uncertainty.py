"""How far a take can be trusted, in each stretch and direction.

Jitter is one witness. The other is that whatever bears weight is still in truth. Where the supports slip apart, the
pose is wrong. Where they slip together, and further than that explains, the root is.
"""

from dataclasses import dataclass, replace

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
_SLIP_M_S = 0.1
_RISE_M_S, _RISE_OF_PACE = 0.03, 0.025
_APART_M_S, _APART_OF_PACE = 0.1, 0.18
_STEADY_M_S = 0.03
_PLAIN = (1.2, 1.6)  # times those: from the worst sound take to a plain fault
# By MediaPipe's takes of CMU's motions: how long each kind of slip lasts before it turns back.
_POSE_S, _ROOT_S = 0.09, 0.25
_TOGETHER = (2.0, 3.5)  # the slip that the supports share, over that between them: from a wrong pose's to a drift's
ERROR_HZ = 8.0  # an error moves by so many times its size in a second
_ROOT_HEIGHT_S = 0.6
_LEAST_HEIGHT_M = 0.01


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """Deviations at every frame. All are zero in a stretch that shows no error."""

    pose_m: Floats  # of a bone's end from its head, across the line of sight
    root_m2: Floats  # (frames, 3, 3): the covariance of an error of the root that comes and goes
    drift_m_s: Floats  # (frames, 2): of an error of the root's velocity, along the floor and upwards
    steady_m_s: Floats  # the part of that along the floor which keeps its direction, and so adds up
    slip_m_s: Floats  # (frames, 2): the usual speed that the supports share, along the floor and upwards
    sound_slip_m_s: Floats  # (frames, 2): what a take with a sound root reaches, at that pace and that tremble

    @property
    def root_m(self) -> Floats:
        """(frames,): how far the root may be off within a step, over all directions."""
        variances_m2 = np.trace(self.root_m2, axis1=1, axis2=2) + np.sum((_ROOT_S * self.drift_m_s) ** 2, axis=1)
        return np.asarray(np.sqrt(variances_m2))

    @property
    def height_m(self) -> Floats:
        """(frames,): how far a support's height may be off. A leg has three bones, which mostly point down."""
        of_root_m2 = self.root_m2[:, 2, 2] + (_ROOT_HEIGHT_S * self.drift_m_s[:, 1]) ** 2
        return np.asarray(np.sqrt(2 * self.pose_m**2 + of_root_m2 + _LEAST_HEIGHT_M**2))

    def widened(self, pose_m: Floats, root_m: Floats) -> "Uncertainty":
        """With these (frames,) errors of the pose and of the root as well, alike in every direction."""
        root_m2 = self.root_m2 + root_m[:, None, None] ** 2 * np.eye(3)
        return replace(self, pose_m=np.hypot(self.pose_m, pose_m), root_m2=root_m2)


def uncertainty_of(tremble: Tremble, footing: Footing, root_m: Floats, scale: float, rate_hz: float) -> Uncertainty:
    """Estimates a take's errors from its tremble, and from how the points that bear weight move."""
    count = len(root_m)
    is_witness = footing.chances.max(axis=1, initial=0.0) > _SURE
    if not is_witness.any():
        nothing = np.zeros((count, 2))
        return Uncertainty(tremble.pose_m, tremble.root_m2, nothing, nothing[:, 0], nothing, nothing + _SLIP_M_S)

    def usual(speeds_m_s: Floats) -> Floats:
        return moving_median(speeds_m_s, is_witness, _WINDOW_S, rate_hz)

    some = np.flatnonzero(footing.chances.max(axis=0) > _SURE)
    weights = footing.chances[:, some] ** 4
    own_m_s = np.gradient(blurred(footing.supports.points_m[:, some], _BLUR_S, rate_hz), axis=0) * rate_hz
    raw_m_s = np.gradient(footing.supports.points_m[:, some], axis=0) * rate_hz
    trust = weights.sum(axis=1).clip(max=1.0)
    weights /= weights.sum(axis=1, keepdims=True) + 1e-12
    shared_m_s = smoothed(np.einsum("fp,fpa->fa", weights, raw_m_s), trust, _QUICK_HZ, rate_hz)
    apart_m_s = usual(np.sqrt(np.einsum("fp,fp->f", weights, lengths(own_m_s - shared_m_s[:, None]) ** 2)))
    slip_m_s = np.column_stack([usual(lengths(shared_m_s[:, :2])), usual(np.abs(shared_m_s[:, 2]))])
    slow_m_s = smoothed(shared_m_s, trust, _STEADY_HZ, rate_hz)
    steady_m_s = usual(lengths(slow_m_s[:, :2]))

    pace_m_s = lengths(np.gradient(blurred(root_m[:, :2], _PACE_S, rate_hz), axis=0) * rate_hz - footing.ground_m_s)
    pace_m_s = moving_mean(pace_m_s, np.ones(count), _WINDOW_S, rate_hz)
    sound_m_s = np.column_stack([np.full(count, _SLIP_M_S * scale), _RISE_M_S * scale + _RISE_OF_PACE * pace_m_s])
    sound_m_s = np.hypot(sound_m_s, ERROR_HZ * tremble.pose_m[:, None])  # a trembling pelvis swings both feet
    is_wrong = smoothstep(lengths(slip_m_s / sound_m_s), *_PLAIN)
    of_pose_m_s = is_wrong * _excess(apart_m_s, _APART_M_S * scale + _APART_OF_PACE * pace_m_s)

    # A root that trembles along a line of sight was placed anew in every frame, so it cannot drift.
    is_unseen = is_wrong * (1 - lengths(tremble.sight) ** 2)
    quick_m_s = shared_m_s - slow_m_s
    spread_m2_s2 = moving_mean(quick_m_s[:, :, None] * quick_m_s[:, None, :], trust, _WINDOW_S, rate_hz)
    unexplained = is_unseen * smoothstep(slip_m_s[:, 0] / (of_pose_m_s + 1e-9), *_TOGETHER)
    return Uncertainty(
        pose_m=np.maximum(tremble.pose_m, is_unseen * _POSE_S * of_pose_m_s),
        root_m2=tremble.root_m2 + spread_m2_s2 * (is_unseen * _ROOT_S)[:, None, None] ** 2,
        drift_m_s=unexplained[:, None] * slip_m_s,
        steady_m_s=unexplained * _excess(steady_m_s, _STEADY_M_S * scale),
        slip_m_s=slip_m_s,
        sound_slip_m_s=sound_m_s,
    )


def _excess(deviation: Floats, explained: Floats | float) -> Floats:
    """What is left of a deviation once an independent part of it is taken out."""
    return np.asarray(np.sqrt(np.maximum(deviation**2 - explained**2, 0.0)))
