"""Reads the meshes that are skinned to a rig as one `Flesh`, and gives them a softness to paint."""

from dataclasses import dataclass

import bpy
import numpy as np

from ...core.arrays import Floats, Ints
from ...core.errors import TrueTakeError
from ...core.motion.parts import Parts
from ...core.motion.rotations import to_matrices
from ...core.tissue.flesh import Flesh, automatic_softness, knows_body
from ..animation.rigs import JIGGLE, Rig

SOFTNESS = "Softness"
_LEAST_SOFTNESS = 0.005


@dataclass(frozen=True, eq=False)
class SkinnedMesh:
    owner: bpy.types.Object
    rows: slice  # of the flesh's vertices
    to_world_m: Floats  # (3, 3): from its own axes and unit to the rest pose's


def skinned_objects(armature: bpy.types.Object, scene: bpy.types.Scene) -> list[bpy.types.Object]:
    return [each for each in scene.objects if each.type == "MESH" and each.find_armature() == armature]


def rebind(skin: bpy.types.Object, old: bpy.types.Object, new: bpy.types.Object) -> None:
    """Makes a copy of one rig's skin follow a copy of that rig."""
    if skin.parent == old:
        inverse = skin.matrix_parent_inverse.copy()
        skin.parent, skin.matrix_parent_inverse = new, inverse
    for modifier in (each for each in skin.modifiers if each.type == "ARMATURE" and each.object == old):
        modifier.object = new
    animation = skin.data.shape_keys and skin.data.shape_keys.animation_data
    for variable in (each for curve in (animation.drivers if animation else ()) for each in curve.driver.variables):
        for target in (each for each in variable.targets if each.id == old):
            target.id = new


def coordinates(points: bpy.types.bpy_prop_collection) -> Floats:
    flat = np.empty(3 * len(points), dtype=np.float32)
    points.foreach_get("co", flat)
    return flat.reshape(-1, 3).astype(float)


def group_weights(owner: bpy.types.Object) -> Floats:
    """(vertices, groups)."""
    weights = np.zeros((len(owner.data.vertices), len(owner.vertex_groups)))
    for row, vertex in zip(weights, owner.data.vertices, strict=True):
        for entry in vertex.groups:
            if entry.group < len(row):
                row[entry.group] = entry.weight
    return weights


def set_weights(group: bpy.types.VertexGroup, vertices: Ints, weights: Floats) -> None:
    for weight in np.unique(weights):
        group.add(vertices[weights == weight].tolist(), float(weight), "REPLACE")


def read_flesh(
    armature: bpy.types.Object, scene: bpy.types.Scene, rig: Rig, parts: Parts
) -> tuple[Flesh, list[SkinnedMesh], list[str]]:
    """Also says which meshes were left out, and why."""
    pieces: list[Flesh] = []
    meshes, reasons, notes, count = [], [], [], 0
    for owner in skinned_objects(armature, scene):
        try:
            piece, to_world_m = _read(owner, armature, rig, parts)
        except TrueTakeError as error:
            reasons.append(str(error))
            continue
        pieces.append(Flesh(piece.vertices_m, piece.triangles + count, piece.weights, piece.softness))
        meshes.append(SkinnedMesh(owner, slice(count, count := count + len(piece.vertices_m)), to_world_m))
        if any(each.type == "MIRROR" for each in owner.modifiers):
            notes.append(f"The Mirror modifier of '{owner.name}' makes both sides shake as one: apply it to part them.")
    if not pieces:
        raise TrueTakeError(
            reasons[0] if reasons else f"'{armature.name}' has no skinned mesh: add a body, or skin one."
        )
    if not knows_body(parts) and any(SOFTNESS not in each.owner.vertex_groups for each in meshes):
        notes.append("This rig is no human body that TrueTake knows, so it is soft all over: paint its softness.")
    columns = zip(*((each.vertices_m, each.triangles, each.weights, each.softness) for each in pieces), strict=True)
    return Flesh(*map(np.concatenate, columns)), meshes, reasons + notes


def add_softness(flesh: Flesh, mesh: SkinnedMesh) -> bpy.types.VertexGroup:
    """With the automatic start, unless it is there already."""
    if (group := mesh.owner.vertex_groups.get(SOFTNESS)) is None:
        group, softness = mesh.owner.vertex_groups.new(name=SOFTNESS), np.round(flesh.softness[mesh.rows], 3)
        set_weights(group, np.flatnonzero(softness), softness[softness > 0])
    return group


def _read(owner: bpy.types.Object, armature: bpy.types.Object, rig: Rig, parts: Parts) -> tuple[Flesh, Floats]:
    mesh, skeleton = owner.data, rig.skeleton
    _check(owner)
    groups, weights = group_weights(owner), np.zeros((len(mesh.vertices), len(skeleton.names)))
    for group in owner.vertex_groups:
        if (bone := armature.data.bones.get(group.name)) is not None and bone.use_deform:
            weights[:, skeleton.names.index((bone.parent if JIGGLE in bone else bone).name)] += groups[:, group.index]
    if not weights.any():
        raise TrueTakeError(f"'{owner.name}' has no weights for any bone: parent it to the rig with automatic weights.")
    weights /= np.maximum(weights.sum(axis=1, keepdims=True), 1e-12)
    placing = (
        rig.unit_m
        * to_matrices(rig.rest_quat)
        @ np.array(armature.matrix_world.inverted_safe() @ owner.matrix_world)[:3]
    )
    vertices_m = skeleton.heads_m[0] + placing[:, 3] + coordinates(mesh.vertices) @ placing[:, :3].T
    if not np.isfinite(vertices_m).all():
        raise TrueTakeError(f"'{owner.name}' has vertices at NaN: delete them.")
    if SOFTNESS in owner.vertex_groups:
        softness: Floats = groups[:, owner.vertex_groups[SOFTNESS].index] * weights.sum(axis=1)
    else:
        softness = automatic_softness(vertices_m, weights, skeleton, parts)
    triangles = np.empty(3 * len(mesh.loop_triangles), dtype=np.int32)
    mesh.loop_triangles.foreach_get("vertices", triangles)
    return Flesh(vertices_m, triangles.reshape(-1, 3), weights, softness * (softness > _LEAST_SOFTNESS)), placing[:, :3]


def _check(owner: bpy.types.Object) -> None:
    mesh, keys = owner.data, owner.data.shape_keys
    if owner.library is not None or mesh.library is not None or mesh.override_library is not None:
        raise TrueTakeError(f"'{owner.name}' is linked from another file: make it and its mesh local.")
    if owner.mode == "EDIT":
        raise TrueTakeError(f"'{owner.name}' is in Edit Mode: leave it first.")
    if mesh.users - mesh.use_fake_user > 1:
        raise TrueTakeError(f"'{owner.name}' shares its mesh with another object: make it a single user.")
    if not mesh.polygons:
        raise TrueTakeError(f"'{owner.name}' has no faces, and so no skin: give it faces, or add a body.")
    if keys is not None and not keys.use_relative:
        raise TrueTakeError(f"'{owner.name}' has absolute shape keys, which cannot be added to: make them relative.")
