"""Feet's terms that keep a take as it is, each as firmly as that part of it can be trusted.

The factors gave the least error in pose, path and acceleration on MediaPipe's takes of CMU's motions, of runners and of
synthetic steps. Results change little if any of them is halved or doubled.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...analysis.analysis import Analysis
from ...analysis.uncertainty import Uncertainty
from ...arrays import Bools, Floats
from ...motion.posing import excerpt
from ...motion.rotations import lengths
from ...motion.signals import blurred
from ...solve import terms
from ...solve.quantities import AMOUNTS, Points
from ...solve.term import Term
from ...solve.terms import LEVEL, VERTICAL
from .unknowns import SHIFT, Unknowns

# An error's size, its velocity and its acceleration, each over its size. In 1, 1/s and 1/s².
_POSE_RATES = (1.0, 22.0, 90.0)
_WHITE_RATES = (1.0, 40.0, 1200.0)  # of what smoothing leaves of white noise
_ROOT_RATES = (1.4, 14.0, 420.0)
_DRIFT_RATES = (2.0, 5.0)  # a drift's velocity and acceleration, over its usual speed
_UNSTEADY_S, _RISE_S = 1.0, 5.0  # how long a drift along the floor lasts before it turns, and an upward one
_STEADY = 1.5  # by which a drift that keeps its direction may be misjudged
_OF_HEIGHT = 0.4  # of the root's vertical jitter. The rest is the jolt of its landings
_LEAST_POSE_M, _LEAST_ROOT_M = 0.002, 0.0005  # no capture is more exact
_SWING_M_S, _SWING_S = 3.0, 0.1  # a bone whose end moves this fast is blurred, and its error's variance doubles
_RAD_PER_M = 40.0  # of the pose's error, for how joints share a turn that the bones do not decide
_BENDS_RAD = np.radians([2.0, 155.0])  # a hinge is not moved past these
_LIMIT_RAD = np.radians(0.5)


@dataclass(frozen=True, eq=False)
class Trust:
    take: Analysis
    unknowns: Unknowns
    errors: Uncertainty
    freed: Bools  # (frames, the feet's points): where the animator has said that a foot is not to be held

    def terms_in(self, frames: slice) -> list[Term]:
        """The terms for a window of the take."""
        return [*self._of_pose(frames), *self._of_root(frames), self._of_hinges(frames), *self._of_freed_feet(frames)]

    def _of_pose(self, frames: slice) -> list[Term]:
        take, bones = self.take, self.unknowns.bones
        rate_hz = take.motion.rate_hz
        bones_m = bones.in_take(excerpt(take.motion, frames))
        pose_m = np.hypot(self.errors.pose_m[frames], _LEAST_POSE_M * take.scale)[:, None]
        speeds_m_s = blurred(lengths(np.gradient(bones_m, axis=0)) * rate_hz, _SWING_S, rate_hz)
        variances_m2 = pose_m**2 * (1 + (speeds_m_s / (_SWING_M_S * take.scale)) ** 2)
        of_bones = np.linalg.inv(take.tremble.pose_shape(frames))[:, None] / variances_m2[..., None, None]
        is_rotation = np.arange(self.unknowns.count) >= SHIFT.stop
        of_joints = (is_rotation / (_RAD_PER_M * pose_m / take.scale) ** 2)[..., None, None]
        whiteness = (1 - take.tremble.slowness) * (take.tremble.pose_m[frames, None] / pose_m)[..., None, None]
        rates = [slow + whiteness * (white - slow) for slow, white in zip(_POSE_RATES, _WHITE_RATES, strict=True)]
        return [
            *terms.near(bones, bones_m, [of_bones / rate**2 for rate in rates], rate_hz),
            *terms.near(AMOUNTS, np.zeros(of_joints.shape[:3]), [of_joints / rate**2 for rate in rates], rate_hz),
        ]

    def _of_root(self, frames: slice) -> list[Term]:
        take, errors = self.take, self.errors
        flattening = LEVEL + _OF_HEIGHT * VERTICAL
        bounded_m2 = flattening @ errors.root_m2[frames] @ flattening + (_LEAST_ROOT_M * take.scale) ** 2 * np.eye(3)
        level_m_s, upward_m_s = errors.drift_m_s[frames].T[..., None, None]
        drift_m2_s2 = level_m_s**2 * LEVEL + upward_m_s**2 * VERTICAL
        risen_m = _RISE_S * upward_m_s + _STEADY * errors.risen_m[frames, None, None]
        drifted_m2 = self._drifted_m[frames, None, None] ** 2 * LEVEL + risen_m**2 * VERTICAL
        steady_m2_s2 = errors.steady_m_s[frames, None, None] ** 2 * LEVEL
        velocity_m2_s2, acceleration_m2_s4 = (rate**2 * drift_m2_s2 for rate in _DRIFT_RATES)
        of_drift = [drifted_m2, np.maximum(velocity_m2_s2, steady_m2_s2), acceleration_m2_s4]
        covariances = [rate**2 * bounded_m2 + own for rate, own in zip(_ROOT_RATES, of_drift, strict=True)]
        weights = [np.linalg.inv(each)[:, None] for each in covariances]
        return terms.near(Points.on([take.root]), take.root_m[frames, None], weights, take.motion.rate_hz)

    @cached_property
    def _drifted_m(self) -> Floats:
        """(frames,): how far the root may have drifted since the take began."""
        motion = self.take.motion
        unsteady_m = self.errors.drift_m_s[:, 0] * np.minimum(motion.times_s, _UNSTEADY_S)
        return np.asarray(unsteady_m + _STEADY * np.cumsum(self.errors.steady_m_s) / motion.rate_hz)

    def _of_freed_feet(self, frames: slice) -> list[Term]:
        """Such a foot keeps its own path in the world, as far as the take's root does."""
        if not self.freed[frames].any():
            return []
        supports, own = self.take.footing.supports, self.take.uncertainty
        feet = supports.points.mixed(np.eye(len(supports.parts))[supports.is_foot])
        errors_m = _LEAST_ROOT_M * self.take.scale + own.root_m[frames] + own.pose_m[frames] + self._drifted_m[frames]
        weights = (self.freed[frames] / errors_m[:, None] ** 2)[..., None, None] * np.eye(3)
        return [Term(feet, 0, weights, supports.points_m[frames][:, supports.is_foot])]

    def _of_hinges(self, frames: slice) -> Term:
        shape = (frames.stop - frames.start, self.unknowns.count)
        lowest_rad = np.full(shape, -np.inf)
        highest_rad = np.full(shape, np.inf)
        for column, hinge in self.unknowns.hinges.items():
            bend_rad = self.take.angles_rad[hinge.name][frames, 0]
            lowest_rad[:, column] = np.minimum(_BENDS_RAD[0] - bend_rad, 0.0)
            highest_rad[:, column] = np.maximum(_BENDS_RAD[1] - bend_rad, 0.0)
        return terms.within(lowest_rad, highest_rad, np.full(shape, _LIMIT_RAD**-2))
