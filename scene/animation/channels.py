"""How one bone's or object's keyed channels relate to a joint of a `Motion`."""

from dataclasses import dataclass

import bpy
import numpy as np

from ...core.arrays import Floats
from ...core.motion.angles import from_channels, to_channels
from ...core.motion.kinematics import Track
from ...core.motion.rotations import from_matrices, inverse, sandwich

_ROTATION_PROPERTIES = {"QUATERNION": "rotation_quaternion", "AXIS_ANGLE": "rotation_axis_angle"}
_COSTS = {"QUATERNION": [2.0] * 4, "AXIS_ANGLE": [1.5, 3.0, 3.0, 3.0]}


def path_prefix(owner: bpy.types.Object | bpy.types.PoseBone) -> str:
    return "" if isinstance(owner, bpy.types.Object) else f'pose.bones["{bpy.utils.escape_identifier(owner.name)}"].'


def rotation_property(owner: bpy.types.Object | bpy.types.PoseBone) -> str:
    return _ROTATION_PROPERTIES.get(owner.rotation_mode, "rotation_euler")


@dataclass(frozen=True, eq=False)
class Channels:
    """The joint turns by `left` * rotation * `right`, and lies at `origin_m` + `axes_m` @ location."""

    prefix: str
    group: str
    rotation_mode: str
    rotation_property: str
    left: Floats
    right: Floats
    origin_m: Floats
    axes_m: Floats

    def quats(self, rotations: Floats) -> Floats:
        return sandwich(self.left, from_channels(rotations, self.rotation_mode), self.right)

    def rotations(self, quats: Floats, near: Floats) -> Floats:
        return to_channels(sandwich(inverse(self.left), quats, inverse(self.right)), self.rotation_mode, near)

    def offsets_m(self, locations: Floats) -> Floats:
        return self.origin_m + locations @ self.axes_m.T

    def keyed(self, local: Track, shifts: bool, near: Floats) -> Floats:
        """The values of the location, or else of the rotation."""
        return self.locations(local.positions_m) if shifts else self.rotations(from_matrices(local.rotations), near)

    def data_path(self, shifts: bool) -> str:
        """Of the location, or else of the rotation."""
        return self.prefix + ("location" if shifts else self.rotation_property)

    def costs(self, shifts: bool) -> Floats:
        """For each curve: the most metres that an error of 1 shifts the joint by, or the radians that it rotates it."""
        if shifts:
            return np.linalg.norm(self.axes_m, axis=0).clip(1e-12)
        return np.array(_COSTS.get(self.rotation_mode, [np.sqrt(2)] * 3))  # in gimbal lock, two angles add up

    def locations(self, offsets_m: Floats) -> Floats:
        return (offsets_m - self.origin_m) @ np.linalg.pinv(self.axes_m).T
