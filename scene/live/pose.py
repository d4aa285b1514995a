"""Sets and reads a whole pose in a few calls."""

import bpy
import numpy as np

from ...core.arrays import Floats
from ...core.errors import TrueTakeError
from ...core.motion.angles import to_channels
from ...core.motion.rotations import apply, from_matrices, inverse, normalised, sandwich, to_matrices, transposed
from ..animation.channels import rotation_property
from ..animation.rigs import Rig, current_values

_WIDTHS = {"location": 3, "rotation_quaternion": 4, "rotation_euler": 3, "rotation_axis_angle": 4}


class Bones:
    """Where a rig's joints lie among its pose bones."""

    def __init__(self, armature: bpy.types.Object, rig: Rig) -> None:
        self.names: list[str] = armature.pose.bones.keys()
        self.places = np.array([self.names.index(name) for name in rig.skeleton.names[1:]])

    def check(self, armature: bpy.types.Object) -> None:
        if armature.pose.bones.keys() != self.names:
            raise TrueTakeError(f"The bones of '{armature.name}' have changed: start again.")

    def get(self, armature: bpy.types.Object, name: str, width: int) -> Floats:
        values = np.empty((len(self.names), width), np.float32)
        armature.pose.bones.foreach_get(name, values.ravel())
        return values


class PoseWriter:
    def __init__(self, armature: bpy.types.Object, rig: Rig) -> None:
        self._bones, channels = Bones(armature, rig), rig.channels[1:]
        self._before = {name: self._bones.get(armature, name, width) for name, width in _WIDTHS.items()}
        self._carrier = {name: current_values(armature, name) for name in ("location", rotation_property(armature))}
        self._shown: dict[str, Floats] = {}
        self._to_channels = np.array([sandwich(inverse(c.left), np.eye(4), inverse(c.right)).T for c in channels])
        self._origins_m = np.array([each.origin_m for each in channels])
        self._to_locations = np.linalg.pinv(np.array([each.axes_m for each in channels]))
        kinds = [(each.rotation_mode, each.rotation_property) for each in channels]
        self._kinds = {kind: np.flatnonzero([each == kind for each in kinds]) for kind in set(kinds)}

    def write(self, armature: bpy.types.Object, quats: Floats, offsets_m: Floats) -> None:
        """Of every joint. The object itself stays put."""
        places, own = self._bones.places, apply(self._to_channels, quats[1:])
        shown = {name: self._before[name].copy() for name in ("location", *(name for _, name in self._kinds))}
        shown["location"][places] = apply(self._to_locations, offsets_m[1:] - self._origins_m)
        for (mode, name), rows in self._kinds.items():
            shown[name][places[rows]] = to_channels(own[rows], mode, np.zeros(_WIDTHS[name]))
        self._bones.check(armature)
        self._shown = shown
        self._set(armature, shown)

    def hold(self, armature: bpy.types.Object) -> None:
        if not self._shown or armature.pose.bones.keys() != self._bones.names:
            return
        self._set(armature, self._shown)
        if armature.animation_data is not None:  # root motion may be keyed on the object
            for name, values in self._carrier.items():
                setattr(armature, name, values)

    def restore(self, armature: bpy.types.Object) -> None:
        """By name, as bones may have come or gone."""
        for place, bone_name in enumerate(self._bones.names):
            if (bone := armature.pose.bones.get(bone_name)) is not None:
                for name in self._shown:
                    setattr(bone, name, self._before[name][place])

    def _set(self, armature: bpy.types.Object, values: dict[str, Floats]) -> None:
        for name, each in values.items():
            armature.pose.bones.foreach_set(name, each.ravel())
        armature.update_tag(refresh={"DATA"})


class PoseReader:
    """The pose as it is seen, after actions and constraints."""

    def __init__(self, armature: bpy.types.Object, rig: Rig, joints: list[int], root: int, facing: Floats) -> None:
        self._bones, bones = Bones(armature, rig), armature.pose.bones
        self._places = self._bones.places[np.array([*joints, root]) - 1]
        rests = np.array([bones[int(place)].bone.matrix_local for place in self._places[:-1]])[:, :3, :3]
        self._from_rest = transposed(to_matrices(rig.rest_quat) @ rests) @ facing
        self._unit_m = rig.unit_m / np.mean(armature.matrix_world.to_scale())

    def read(self, armature: bpy.types.Object) -> tuple[Floats, Floats]:
        """Each joint's turn in the world, and the root's place."""
        self._bones.check(armature)
        columns = self._bones.get(armature, "matrix", 16)[self._places].reshape(-1, 4, 4)
        columns = columns @ np.array(armature.matrix_world).T
        if not (np.isfinite(columns).all() and columns[:, :3, :3].any(axis=2).all()):
            raise TrueTakeError(f"A bone of '{armature.name}' is at NaN or has no size: mend its keys.")
        turns = transposed(normalised(columns[:-1, :3, :3])) @ self._from_rest
        return from_matrices(turns), columns[-1, 3, :3] * self._unit_m
