"""A colour bar that stands beside the figure, as objects, so that renders have it too."""

import bpy
import numpy as np

from ..datablocks.meshes import add_object, material, mesh_of, shader_of
from .glow import activity_material, add_colours, ramp_colours

_HEIGHT_M, _WIDTH_M, _BESIDE_M, _LETTER_M = 0.9, 0.06, 0.85, 0.062
_SHARES = (0.0, 0.25, 0.5, 0.75, 1.0)
_SHARE = "truetake_share"


def add_legend(armature: bpy.types.Object, follows: str, camera: bpy.types.Object | None) -> bpy.types.Object:
    shares = np.repeat(np.linspace(0, 1, 101), 2)
    corners_m = np.column_stack(
        [_BESIDE_M + _WIDTH_M * (np.arange(len(shares)) % 2), 0 * shares, 0.5 + _HEIGHT_M * shares]
    )
    faces = 2 * np.arange(100)[:, None] + np.array([0, 1, 3, 2])
    legend = add_object(
        "Legend", mesh_of("Legend", corners_m, faces, _flat(activity_material("Legend", 1.0))), armature
    )
    add_colours(legend.data, ramp_colours(shares))
    beside = legend.constraints.new("COPY_LOCATION")
    beside.target, beside.subtarget, beside.use_z = armature, follows, False
    if camera is not None:
        face(legend, camera)
    ink = material("Legend Text", (0.9, 0.9, 0.9))
    shader_of(ink).inputs["Emission Strength"].default_value = 0.6
    for share in (*_SHARES, None):
        label = add_object("Legend Text", bpy.data.curves.new("Legend Text", "FONT"), legend)
        label.data.size, label.data.align_y, label.rotation_euler[0] = _LETTER_M, "CENTER", np.pi / 2
        label.data.materials.append(ink)
        if share is None:
            label.data.body, place_m = "Muscle force", (_BESIDE_M, 0.6 + _HEIGHT_M)
        else:
            label[_SHARE], place_m = share, (_BESIDE_M + 1.4 * _WIDTH_M, 0.5 + _HEIGHT_M * share)
        label.data.offset_x, label.data.offset_y = place_m  # a moved object would get a dashed line to its parent
        label.visible_shadow = legend.visible_shadow = False
    return legend


def face(legend: bpy.types.Object, camera: bpy.types.Object) -> None:
    facing = legend.constraints.new("LOCKED_TRACK")
    facing.target, facing.track_axis, facing.lock_axis = camera, "TRACK_NEGATIVE_Y", "LOCK_Z"


def label_legend(legend: bpy.types.Object, normaliser_n: float) -> None:
    for label in legend.children:
        if _SHARE in label:
            label.data.body = f"{label[_SHARE] * normaliser_n:,.0f} N"


def _flat(surface: bpy.types.Material) -> bpy.types.Material:
    """Its own colours, whatever the light."""
    shader = shader_of(surface)
    surface.node_tree.links.remove(shader.inputs["Base Color"].links[0])
    shader.inputs["Base Color"].default_value, shader.inputs["Specular IOR Level"].default_value = (0, 0, 0, 1), 0
    return surface
