"""How a sensor's reading changes with small amounts of the degrees of freedom."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from ..arrays import Floats
from ..motion.kinematics import DegreeOfFreedom, Move, Tracks, columns
from ..motion.rotations import cross_matrices, transposed
from ..motion.skeleton import Skeleton
from ..sensors.site import STENCIL_STEP_S, Site
from ..sensors.trace import ACC, GYRO


class Screws:
    """The screw of each degree of freedom: a point p that it carries moves by `linear` + `angular` cross p."""

    def __init__(self, skeleton: Skeleton, world: Tracks, dofs: Sequence[DegreeOfFreedom]) -> None:
        self._skeleton, self._world = skeleton, world
        self._owners = np.concatenate([[dof.joint] * len(dof.axes) for dof in dofs])
        shape = (*world[dofs[0].joint].positions_m.shape, len(self._owners))
        self._linear, self._angular = np.zeros(shape), np.zeros(shape)
        for dof, own in zip(dofs, columns(dofs), strict=True):
            frame = dof.joint if dof.move is Move.TWIST else skeleton.parents[dof.joint]
            axes = np.tensordot(world[frame].rotations, dof.axes.T, 1) if frame >= 0 else dof.axes.T
            if dof.move is Move.SHIFT:
                self._linear[..., own] = axes
            else:
                self._angular[..., own] = axes
                self._linear[..., own] = cross_matrices(world[dof.joint].positions_m) @ axes

    def at(self, site: Site, lever_m: Floats) -> tuple[Floats, Floats]:
        """(..., 3, columns) each: how the site shifts and how it turns."""
        shifts, rotations = [], []
        for joint, weight in site.weights:
            carries = weight * (self._owners[:, None] == self._skeleton.lineage(joint)).any(axis=1)
            shift = cross_matrices(-site.carried_m(self._skeleton, self._world, lever_m, joint)) @ self._angular
            shift += self._linear
            shifts.append(np.multiply(shift, carries, out=shift))
            rotations.append(self._angular * carries)
        return reduce(np.add, shifts), reduce(np.add, rotations)


def reading_jacobian(shifts: Floats, rotations: Floats, orientation: Floats, readings: Floats) -> Floats:
    """(times, 3, 6, columns): the reading's derivatives by the amounts, their rates and their accelerations.

    `shifts` and `rotations` are on a stencil. For amounts c the sensor moves by S c and turns by T c, so in the world's
    axes its specific force f gains (S c)'' + f x T c, and its rotation rate gains (T c)'.
    """
    step_s, to_sensor = STENCIL_STEP_S, transposed(orientation)
    jacobian = np.zeros((len(readings), 3, 6, shifts.shape[-1]))
    jacobian[:, 1, GYRO] = to_sensor @ rotations[1]
    jacobian[:, 0, GYRO] = to_sensor @ (rotations[2] - rotations[0]) / (2 * step_s)
    jacobian[:, 2, ACC] = to_sensor @ shifts[1]
    jacobian[:, 1, ACC] = to_sensor @ (shifts[2] - shifts[0]) / step_s
    jacobian[:, 0, ACC] = to_sensor @ (shifts[2] - 2 * shifts[1] + shifts[0]) / step_s**2
    jacobian[:, 0, ACC] += cross_matrices(readings[:, ACC]) @ jacobian[:, 1, GYRO]
    return jacobian
