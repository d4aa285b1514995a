"""A copy of a rig that does what the rig does, by plain keys alone, so that every bone can be corrected."""

import bpy
import numpy as np

from ...core.arrays import Floats
from ...core.motion.rotations import continuous, from_matrices, nearest_rotation
from ...core.progress import Progress, Work, detached, finish, stage
from ..animation import curves
from ..animation.actions import assign, new_clip
from ..animation.building import activate
from ..animation.channels import path_prefix
from ..body.skins import rebind, skinned_objects
from ..datablocks.rollback import all_or_nothing
from ..take.played import PlayedKeys
from ..take.reading import scene_fps
from ..take.results import source_clip


def add_baked_copy(armature: bpy.types.Object, scene: bpy.types.Scene) -> bpy.types.Object:
    """With copies of its skins. The rig itself stays as it is. What stretches is kept as shifts, and not as scale."""
    return finish(adding_baked_copy(armature, scene))


def adding_baked_copy(armature: bpy.types.Object, scene: bpy.types.Scene) -> Work[bpy.types.Object]:
    """As `add_baked_copy`, with progress. The scene changes only after the last yield."""
    source = source_clip(armature)
    keys, bones = PlayedKeys(armature, scene, source, of_result=False), list(armature.data.bones)
    timeline, count = keys.timeline(scene_fps(scene))
    frames, names = timeline.sample_frames(count), [each.name for each in bones]
    world = (yield from stage(keys.evaluating_at(frames, names), 0.0, 0.8)).matrices
    parents = [names.index(each.parent.name) if each.parent else -1 for each in bones]
    rests = np.array([each.matrix_local for each in bones]).reshape(-1, 4, 4)
    channels = yield from stage(detached(_channels(world, parents, rests), "Baking keys"), 0.8, 1.0)
    with all_or_nothing(scene):
        copy = add_bare_copy(armature, scene)
        clip, copy.scale = new_clip(f"{source.action.name} baked", copy), np.linalg.norm(world[0, 0, :3, :3], axis=0)
        for owner, own in zip((copy, *(copy.pose.bones[name] for name in names)), channels, strict=True):
            owner.rotation_mode = "QUATERNION"
            for name, values in zip(("location", "rotation_quaternion"), own, strict=True):
                kept = slice(None if np.ptp(values, axis=0).max() > 1e-5 else 1)
                for index, column in enumerate(values[kept].T):
                    curves.write_linear(clip.curve(path_prefix(owner) + name, index, owner.name), frames[kept], column)
        assign(copy, clip)
    return copy


def _channels(world: Floats, parents: list[int], rests: Floats) -> Work[list[tuple[Floats, Floats]]]:
    """The locations and quaternions of the object and then of each bone, from their matrices in the world."""
    to_object, posed = np.linalg.inv(world[:, 0]), [world[:, 0].copy()]
    for row in range(len(world[0])):
        yield Progress(row / len(world[0]), "Baking keys")
        posed += [to_object @ world[:, row]] if row else []
        posed[row][:, :3, :3] = nearest_rotation(posed[row][:, :3, :3])
    own = posed[:1]
    for matrices, parent, rest in zip(posed[1:], parents, rests, strict=True):
        yield Progress(1.0, "Baking keys")
        local = rests[parent] @ np.linalg.inv(posed[1 + parent]) @ matrices if parent >= 0 else matrices
        own.append(np.linalg.inv(rest) @ local)
    return [(each[:, :3, 3], continuous(from_matrices(each[:, :3, :3]))) for each in own]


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
