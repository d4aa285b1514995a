"""What Feet may change: where the body is, how pelvis and trunk lean, and the limbs that bear weight."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import reduce

import numpy as np

from ...analysis.analysis import Analysis
from ...analysis.feet import BALL
from ...anatomy.joints import Joint
from ...arrays import Floats, Ints
from ...motion.kinematics import DegreeOfFreedom, Move, columns
from ...motion.motion import Motion
from ...motion.posing import shifted
from ...solve.pose import column_count, with_amounts
from ...solve.quantities import Points

SHIFT = slice(0, 3)  # the columns of the body's shift, along the world's axes
TRUNK = "root"
_TRUNK_SPANS = (("thigh.R", "thigh.L"), ("pelvis", "upper_arm.L"), ("pelvis", "upper_arm.R"))
_OF_FOOT = (0.35, 2.8)  # the toes' error over a knee's: by the bones' lengths, and in a tracker's take
_WIDTH_M = 0.2  # a twist is as unsure as the direction of a bone of this length
_PELVIS_M = 0.3  # the same for the pelvis's pitch, which moves no joint either


@dataclass(frozen=True, eq=False)
class Unknowns:
    dofs: list[DegreeOfFreedom]
    owners: list[str]  # for each of those: `TRUNK`, or the foot or hand at the end of its limb
    hinges: dict[int, Joint]  # by column
    bones: Points  # as vectors: whatever the unknowns move, a tracker measured by these

    @property
    def count(self) -> int:
        """How many columns the amounts have."""
        return column_count(self.dofs)

    def columns_of(self, owner: str) -> Ints:
        """The columns that move the trunk, or one limb."""
        own = [each for each, name in zip(columns(self.dofs), self.owners, strict=True) if name == owner]
        return np.array([column for each in own for column in range(each.start, each.stop)], dtype=int)

    def applied(self, take: Analysis, amounts: Floats) -> Motion:
        """The take moved by the solved amounts. The shift goes to the pelvis, whatever carries that."""
        posed = with_amounts(take.motion, self.dofs[1:], amounts[:, SHIFT.stop :])
        return shifted(posed, take.root, amounts[:, SHIFT])


def unknowns_of(take: Analysis, joints: Collection[str]) -> Unknowns:
    """The unknowns for the legs whose ankles are among these joints, and for arms that the body leans on."""
    parts = take.parts
    dofs = [DegreeOfFreedom(take.motion.skeleton.lineage(take.root)[0], Move.SHIFT, np.eye(3))]
    if {"ankle.L", "ankle.R"} <= set(joints):  # else the pelvis would swing a leg that is to be left alone
        dofs += [DegreeOfFreedom(bone, Move.SWING, np.eye(3)) for bone in _trunk_bones(take)]
    owners = [TRUNK] * len(dofs)
    hinges = {}
    of_foot = np.interp(take.tremble.slowness, (0, 1), _OF_FOOT)
    vectors = [_between(parts[a], parts[b]) for a, b in _TRUNK_SPANS if a in parts and b in parts]
    if "pelvis" in take.anatomy.frames:
        vectors.append(_along(parts["pelvis"], take.anatomy.frames["pelvis"][:, 1] * _PELVIS_M * take.scale))
    for hinge in (each for each in take.anatomy.joints if each.is_hinge and _bears_weight(take, each, joints)):
        upper, lower, end = parts[hinge.parent], parts[hinge.child], parts[hinge.end]
        own = [DegreeOfFreedom(upper, Move.SWING, np.eye(3))]
        if lower in take.hinge_axes:
            hinges[column_count([*dofs, *own])] = hinge
            own.append(DegreeOfFreedom(lower, Move.SWING, take.hinge_axes[lower][None]))
        vectors += [_between(upper, lower), _between(lower, end), across(take, hinge.parent)]
        if hinge.end in take.footing.feet:
            own.append(DegreeOfFreedom(end, Move.SWING, np.eye(3)))
            vectors += [_along(end, take.footing.feet[hinge.end].reaches_m[BALL] / of_foot), across(take, hinge.end)]
        dofs += own
        owners += [hinge.end] * len(own)
    return Unknowns(dofs, owners, hinges, reduce(Points.beside, vectors))


def _between(top: int, end: int) -> Points:
    return Points.on([top, end]).mixed(np.array([[-1.0, 1.0]]))


def _along(bone: int, reach_m: Floats) -> Points:
    return Points.on([bone, bone], np.array([np.zeros(3), reach_m])).mixed(np.array([[-1.0, 1.0]]))


def across(take: Analysis, part: str) -> Points:
    """A short vector from side to side of a part, which shows its twist."""
    return _along(take.parts[part], take.anatomy.frames[part][:, 0] * _WIDTH_M * take.scale)


def _trunk_bones(take: Analysis) -> list[int]:
    """The pelvis, and the lowest bone of the spine, so that the one can turn under the other."""
    skeleton, parts = take.motion.skeleton, take.parts
    if "pelvis" not in parts:
        return []
    legs = skeleton.with_ancestors(joint for part, joint in parts.items() if part.startswith("thigh"))
    spine = [bone for bone in skeleton.lineage(parts.get("chest", -1)) if bone not in legs and bone != parts["pelvis"]]
    return [parts["pelvis"], *spine[:1]]


def _bears_weight(take: Analysis, hinge: Joint, joints: Collection[str]) -> bool:
    if hinge.kind == "knee":
        return f"ankle.{hinge.side}" in joints
    return any(take.resting[part].any() for part in (hinge.child, hinge.end))
