"""Asks Blender how it skins a mesh in a pose, on stand-ins, so that the user's rig and mesh are never touched."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import bpy
import numpy as np
from mathutils import Matrix

from ...core.arrays import Floats
from ...core.errors import TrueTakeError
from ..animation.rigs import JIGGLE
from .skins import coordinates

_STEP_SHARE = 0.005  # of the mesh's size: well above float32's noise, and small beside a bendy bone


@dataclass(frozen=True, eq=False)
class StandIn:
    rig: bpy.types.Object
    skin: bpy.types.Object
    probe: bpy.types.ShapeKey

    def pose(self, bones: Mapping[str, Sequence[float]], key_values: Mapping[str, float]) -> None:
        """Jiggle bones rest, and so do the shape keys that are not named."""
        for bone in self.rig.pose.bones:
            is_posed = bone.name in bones and JIGGLE not in bone.bone
            bone.matrix_basis = Matrix(np.reshape(bones[bone.name], (4, 4)).tolist()) if is_posed else Matrix()
        for block in self.skin.data.shape_keys.key_blocks:
            block.value = 1.0 if block == self.probe else key_values.get(block.name, 0.0)

    def vertices(self, shift: Floats | float = 0.0) -> Floats:
        """In the mesh's own space, with every vertex shifted before it is skinned."""
        shifted = coordinates(self.probe.relative_key.data) + shift
        self.probe.data.foreach_set("co", shifted.astype(np.float32).ravel())
        self.skin.data.update()
        return shown_vertices(self.skin)

    def linearised(self) -> tuple[Floats, Floats]:
        """The vertices, and their Jacobians."""
        step, vertices = _STEP_SHARE * np.ptp(coordinates(self.skin.data.vertices), axis=0).max(), self.vertices()
        return vertices, np.stack([self.vertices(step * axis) - vertices for axis in np.eye(3)], axis=-1) / step


def shown_vertices(owner: bpy.types.Object) -> Floats:
    return coordinates(owner.evaluated_get(bpy.context.evaluated_depsgraph_get()).data.vertices)


@contextmanager
def bare_copy(original: bpy.types.Object) -> Iterator[bpy.types.Object]:
    """Free of parent, animation and constraints, and evaluated even where the original is hidden."""
    copy = original.copy()
    copy.data = original.data.copy()
    try:
        copy.animation_data_clear()
        copy.constraints.clear()
        copy.parent, copy.hide_viewport = None, False
        copy.delta_location, copy.delta_scale = (0, 0, 0), (1, 1, 1)
        copy.delta_rotation_euler, copy.delta_rotation_quaternion = (0, 0, 0), (1, 0, 0, 0)
        copy.matrix_basis = Matrix()
        bpy.context.scene.collection.objects.link(copy)
        yield copy
    finally:
        bpy.data.batch_remove([copy, copy.data])


@contextmanager
def stand_in(armature: bpy.types.Object, skin: bpy.types.Object) -> Iterator[StandIn]:
    """Only the skinning is kept: the other modifiers act on top of the pose shapes, as they do on any shape key."""
    if not any(each.type == "ARMATURE" and each.object == armature and each.show_viewport for each in skin.modifiers):
        raise TrueTakeError(f"'{skin.name}' has no Armature modifier for '{armature.name}' switched on: give it one.")
    with bare_copy(armature) as rig, bare_copy(skin) as copy:
        rig.data.pose_position = "POSE"
        rig.matrix_basis = skin.matrix_world.inverted_safe() @ armature.matrix_world
        for bone in rig.pose.bones:
            for constraint in list(bone.constraints):
                bone.constraints.remove(constraint)
        for modifier in list(copy.modifiers):
            if modifier.type == "ARMATURE" and modifier.object == armature:
                modifier.object = rig
            else:
                copy.modifiers.remove(modifier)
        if copy.data.shape_keys is None:
            copy.shape_key_add(from_mix=False)
        copy.data.shape_keys.animation_data_clear()
        copy.show_only_shape_key = False
        yield StandIn(rig, copy, copy.shape_key_add(from_mix=False))
