"""From joints relative to their parents to joints in the world, and the ways in which one may be changed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from .rotations import apply, compose, exponential
from .skeleton import Skeleton


class Track(NamedTuple):
    """A frame over time: in its parent's axes (local), or in the world's."""

    rotations: Floats  # (..., 3, 3)
    positions_m: Floats  # (..., 3)


Tracks = Mapping[int, Track]


class Move(Enum):
    SHIFT = auto()  # along axes of the parent
    SWING = auto()  # about axes of the parent
    TWIST = auto()  # about axes of the joint itself


@dataclass(frozen=True, eq=False)
class DegreeOfFreedom:
    joint: int
    move: Move
    axes: Floats  # (count, 3), one amount for each


def columns(dofs: Sequence[DegreeOfFreedom]) -> list[slice]:
    """The columns of each degree of freedom, when the amounts of all stand side by side."""
    slices, first = [], 0
    for dof in dofs:
        slices.append(slice(first, first + len(dof.axes)))
        first += len(dof.axes)
    return slices


def moved(local: Tracks, dofs: Sequence[DegreeOfFreedom], amounts: Floats) -> dict[int, Track]:
    """The local tracks with each degree of freedom moved by its columns of `amounts`."""
    result = dict(local)
    pairs = zip(dofs, columns(dofs), strict=True)
    vectors = {dof: amounts[..., own] @ dof.axes for dof, own in pairs if dof.joint in local}
    rotating = [dof for dof in vectors if dof.move is not Move.SHIFT]
    rotations = (
        dict(zip(rotating, exponential(np.stack([vectors[each] for each in rotating])), strict=True))
        if rotating
        else {}
    )
    for dof, vector in vectors.items():
        old = result[dof.joint]
        if dof.move is Move.SHIFT:
            result[dof.joint] = Track(old.rotations, old.positions_m + vector)
        else:
            new = (
                compose(rotations[dof], old.rotations)
                if dof.move is Move.SWING
                else compose(old.rotations, rotations[dof])
            )
            result[dof.joint] = Track(new, old.positions_m)
    return result


def to_world(skeleton: Skeleton, local: Tracks) -> dict[int, Track]:
    """Forward kinematics: local tracks in world space. `local` must hold the ancestors of each of its joints."""
    world: dict[int, Track] = {}
    for joint in sorted(local):
        world[joint] = carried(local[joint], world.get(skeleton.parents[joint]))
    return world


def carried(local: Track, parent: Track | None) -> Track:
    """A track that is given in its parent's axes, in those that the parent is given in."""
    if parent is None:
        return local
    rotations, positions_m = parent
    return Track(compose(rotations, local.rotations), positions_m + apply(rotations, local.positions_m))
