"""Gives a model's rig the generated body, or the user's own skinned mesh."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import bpy
import numpy as np
from mathutils import Matrix

from ...core.arrays import Floats
from ...core.body.fitting import fitted_skin
from ...core.body.pose_model import carried
from ...core.errors import TrueTakeError
from ...core.motion.parts import Parts
from ...core.motion.rotations import apply
from ...core.opensim.refit import Figure, refit
from ...core.opensim.rig import RestingModel
from ...core.opensim.settings import FILES
from ...core.opensim.stature import fitted_to_markers
from ..animation.rigs import describe
from ..body.generated import put_on
from ..body.pose_shapes import bake_model, learned_model, remove_pose_shapes
from ..body.skins import SOFTNESS, SkinnedMesh, coordinates, read_flesh, set_weights, skinned_objects
from ..datablocks.rollback import datablocks
from ..exchange.foreign import run_importer
from ..take.reading import measure
from ..tissue.simulating import remove_tissue


class Clothed(NamedTuple):
    owner: bpy.types.Object
    vertices_m: Floats
    weights: Floats  # on the model's joints


def generated_skin(
    armature: bpy.types.Object,
    scene: bpy.types.Scene,
    rest: RestingModel,
    parts: Parts,
    height_m: float,
    plumpness: float,
) -> list[Clothed]:
    skeleton = rest.skeleton
    skin = fitted_skin(
        skeleton, parts, plumpness, height_m=height_m, sole_m=float(skeleton.heads_m[parts["foot.L"], 2])
    )
    skin = replace(skin, vertices_m=fitted_to_markers(skin.vertices_m, skin.weights, rest, parts))
    on_bones = np.array([[name == bone for bone in describe(armature).skeleton.names] for name in skeleton.names])
    return [
        Clothed(put_on(armature, scene, replace(skin, weights=skin.weights @ on_bones)), skin.vertices_m, skin.weights)
    ]


def users_skin(
    path: Path, armature: bpy.types.Object, scene: bpy.types.Scene, rest: RestingModel, parts: Parts, height_m: float
) -> tuple[list[Clothed], list[str]]:
    """Its meshes stay, with their materials, shape keys and pose shapes. Its own rig and actions go."""
    if path.suffix.lower() not in FILES["skin"][1]:
        raise TrueTakeError(f"{path.name} cannot hold a skin: use {', '.join(FILES['skin'][1])}.")
    before, timing = datablocks(), (scene.render.fps, scene.render.fps_base)
    own = run_importer(path, scene)
    scene.render.fps, scene.render.fps_base = timing
    remove_tissue(own, scene)
    rig, own_parts, _ = measure(own, scene)
    learned = {each: learned_model(own, scene, each) for each in skinned_objects(own, scene)}
    remove_pose_shapes(own, scene)
    flesh, meshes, notes = read_flesh(own, scene, rig, own_parts)
    fit = refit(Figure(rig.skeleton, own_parts), flesh.vertices_m, Figure(rest.skeleton, parts), height_m)
    placings, weights = fit.blended(flesh.weights), flesh.weights @ np.eye(len(rest.skeleton.names))[fit.targets]
    weights[:, parts["pelvis"]] += 1 - weights.sum(axis=1)
    vertices_m = fitted_to_markers(apply(placings[..., :3], flesh.vertices_m) + placings[..., 3], weights, rest, parts)
    clothed = [Clothed(mesh.owner, vertices_m[mesh.rows], weights[mesh.rows]) for mesh in meshes]
    for mesh, each in zip(meshes, clothed, strict=True):
        _move_over(mesh, each, placings[mesh.rows, :, :3] @ mesh.to_world_m, armature, rest.skeleton.names)
        if (model := learned[mesh.owner]) is not None:
            model = carried(model, rest.skeleton, dict(enumerate(fit.targets)), placings[mesh.rows, :, :3], fit.turns)
            bake_model(armature, mesh.owner, model, describe(armature))
    skins = {each.owner for each in clothed}
    bpy.data.batch_remove(
        {
            each
            for each in datablocks() - before
            if isinstance(each, bpy.types.Object | bpy.types.Action | bpy.types.Armature)
        }
        - skins
    )
    return clothed, notes


def _move_over(
    mesh: SkinnedMesh, clothed: Clothed, maps: Floats, armature: bpy.types.Object, bones: tuple[str, ...]
) -> None:
    owner, old = mesh.owner, coordinates(mesh.owner.data.vertices)
    blocks = owner.data.shape_keys.key_blocks if owner.data.shape_keys else ()
    for points in (owner.data.vertices, *(block.data for block in blocks)):
        points.foreach_set(
            "co", (clothed.vertices_m + apply(maps, coordinates(points) - old)).astype(np.float32).ravel()
        )
    own_rig = owner.find_armature()
    for group in [
        each
        for each in owner.vertex_groups
        if each.name != SOFTNESS and (each.name in own_rig.data.bones or each.name in bones)
    ]:
        owner.vertex_groups.remove(group)
    for bone, weights in zip(bones, np.round(clothed.weights.T, 3), strict=True):
        if weights.any():
            set_weights(owner.vertex_groups.new(name=bone), np.flatnonzero(weights), weights[weights > 0])
    owner.animation_data_clear()
    owner.parent, owner.parent_type = armature, "OBJECT"
    owner.matrix_parent_inverse = owner.matrix_basis = Matrix()
    modifier = next((each for each in owner.modifiers if each.type == "ARMATURE"), None) or owner.modifiers.new(
        "Armature", "ARMATURE"
    )
    modifier.object, modifier.use_deform_preserve_volume = armature, True
    owner.data.update()
