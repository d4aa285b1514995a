"""What the anatomy steps found in each joint, and how far they changed it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, rows_of
from ..motion.motion import Motion
from ..motion.rotations import angles_between
from .frames import Anatomy
from .joints import Joint
from .swing_twist import excursions_rad, from_angles
from .tables import Limits, LimitTable

_ROUNDING_RAD = 1e-4


class _Excursions(NamedTuple):
    shares: Floats  # by axis, as are the means
    means_rad: Floats
    worst_rad: Floats  # by frame


@dataclass(frozen=True, eq=False)
class JointFinding:
    joint: Joint
    limits: Limits
    before_rad: Floats  # (frames, 3)
    after_rad: Floats

    def outside(self, angles_rad: Floats) -> Floats:
        """For each axis, the share of the samples beyond the limits."""
        return self._excursions(angles_rad).shares

    def mean_excursion_rad(self, angles_rad: Floats) -> Floats:
        """For each axis, the mean distance past the limits over all samples."""
        return self._excursions(angles_rad).means_rad

    def any_outside(self, angles_rad: Floats) -> float:
        """The share of the samples beyond the limits on any axis."""
        return float(np.mean(self._excursions(angles_rad).worst_rad > _ROUNDING_RAD))

    def zones(self, angles_rad: Floats, near_rad: float) -> Ints:
        """For each sample, by its worst axis: 0 inside the limits, 1 within `near_rad` of them, 2 beyond."""
        return np.digitize(self._excursions(angles_rad).worst_rad, [_ROUNDING_RAD, near_rad], right=True)

    @cached_property
    def mean_shift_rad(self) -> float:
        changed = np.abs(self.after_rad - self.before_rad).sum(axis=1) > 1e-9  # most joints of most takes are not
        rotations = (from_angles(self.joint, rows_of(each, changed)) for each in (self.before_rad, self.after_rad))
        return float(angles_between(*rotations).sum() / len(changed))

    def _excursions(self, angles_rad: Floats) -> _Excursions:
        if angles_rad is self.before_rad or angles_rad is self.after_rad:
            return self._own_excursions[angles_rad is self.after_rad]
        return _summed_up(angles_rad, self.limits)

    @cached_property
    def _own_excursions(self) -> list[_Excursions]:
        """Before and after, which a report asks for many times."""
        return [_summed_up(each, self.limits) for each in (self.before_rad, self.after_rad)]


def _summed_up(angles_rad: Floats, limits: Limits) -> _Excursions:
    past_rad = excursions_rad(np.asfortranarray(angles_rad), limits)  # stored by axis, they reduce faster
    return _Excursions(np.mean(past_rad > _ROUNDING_RAD, axis=0), past_rad.mean(axis=0), past_rad.max(axis=1))


def joint_findings(anatomy: Anatomy, limits: LimitTable, source: Motion, result: Motion) -> list[JointFinding]:
    """Each joint's angles in the source and in the result, beside its limits."""
    return compared_joints(anatomy, limits, anatomy.angles(source), anatomy.angles(result))


def compared_joints(
    anatomy: Anatomy, limits: LimitTable, before: dict[str, Floats], after: dict[str, Floats]
) -> list[JointFinding]:
    """As `joint_findings`, from angles that `Anatomy.angles` has already given."""
    return [JointFinding(joint, limits[joint.name], before[joint.name], after[joint.name]) for joint in anatomy.joints]
