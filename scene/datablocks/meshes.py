"""Builds meshes and plain materials."""

from collections.abc import Sequence

import bpy
import numpy as np

from ...core.arrays import Floats, Ints
from ...core.body.skin import Skin

Colour = tuple[float, float, float]


def material(name: str, colour: Colour, roughness: float = 0.6) -> bpy.types.Material:
    """The same colour in the solid viewport and in a render."""
    made = bpy.data.materials.new(name)
    made.diffuse_color, made.roughness = (*colour, 1.0), roughness
    if bpy.app.version < (5, 0, 0):
        made.use_nodes = True
    shader = shader_of(made)
    shader.inputs["Base Color"].default_value = made.diffuse_color
    shader.inputs["Roughness"].default_value = roughness
    return made


def shader_of(surface: bpy.types.Material) -> bpy.types.Node:
    return next(node for node in surface.node_tree.nodes if node.type == "BSDF_PRINCIPLED")


def add_object(name: str, data: bpy.types.ID | None, parent: bpy.types.Object | None = None) -> bpy.types.Object:
    made = bpy.data.objects.new(name, data)
    made.parent = parent
    bpy.context.collection.objects.link(made)
    return made


def mesh_of(name: str, vertices_m: Floats, faces: Ints, surface: bpy.types.Material) -> bpy.types.Mesh:
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata(vertices_m.tolist(), [], faces.tolist())
    mesh.materials.append(surface)
    return mesh


def add_skin(
    armature: bpy.types.Object, skin: Skin, bones: Sequence[str], surface: bpy.types.Material
) -> bpy.types.Object:
    body = add_object("Body", mesh_of("Body", skin.vertices_m, skin.quads, surface), armature)
    body.data.shade_smooth()
    for bone, weights in zip(bones, np.round(skin.weights.T, 2), strict=True):
        if not weights.any():
            continue
        group = body.vertex_groups.new(name=bone)
        for weight in np.unique(weights[weights > 0]):
            group.add(np.flatnonzero(weights == weight).tolist(), float(weight), "REPLACE")
    modifier = body.modifiers.new("Armature", "ARMATURE")
    modifier.object, modifier.use_deform_preserve_volume = armature, True
    return body
