"""A tree of joints in its rest pose."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats

CARRIER = ""  # the name of a joint that is no bone: the object that carries the armature


@dataclass(frozen=True, eq=False)
class Skeleton:
    """At rest every joint's axes are the world's, so nothing here depends on bone roll. Parents precede children."""

    names: tuple[str, ...]
    parents: tuple[int, ...]  # -1 for a root
    heads_m: Floats  # (joints, 3)
    tips_m: Floats  # (joints, 3)
    connected: frozenset[int] = frozenset()  # joints that cannot shift away from their parent

    def lineage(self, joint: int) -> list[int]:
        """The joints from the root down to `joint`."""
        joints = []
        while joint >= 0:
            joints.append(joint)
            joint = self.parents[joint]
        return joints[::-1]

    def with_ancestors(self, joints: Iterable[int]) -> list[int]:
        """The joints and all above them, parents first."""
        return sorted({ancestor for joint in joints for ancestor in self.lineage(joint)})

    def subtree(self, joint: int) -> list[int]:
        """The joint and all below it."""
        inside = {joint}
        for other in range(joint + 1, len(self.names)):
            if self.parents[other] in inside:
                inside.add(other)
        return sorted(inside)

    def top_bone(self, joint: int) -> int:
        """The highest bone that the joint hangs from."""
        return next(each for each in self.lineage(joint) if self.names[each] != CARRIER)

    def shifting_joint(self, joint: int) -> int:
        """The joint to shift in order to move `joint`: itself, unless it is connected to its parent."""
        return next(each for each in reversed(self.lineage(joint)) if each not in self.connected)

    def rest_offsets_m(self) -> Floats:
        """(joints, 3): from each parent's head to its child's, at rest."""
        parents = np.array(self.parents)
        return self.heads_m - np.where(parents[:, None] < 0, 0.0, self.heads_m[parents])
