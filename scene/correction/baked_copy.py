"""A copy of a rig that does what the rig does, by plain keys alone, so that every bone can be corrected."""

import bpy
import numpy as np

from ...core.motion.rotations import continuous, from_matrices, nearest_rotation
from ..animation import curves
from ..animation.actions import assign, new_clip
from ..animation.building import activate
from ..animation.channels import path_prefix
from ..animation.evaluating import evaluated
from ..body.skins import rebind, skinned_objects
from ..datablocks.rollback import all_or_nothing
from ..take.played import PlayedKeys
from ..take.reading import scene_fps
from ..take.results import source_clip


def add_baked_copy(armature: bpy.types.Object, scene: bpy.types.Scene) -> bpy.types.Object:
    """With copies of its skins. The rig itself stays as it is. What stretches is kept as shifts, and not as scale."""
    source = source_clip(armature)
    keys, bones = PlayedKeys(armature, scene, source, of_result=False), list(armature.data.bones)
    timeline, count = keys.timeline(scene_fps(scene))
    with keys.playing():
        world = evaluated(
            armature, scene, frames := timeline.sample_frames(count), (), [e.name for e in bones]
        ).matrices
    scale, posed = np.linalg.norm(world[0, 0, :3, :3], axis=0), np.linalg.inv(world[:, :1]) @ world
    posed[:, 0] = world[:, 0]
    posed[..., :3, :3] = nearest_rotation(posed[..., :3, :3])
    with all_or_nothing(scene):
        copy = add_bare_copy(armature, scene)
        clip, copy.scale = new_clip(f"{source.action.name} baked", copy), scale
        rows = {bone.name: row for row, bone in enumerate(bones, 1)}
        for owner, bone in ((copy, None), *((copy.pose.bones[each.name], each) for each in bones)):
            own = posed[:, rows[bone.name] if bone else 0]
            if bone and bone.parent:
                own = np.array(bone.parent.matrix_local) @ np.linalg.inv(posed[:, rows[bone.parent.name]]) @ own
            own = np.linalg.inv(bone.matrix_local) @ own if bone else own
            owner.rotation_mode, quats = "QUATERNION", continuous(from_matrices(own[:, :3, :3]))
            for name, values in (("location", own[:, :3, 3]), ("rotation_quaternion", quats)):
                kept = slice(None if np.ptp(values, axis=0).max() > 1e-5 else 1)
                for index, column in enumerate(values[kept].T):
                    curves.write_linear(clip.curve(path_prefix(owner) + name, index, owner.name), frames[kept], column)
        assign(copy, clip)
    return copy


def _linked_copy(original: bpy.types.Object) -> bpy.types.Object:
    copy = original.copy()
    copy.name, copy.data = f"{original.name} baked", original.data.copy()
    bpy.context.collection.objects.link(copy)
    return copy


def add_bare_copy(armature: bpy.types.Object, scene: bpy.types.Scene) -> bpy.types.Object:
    """The rig's bones at rest with no constraint or driver, and copies of its skins."""
    copy = bpy.data.objects.new(f"{armature.name} baked", armature.data.copy())
    copy.data.animation_data_clear()
    bpy.context.collection.objects.link(copy)
    activate(copy)
    bpy.ops.object.mode_set(mode="EDIT")
    for bone in copy.data.edit_bones:
        bone.use_connect, bone.use_inherit_rotation, bone.use_local_location = False, True, True
    bpy.ops.object.mode_set(mode="OBJECT")
    copy.matrix_world = armature.matrix_world
    for skin in skinned_objects(armature, scene):
        rebind(_linked_copy(skin), armature, copy)
    return copy
