"""Makes examples: a copy of the posed skin to sculpt, or a scan that the user has."""

import bpy
import numpy as np

from ...core.errors import TrueTakeError
from ..datablocks.meshes import add_object
from .pose_examples import pair, shown_pose
from .pose_keys import OURS, PREFIX
from .pose_skinning import stand_in
from .skins import skinned_objects


def add_example(armature: bpy.types.Object, scene: bpy.types.Scene) -> bpy.types.Object:
    """With what has been learned so far, to be refined, and without the shaking of soft tissue."""
    bpy.context.view_layer.update()
    skin, pose = _skin_for(armature, scene), shown_pose(armature)
    blocks = skin.data.shape_keys.key_blocks if skin.data.shape_keys else ()
    values = {
        each.name: each.value for each in blocks if each.name.startswith(PREFIX) or not each.name.startswith(OURS)
    }
    with stand_in(armature, skin) as double:
        double.pose(pose, values)
        vertices = double.vertices()
    example = add_object(f"{skin.name} example", skin.data.copy())
    example.shape_key_clear()
    example.data.vertices.foreach_set("co", vertices.astype(np.float32).ravel())
    example.data.update()
    example.matrix_world, example.hide_render = skin.matrix_world, True
    pair(example, skin, armature)
    return example


def use_scan(armature: bpy.types.Object, scene: bpy.types.Scene, scan: bpy.types.Object) -> None:
    """It must lie where the skin does in the present pose."""
    pair(scan, _skin_for(armature, scene, len(scan.data.vertices)), armature)


def _skin_for(armature: bpy.types.Object, scene: bpy.types.Scene, count: int | None = None) -> bpy.types.Object:
    """The one with so many vertices, or else the active one, or else the largest."""
    if not (skins := skinned_objects(armature, scene)):
        raise TrueTakeError(f"'{armature.name}' has no skinned mesh: add a body, or skin one.")
    active = bpy.context.view_layer.objects.active
    return max(skins, key=lambda each: (len(each.data.vertices) == count, each == active, len(each.data.vertices)))
