"""Colours skin and paths by what the muscles do, and makes the legend."""

import bpy
import numpy as np

from ...core.arrays import Floats
from ...core.motion.keys import Timeline
from ..datablocks.meshes import material, shader_of
from .flipbooks import flipbook
from .nodes import Socket, Tree

COLOUR, ACTIVITY, GAIN = "activity_colour", "activity", "gain"
# Ever darker from clay through yellow and red, so that it reads in grey and with any colour blindness.
RAMP = {
    0.0: (0.72, 0.7, 0.67),
    0.07: (0.86, 0.6, 0.1),
    0.22: (0.85, 0.2, 0.02),
    0.5: (0.42, 0.015, 0.07),
    1.0: (0.05, 0.005, 0.13),
}
_PATH_RADIUS_M = 0.004


def ramp_colours(shares: Floats) -> Floats:
    return np.column_stack(
        [np.interp(shares, list(RAMP), channel) for channel in zip(*RAMP.values(), strict=True)] + [1 + 0 * shares]
    )


def activity_material(name: str, glow: float = 0.2) -> bpy.types.Material:
    made = material(name, RAMP[0.0], 0.55)
    colour, shader = made.node_tree.nodes.new("ShaderNodeAttribute"), shader_of(made)
    colour.attribute_name = COLOUR
    for name in ("Base Color", "Emission Color"):
        made.node_tree.links.new(colour.outputs["Color"], shader.inputs[name])
    shader.inputs["Emission Strength"].default_value = glow
    return made


def activations_object(activations: Floats, timeline: Timeline) -> bpy.types.Object:
    """A point for each muscle, whose x is its activation. Its gain scales that, and is 0 where it is not chosen."""
    owner = flipbook("Activations", activations[..., None] * [1, 0, 0], timeline)
    owner.data.attributes.new(GAIN, "FLOAT", "POINT")
    return owner


def colour_skin(
    skin: bpy.types.Object, influences: Floats, activations: bpy.types.Object, surface: bpy.types.Material
) -> None:
    """Equation 5, summed. Each vertex lists only the muscles that reach it, as pairs of number and share."""
    tree = Tree(skin, "Muscle Activity")
    skin.modifiers.move(len(skin.modifiers) - 1, 0)  # so that subdividing blends colours, not the muscles' numbers
    muscles, forces, total = (
        tree.geometry_of(activations),
        tree.math("MULTIPLY", _activation(tree), tree.attribute(GAIN)),
        0.0,
    )
    order = np.argsort(-influences, axis=1)[:, : max(int(np.count_nonzero(influences, axis=1).max()), 1)]
    for slot, (numbers, shares) in enumerate(
        zip(order.T, np.take_along_axis(influences, order, axis=1).T, strict=True)
    ):
        pairs = skin.data.attributes.new(f"muscle {slot}", "FLOAT2", "POINT")
        pairs.data.foreach_set("vector", np.column_stack([numbers, shares]).astype(np.float32).ravel())
        number, share, _ = tree.split(tree.attribute(f"muscle {slot}", "FLOAT_VECTOR"))
        total = tree.math("MULTIPLY_ADD", tree.sampled(muscles, forces, number), share, total)
    _paint(tree, skin, total, surface)
    tree.finish()


def paths_object(
    paths_m: list[Floats], timeline: Timeline, activations: bpy.types.Object, surface: bpy.types.Material
) -> bpy.types.Object:
    """Tubes, coloured by activation alone."""
    numbers = np.repeat(np.arange(len(paths_m)), [each.shape[1] for each in paths_m])
    edges = np.flatnonzero(np.diff(numbers) == 0)[:, None] + np.arange(2)
    owner = flipbook("Muscle Paths", np.hstack(paths_m), timeline, edges.tolist())
    owner.data.attributes.new("muscle", "FLOAT", "POINT").data.foreach_set("value", numbers.astype(np.float32))
    tree = Tree(owner, "Muscle Paths")
    muscles, number = tree.geometry_of(activations), tree.attribute("muscle")
    tree.then(
        "GeometryNodeDeleteGeometry",
        {"Selection": tree.math("LESS_THAN", tree.sampled(muscles, tree.attribute(GAIN), number), 1e-12)},
    )
    tree.then("GeometryNodeMergeByDistance", {"Distance": 1e-6})
    tree.then("GeometryNodeMeshToCurve", {})
    ring = tree.node("GeometryNodeCurvePrimitiveCircle", named={"Resolution": 6, "Radius": _PATH_RADIUS_M})
    tree.then("GeometryNodeCurveToMesh", {"Profile Curve": ring.outputs[0]})
    _paint(tree, owner, tree.sampled(muscles, _activation(tree), number), surface)
    tree.finish()
    return owner


def add_colours(mesh: bpy.types.Mesh, colours: Floats) -> None:
    """As the mesh's active colours, which the solid viewport shows."""
    mesh.color_attributes.new(COLOUR, "FLOAT_COLOR", "POINT").data.foreach_set(
        "color", colours.astype(np.float32).ravel()
    )
    mesh.color_attributes.active_color_name = mesh.color_attributes.default_color_name = COLOUR


def _activation(tree: Tree) -> Socket:
    return tree.split(tree.node("GeometryNodeInputPosition").outputs[0])[0]


def _paint(tree: Tree, owner: bpy.types.Object, share: Socket, surface: bpy.types.Material) -> None:
    add_colours(owner.data, ramp_colours(np.zeros(len(owner.data.vertices))))
    tree.store(ACTIVITY, share, "FLOAT")
    ramp = tree.node("ShaderNodeValToRGB", tree.attribute(ACTIVITY))
    for place, colour in RAMP.items():
        stops = ramp.color_ramp.elements
        (stops[0] if place == 0 else stops[-1] if place == 1 else stops.new(place)).color = (*colour, 1)
    tree.store(COLOUR, ramp.outputs["Color"], "FLOAT_COLOR")
    tree.then("GeometryNodeSetMaterial", {"Material": surface})
