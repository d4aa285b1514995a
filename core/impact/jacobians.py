"""How a sensor's reading changes with small amounts of the degrees of freedom.

Inside, time is the last axis, as a few long operations take less than many on small matrices.
"""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from ..arrays import Floats, Ints
from ..motion.kinematics import DegreeOfFreedom, Tracks
from ..motion.screws import cross, screws_of, time_last
from ..motion.skeleton import Skeleton
from ..sensors.site import STENCIL_STEP_S, Site
from ..sensors.trace import ACC, GYRO


class Screws:
    """How each degree of freedom moves the sites of sensors."""

    def __init__(self, skeleton: Skeleton, world: Tracks, dofs: Sequence[DegreeOfFreedom]) -> None:
        self._skeleton, self._world = skeleton, world
        self._linear, self._angular, self._owners = screws_of(skeleton, world, dofs)

    def carrying(self, site: Site) -> Ints:
        """The columns that move the site."""
        return np.flatnonzero((self._owners[:, None] == self._skeleton.with_ancestors(site.joints)).any(axis=1))

    def at(self, site: Site, lever_m: Floats, wanted: Ints | None = None) -> tuple[Floats, Floats]:
        """(..., 3, wanted columns) each: how the site shifts and how it turns."""
        wanted = np.arange(len(self._owners)) if wanted is None else wanted
        linear, angular, shifts, rotations = self._linear.take(wanted, 1), self._angular.take(wanted, 1), [], []
        for joint, weight in site.weights:
            point_m = time_last(site.carried_m(self._skeleton, self._world, lever_m, joint)[..., None])
            carries = weight * (self._owners[wanted, None] == self._skeleton.lineage(joint)).any(axis=1)
            shifts.append(_time_first(linear + cross(angular, point_m)) * carries)
            rotations.append(_time_first(angular) * carries)
        return reduce(np.add, shifts), reduce(np.add, rotations)


def reading_jacobian(shifts: Floats, rotations: Floats, orientation: Floats, readings: Floats) -> Floats:
    """(times, 3, 6, columns): the reading's derivatives by the amounts, their rates and their accelerations.

    `shifts` and `rotations` are on a stencil. For amounts c the sensor moves by S c and turns by T c, so in the world's
    axes its specific force f gains (S c)'' + f x T c, and its rotation rate gains (T c)'.
    """
    step_s, axes = STENCIL_STEP_S, np.ascontiguousarray(time_last(orientation))
    (s0, s1, s2), (t0, t1, t2) = (each.transpose(0, 2, 3, 1) for each in (shifts, rotations))
    jacobian = np.zeros((3, 6, *s1.shape[1:]))
    for (order, kind), in_world in (
        ((0, ACC), (s2 + s0 - 2 * s1) / step_s**2),
        ((1, ACC), (s2 - s0) / step_s),
        ((2, ACC), s1),
        ((0, GYRO), (t2 - t0) / (2 * step_s)),
        ((1, GYRO), t1),
    ):
        np.einsum("jit,jct->ict", axes, in_world, out=jacobian[order, kind])
    jacobian[0, ACC] += cross(np.ascontiguousarray(readings.T[ACC, None]), jacobian[1, GYRO])
    return jacobian.transpose(3, 0, 1, 2)


def _time_first(cells: Floats) -> Floats:
    return cells.transpose(*range(2, cells.ndim), 0, 1)
