"""Learns a skin's pose-dependent shape from its examples. The scene changes only after the last yield."""

import bpy
import numpy as np

from ...core.arrays import Floats
from ...core.body.pose_learning import LEAST_EXAMPLES, Example, learn, verdict
from ...core.body.pose_model import PoseShapes
from ...core.body.pose_reach import freedom, nearness
from ...core.errors import TrueTakeError
from ...core.motion.rotations import nearest_rotation
from ...core.progress import Progress, Work, finish
from ..animation.rigs import Rig
from ..take.reading import measure
from .pose_examples import KEY_VALUES, PLACING, POSE, SKIN, VERDICT, check_vertices
from .pose_examples import example_objects as example_objects
from .pose_keys import OURS, bone_axes, read_keys, remove_keys, to_world_m, write_keys
from .pose_skinning import bare_copy, shown_vertices, stand_in
from .skins import read_flesh, skinned_objects

_ASTRAY_SHARE = 0.05  # of the skin's size: no flesh moves half of the vertices so far


def learning(armature: bpy.types.Object, scene: bpy.types.Scene) -> Work[str]:
    yield Progress(0.0, "Reading the skin")
    bpy.context.view_layer.update()
    (rig, parts, _), objects = measure(armature, scene), example_objects(armature)
    flesh, meshes, reasons = read_flesh(armature, scene, rig, parts)
    if not objects:
        raise TrueTakeError(f"'{armature.name}' has no examples: add {LEAST_EXAMPLES} or more, in different poses.")
    lessons, rows_of, done = [], {mesh.owner: mesh.rows for mesh in meshes}, 0
    for skin in dict.fromkeys(each[SKIN] for each in objects):
        own, examples = [each for each in objects if each[SKIN] == skin], []
        if skin not in rows_of:
            absent = f"'{skin.name}' is not in this scene: link it here, or delete its examples."
            raise TrueTakeError(next((each for each in reasons if each.startswith(f"'{skin.name}'")), absent))
        if len(own) < LEAST_EXAMPLES:
            raise TrueTakeError(
                f"'{skin.name}' has only {len(own)} of the {LEAST_EXAMPLES} examples that it needs: add more poses."
            )
        vertices_m, weights = flesh.vertices_m[rows_of[skin]], flesh.weights[rows_of[skin]]
        near = nearness(rig.skeleton, vertices_m, weights)
        for each in own:
            yield Progress(0.8 * (done := done + 1) / len(objects), f"Un-posing {each.name}")
            examples.append(_read_example(each, armature, rig, near))
        lesson = learn(rig.skeleton, examples, near, freedom(rig.skeleton, parts, vertices_m, weights))
        lessons.append((skin, lesson.model, verdict(skin.name, len(own), lesson)))
    remove_pose_shapes(armature, scene)
    for skin, model, sentence in lessons:
        bake_model(armature, skin, model, rig)
        skin.data.shape_keys[VERDICT] = sentence
    return " ".join(sentence for *_, sentence in lessons)


def learn_pose_shapes(armature: bpy.types.Object, scene: bpy.types.Scene) -> str:
    return finish(learning(armature, scene))


def remove_pose_shapes(armature: bpy.types.Object, scene: bpy.types.Scene) -> None:
    """The examples are the user's work, and stay."""
    for skin in skinned_objects(armature, scene):
        remove_keys(skin)


def learned_model(
    armature: bpy.types.Object, scene: bpy.types.Scene, skin_object: bpy.types.Object
) -> PoseShapes | None:
    """Read back from the shape keys, so it needs no examples. Its axes and joints are those of `measure`'s rig."""
    return read_keys(armature, skin_object, measure(armature, scene)[0])


def bake_model(armature: bpy.types.Object, skin_object: bpy.types.Object, model: PoseShapes, rig: Rig) -> None:
    """Replaces the skin's pose shapes. The model is in the axes of `rig`, and its joints are found by name."""
    bpy.context.view_layer.update()
    write_keys(armature, skin_object, model, rig)
    skin_object.data.shape_keys[VERDICT] = f"'{skin_object.name}' has pose shapes that it learned on another rig."


def _read_example(example: bpy.types.Object, armature: bpy.types.Object, rig: Rig, near: Floats) -> Example:
    skin, pose, names = example[SKIN], example[POSE].to_dict(), rig.skeleton.names
    check_vertices(example, skin)
    turns = np.tile(np.eye(3), (len(names), 1, 1))
    for joint in rig.skeleton.with_ancestors(np.flatnonzero(near.any(axis=0)).tolist())[1:]:
        if (name := names[joint]) not in pose:
            raise TrueTakeError(
                f"'{example.name}' has no pose for the bone '{name}': give that bone its old name back, "
                "or pose the rig and pair the example again with Use Selected."
            )
        axes = bone_axes(armature, rig, name)
        turns[joint] = axes @ nearest_rotation(np.reshape(pose[name], (4, 4))[:3, :3]) @ axes.T
    for name in pose.keys() - set(armature.pose.bones.keys()):
        if name in skin.vertex_groups:
            raise TrueTakeError(
                f"'{example.name}' poses the bone '{name}', which '{armature.name}' lacks: restore that bone, "
                "or pose the rig and pair the example again with Use Selected."
            )
    with stand_in(armature, skin) as double:
        double.pose(pose, {name: value for name, value in example[KEY_VALUES].items() if not name.startswith(OURS)})
        plain, jacobians = double.linearised()
    placing = np.array(skin.matrix_world.inverted_safe() @ armature.matrix_world) @ np.reshape(example[PLACING], (4, 4))
    misses = _sculpted(example) @ placing[:3, :3].T + placing[:3, 3] - plain
    if not np.isfinite(misses).all():
        raise TrueTakeError(f"'{example.name}' has vertices at NaN: mend them, or delete the example.")
    if np.median(np.linalg.norm(misses, axis=1)) > _ASTRAY_SHARE * np.ptp(plain, axis=0).max():
        raise TrueTakeError(
            f"'{example.name}' lies far from '{skin.name}' in its pose, or has its vertices in another order: "
            "lay it over the posed skin, and pair it again with Use Selected."
        )
    to_world = to_world_m(armature, rig, skin)
    return Example(turns, misses @ to_world.T, to_world @ jacobians @ np.linalg.pinv(to_world))


def _sculpted(example: bpy.types.Object) -> Floats:
    """With its own shape keys, and without its modifiers, which may add vertices."""
    with bare_copy(example) as copy:
        copy.modifiers.clear()
        return shown_vertices(copy)
