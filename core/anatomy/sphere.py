"""The Motion Sphere of Balasubramanyam et al. as flat shapes within a unit circle, ready for any canvas.

A point on the sphere is the direction of a bone, as seen from the segment above it.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..motion.reach import frame_of
from ..motion.rotations import exponential
from .joints import Joint
from .swing_twist import X, Y, Z, around_middle, bounds_rad, excursions_rad, from_angles, neutral, to_angles
from .tables import Limits

COMPASS = {"Front": -Y, "Back": Y, "Left": X, "Right": -X}
TWIST_COLOURS = np.array([[0.13, 0.45, 0.95], [0.96, 0.96, 0.96], [1.0, 0.55, 0.05]])  # lowest, middle, highest
BEYOND_COLOUR = np.array([0.95, 0.1, 0.6])
_GRID_RAD, _ARC_RAD = np.radians(10), np.radians(2.5)


@dataclass(frozen=True, eq=False)
class Sphere:
    """Its points are (..., 3): right, up, and towards the viewer."""

    joint: Joint
    limits: Limits
    view: Floats  # from the anatomical frame to those three

    def points(self, angles_rad: Floats) -> Floats:
        """Where the bone points on the sphere, for (..., 3) joint angles."""
        return directions(self.joint, angles_rad) @ self.view.T

    def allows(self, points: Floats) -> Bools:
        """Whether the limits let the bone point there, whatever its twist."""
        rotations = np.zeros((*points.shape, 3))
        rotations[..., 2] = points @ self.view @ neutral(self.joint) * (-1 if self.joint.side else 1)
        return np.asarray(excursions_rad(to_angles(self.joint, rotations), self.limits)[..., :2].max(axis=-1) == 0)

    def allowed_triangles(self) -> Floats:
        """(triangles, 3, 3) of the near side."""
        low, high = bounds_rad(self.limits)
        steps = [np.linspace(low[axis], high[axis], int((high[axis] - low[axis]) / _ARC_RAD) + 2) for axis in (0, 1)]
        corners = self.points(np.stack(np.meshgrid(*steps, [0.0], indexing="ij"), axis=-1)[:, :, 0])
        a, b, c, d = corners[:-1, :-1], corners[1:, :-1], corners[1:, 1:], corners[:-1, 1:]
        triangles = np.stack([a, b, c, a, c, d], axis=2).reshape(-1, 3, 3)
        return np.asarray(triangles[triangles[..., 2].mean(axis=1) > 0])

    def grid_lines(self) -> Floats:
        """(lines, 2, 3) of the near side: parallels and meridians, ten degrees apart."""
        longitudes, latitudes = np.meshgrid(np.arange(145) * _ARC_RAD, np.arange(-36, 37) * _ARC_RAD)
        globe = np.stack(
            [np.cos(latitudes) * np.cos(longitudes), np.cos(latitudes) * np.sin(longitudes), np.sin(latitudes)], -1
        )
        every = round(_GRID_RAD / _ARC_RAD)
        curves = (globe[::every], globe[every:-every, ::every].swapaxes(0, 1))
        lines = (
            np.concatenate([np.stack([each[:, :-1], each[:, 1:]], axis=2).reshape(-1, 2, 3) for each in curves])
            @ self.view.T
        )
        return np.asarray(lines[lines[..., 2].min(axis=1) > -1e-9])

    def twist_colours(self, angles_rad: Floats) -> Floats:
        """An RGB colour for each pose's twist, within its range or beyond it."""
        low, high = (bound[2] for bound in bounds_rad(self.limits))
        twists = around_middle(angles_rad, self.limits)[:, 2]
        ramp = np.column_stack([np.interp(twists, np.linspace(low, high, 3), channel) for channel in TWIST_COLOURS.T])
        return np.where(((twists < low - 1e-4) | (twists > high + 1e-4))[:, None], BEYOND_COLOUR, ramp)


def directions(joint: Joint, angles_rad: Floats) -> Floats:
    """The bone's unit direction for (..., 3) joint angles. At zero, limbs hang and the trunk stands."""
    return np.asarray(from_angles(joint, angles_rad)[..., 2] @ neutral(joint).T * (-1 if joint.side else 1))


def sphere_facing(
    joint: Joint, limits: Limits, angles_rad: Floats, turn_rad: float = 0.0, tilt_rad: float = 0.0
) -> Sphere:
    """The sphere as seen from where the motion is, then turned and tilted."""
    some = angles_rad[:: len(angles_rad) // 2000 + 1]
    paths = directions(joint, some)
    towards = paths.mean(axis=0) + (paths.max(axis=0) + paths.min(axis=0)) / 2 - 1e-3 * Y
    is_polar = abs(towards[2]) > 0.9 * np.linalg.norm(towards)
    out, up, left = frame_of(towards, -Y if is_polar else Z).T
    return Sphere(joint, limits, exponential(tilt_rad * X) @ exponential(turn_rad * Y) @ np.array([-left, up, out]))


def bead_frames(points: Floats, spacing: float = 0.07) -> Ints:
    """One frame for each patch of the sphere that the path crosses, so that beads do not bury each other."""
    _, frames = np.unique(np.floor(points / spacing).astype(int) @ [1, 1000, 1000_000], return_index=True)
    return np.asarray(frames[np.argsort(points[frames, 2])])
