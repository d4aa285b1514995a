"""The unknowns of a solve, and the poses that they give.

The unknowns are amounts of some degrees of freedom at every frame, as offsets from the take. So all zeros is the take.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Floats
from ..motion.kinematics import DegreeOfFreedom, Move, Track, columns, moved, to_world
from ..motion.motion import Motion
from ..motion.rotations import cross_matrices, exponential, from_rotvecs, lengths, multiply, to_matrices
from ..motion.screws import Screws, cross, screws_of, time_last
from ..motion.skeleton import Skeleton


@dataclass(frozen=True, eq=False)
class Pose:
    """A stretch of a take with its degrees of freedom moved by some amounts."""

    skeleton: Skeleton
    local: dict[int, Track]  # the take's own tracks, of the joints that matter
    dofs: Sequence[DegreeOfFreedom]
    amounts: Floats  # (frames, columns), in metres and radians

    @classmethod
    def of(cls, motion: Motion, joints: Iterable[int], dofs: Sequence[DegreeOfFreedom], amounts: Floats) -> "Pose":
        """The pose of these joints, and of those that the degrees of freedom move."""
        wanted = motion.skeleton.with_ancestors([*joints, *(dof.joint for dof in dofs)])
        local = {joint: Track(to_matrices(motion.quats[:, joint]), motion.offsets_m[:, joint]) for joint in wanted}
        return cls(motion.skeleton, local, dofs, amounts)

    @cached_property
    def world(self) -> dict[int, Track]:
        """The joints' tracks in the world."""
        return to_world(self.skeleton, moved(self.local, self.dofs, self.amounts))

    @cached_property
    def screws(self) -> Screws:
        """How a change of each amount moves the world. They are exact, however large the amounts are."""
        screws = screws_of(self.skeleton, self.world, self.dofs)
        for dof, own in zip(self.dofs, columns(self.dofs), strict=True):
            if dof.move is Move.SHIFT:
                continue
            angular = time_last(self._world_axes(dof))
            screws.angular[:, own] = angular
            screws.linear[:, own] = cross(self.world[dof.joint].positions_m.T[:, None], angular)
        return screws

    def _world_axes(self, dof: DegreeOfFreedom) -> Floats:
        """(frames, 3, axes): the joint's rotation in the world for a small change of each of a rotation's amounts."""
        sign = 1.0 if dof.move is Move.SWING else -1.0  # a twist is a swing of the inverse rotation
        first = self.dofs.index(dof)
        rotvecs_rad = [
            sign * self.amounts[:, own] @ other.axes
            for other, own in zip(self.dofs[first:], columns(self.dofs)[first:], strict=True)
            if other.joint == dof.joint and other.move is dof.move
        ]
        axes = _left_jacobian(rotvecs_rad[0]) @ dof.axes.T
        for later_rad in rotvecs_rad[1:]:  # the joint's later rotations carry these axes along
            axes = exponential(later_rad) @ axes
        frame = dof.joint if dof.move is Move.TWIST else self.skeleton.parents[dof.joint]
        return self.world[frame].rotations @ axes if frame >= 0 else axes


def column_count(dofs: Sequence[DegreeOfFreedom]) -> int:
    """How many unknowns the degrees of freedom have at each frame."""
    return sum(len(dof.axes) for dof in dofs)


def with_amounts(motion: Motion, dofs: Sequence[DegreeOfFreedom], amounts: Floats) -> Motion:
    """The take moved by the (frames, columns) amounts. Where they are zero, it stays the same to the last bit."""
    if not amounts.any():
        return motion
    quats = motion.quats.copy("K")
    offsets_m = motion.offsets_m.copy("K")
    for dof, own in zip(dofs, columns(dofs), strict=True):
        frames = np.flatnonzero(amounts[:, own].any(axis=1))
        vectors = amounts[frames, own] @ dof.axes
        if dof.move is Move.SHIFT:
            offsets_m[frames, dof.joint] += vectors
        elif dof.move is Move.SWING:
            quats[frames, dof.joint] = multiply(from_rotvecs(vectors), quats[frames, dof.joint])
        else:
            quats[frames, dof.joint] = multiply(quats[frames, dof.joint], from_rotvecs(vectors))
    return replace(motion, quats=quats, offsets_m=offsets_m)


def _left_jacobian(rotvecs_rad: Floats) -> Floats:
    """The matrices J for which exp(v + d) = exp(J d) exp(v), for a small d."""
    angles_rad = np.maximum(lengths(rotvecs_rad), 1e-4)[:, None, None]
    skew = cross_matrices(rotvecs_rad)
    first = (1 - np.cos(angles_rad)) / angles_rad**2
    second = (angles_rad - np.sin(angles_rad)) / angles_rad**3
    return np.asarray(np.eye(3) + first * skew + second * skew @ skew)
