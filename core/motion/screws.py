"""How small amounts of the degrees of freedom move whatever they carry. Both solvers take their Jacobians from here."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from .kinematics import DegreeOfFreedom, Move, Tracks, columns
from .skeleton import Skeleton


class Screws(NamedTuple):
    """The screw of each column of the amounts: a point p that it carries moves by `linear` + `angular` cross p.

    Both are (3, columns, times...). Time is last, as a few long operations take less than many on small matrices.
    """

    linear: Floats
    angular: Floats
    joints: Ints  # (columns,): the joint that each column moves


def screws_of(skeleton: Skeleton, world: Tracks, dofs: Sequence[DegreeOfFreedom]) -> Screws:
    """The screws of the degrees of freedom in the world, for joints that are posed as in `world`."""
    joints = np.concatenate([[dof.joint] * len(dof.axes) for dof in dofs])
    times = world[dofs[0].joint].positions_m.shape[:-1]
    linear, angular, pivots_m = np.zeros((3, 3, len(joints), *times))
    for dof, own in zip(dofs, columns(dofs), strict=True):
        frame = dof.joint if dof.move is Move.TWIST else skeleton.parents[dof.joint]
        cells = time_last(world[frame].rotations).reshape(3, 3, -1) if frame >= 0 else np.eye(3)[..., None]
        axes = linear if dof.move is Move.SHIFT else angular
        axes.reshape(*axes.shape[:2], -1)[:, own] = dof.axes @ cells
        pivots_m[:, own] = time_last(world[dof.joint].positions_m[..., None])
    return Screws(linear + cross(pivots_m, angular), angular, joints)


def time_last(matrices: Floats) -> Floats:
    """A view of (times..., rows, columns) matrices as (rows, columns, times...)."""
    return matrices.transpose(-2, -1, *range(matrices.ndim - 2))


def cross(a: Floats, b: Floats) -> Floats:
    """The cross product of vectors that lie along the first axis."""
    return np.array([a[i] * b[j] - a[j] * b[i] for i, j in ((1, 2), (2, 0), (0, 1))])
