"""How far an engine's skin will be from the viewport's. Engines blend matrices, and glTF keeps four for a vertex."""

import bpy
import numpy as np

from ...core.arrays import Floats
from ..body.skins import coordinates, group_weights, skinned_objects

_POSES, _NOTABLE_M = 8, 0.002


def skin_warnings(
    armature: bpy.types.Object, scene: bpy.types.Scene, unit_m: float, most_weights: int | None
) -> list[str]:
    """A sentence for each skin that will differ, over a few of the scene's frames. It moves the playhead."""
    warnings = []
    for skin in skinned_objects(armature, scene):
        modifier = next((e for e in skin.modifiers if e.type == "ARMATURE" and e.show_viewport), None)
        if modifier is None or skin.library or not skin.visible_get():
            continue
        has_more = most_weights is not None and any(len(each.groups) > most_weights for each in skin.data.vertices)
        causes = ["uses Preserve Volume"] * modifier.use_deform_preserve_volume
        causes += [f"has more than {most_weights} weights on a vertex"] * has_more
        if causes and (off_m := unit_m * _largest_difference(skin, modifier, scene, most_weights)) > _NOTABLE_M:
            warnings.append(
                f"'{skin.name}' {' and '.join(causes)}, so in an engine it lies up to {1000 * off_m:.0f} mm off."
            )
    return warnings


def _largest_difference(
    skin: bpy.types.Object, modifier: bpy.types.Modifier, scene: bpy.types.Scene, most_weights: int | None
) -> float:
    armature, largest = modifier.object, 0.0
    groups = {e.index: armature.pose.bones[e.name] for e in skin.vertex_groups if e.name in armature.pose.bones}
    groups = {index: bone for index, bone in groups.items() if bone.bone.use_deform}
    weights = group_weights(skin)[:, list(groups)]
    np.put_along_axis(weights, np.argsort(-weights)[:, most_weights or len(groups) :], 0.0, axis=1)
    is_held = weights.sum(axis=1) > 0
    weights = weights[is_held] / weights[is_held].sum(axis=1, keepdims=True)
    shown = [each for each in skin.modifiers if each.show_viewport]
    try:
        for each in shown:
            each.show_viewport = False
        for frame in (
            np.linspace(scene.frame_start, scene.frame_end, _POSES if is_held.any() else 0).astype(int).tolist()
        ):
            scene.frame_set(frame)
            rest, posed = (_points(skin, modifier, is_on=each)[is_held] for each in (False, True))
            world = armature.matrix_world
            moves = np.array(
                [world @ e.matrix @ (world @ e.bone.matrix_local).inverted_safe() for e in groups.values()]
            )
            blended = np.einsum("vij,vj->vi", np.tensordot(weights, moves[:, :3], 1), np.c_[rest, np.ones(len(rest))])
            largest = max(largest, float(np.linalg.norm(blended - posed, axis=1).max()))
    finally:
        for each in shown:
            each.show_viewport = True
    return largest


def _points(skin: bpy.types.Object, modifier: bpy.types.Modifier, *, is_on: bool) -> Floats:
    modifier.show_viewport = is_on
    points, world = (
        coordinates(skin.evaluated_get(bpy.context.evaluated_depsgraph_get()).data.vertices),
        np.array(skin.matrix_world),
    )
    return np.asarray(points @ world[:3, :3].T + world[:3, 3])
