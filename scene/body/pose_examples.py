"""Examples: meshes that show the skin in a pose. Each carries that pose, so that it travels in a .blend."""

import bpy
import numpy as np

from ...core.errors import TrueTakeError
from ..stored.selection import EXAMPLE_OF

SKIN, POSE = EXAMPLE_OF, "truetake_pose"
PLACING = "truetake_placing"  # from the example's space to the armature's, so that it may be moved aside afterwards
KEY_VALUES = "truetake_key_values"
VERDICT = "truetake_pose_verdict"  # on the skin's shape keys


def example_objects(armature: bpy.types.Object) -> list[bpy.types.Object]:
    """One that was deleted from every scene no longer counts."""
    return [
        each
        for each in bpy.data.objects
        if each.type == "MESH"
        and isinstance(skin := each.get(SKIN), bpy.types.Object)
        and skin.find_armature() == armature
        and each.users_collection
        and skin.users_collection
    ]


def verdicts(armature: bpy.types.Object, scene: bpy.types.Scene) -> list[str]:
    """One for each skin that has pose shapes."""
    keys = (each.data.shape_keys for each in scene.objects if each.type == "MESH" and each.find_armature() == armature)
    return [each[VERDICT] for each in keys if each is not None and VERDICT in each]


def pair(example: bpy.types.Object, skin: bpy.types.Object, armature: bpy.types.Object) -> None:
    """With the pose that the rig shows now, constraints included."""
    check_vertices(example, skin)
    if example.library is not None:
        raise TrueTakeError(f"'{example.name}' is linked from another file: make it local.")
    bpy.context.view_layer.update()
    keys = skin.data.shape_keys
    example[SKIN], example[POSE] = skin, shown_pose(armature)
    example[PLACING] = np.ravel(armature.matrix_world.inverted_safe() @ example.matrix_world).tolist()
    example[KEY_VALUES] = {block.name: block.value for block in (keys.key_blocks if keys else ())}


def shown_pose(armature: bpy.types.Object) -> dict[str, list[float]]:
    """Each bone's matrix in its local space, row by row, which is also what a driver reads."""
    if armature.data.pose_position == "REST":
        raise TrueTakeError(f"'{armature.name}' is shown in Rest Position: switch it to Pose Position.")
    return {
        bone.name: np.ravel(
            armature.convert_space(pose_bone=bone, matrix=bone.matrix, from_space="POSE", to_space="LOCAL")
        ).tolist()
        for bone in armature.pose.bones
    }


def check_vertices(example: bpy.types.Object, skin: bpy.types.Object) -> None:
    if example.mode == "EDIT":
        raise TrueTakeError(f"'{example.name}' is in Edit Mode: leave it first.")
    if (count := len(example.data.vertices)) != len(skin.data.vertices):
        raise TrueTakeError(
            f"'{example.name}' has {count} vertices and '{skin.name}' has {len(skin.data.vertices)}: "
            "sculpt a copy from Add Example without remeshing it, or wrap such a copy onto your scan."
        )
