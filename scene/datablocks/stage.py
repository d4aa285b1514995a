"""The demo's running track, light and camera."""

import bpy
import numpy as np
from mathutils import Vector

from ...core.arrays import Floats
from ..animation import curves
from ..animation.actions import assign, new_clip
from .meshes import Colour, add_object, material, mesh_of

_CAMERA_FROM_M = np.array([7.0, -1.6, 0.5])
_SKY = (0.36, 0.5, 0.72)


def add_track(length_m: float) -> None:
    def add_flats(name: str, colour: Colour, height_m: float, boxes_m: list[tuple[float, float, float, float]]) -> None:
        corners = [(x, y, height_m) for x0, x1, y0, y1 in boxes_m for x, y in ((x0, y0), (x1, y0), (x1, y1), (x0, y1))]
        faces = np.arange(len(corners)).reshape(-1, 4)
        add_object(name, mesh_of(name, np.array(corners), faces, material(name, colour, 0.9))).hide_select = True

    far_m, near_m = -length_m - 30, 30.0
    add_flats("Ground", (0.09, 0.13, 0.16), -0.01, [(-300, 300, -300, 300)])
    add_flats("Track", (0.04, 0.16, 0.36), 0.0, [(-4.4, 2.0, far_m, near_m)])
    lanes = [(x - 0.025, x + 0.025, far_m, near_m) for x in np.arange(-4.2, 2.0, 1.2)]
    metres = [
        (x - 0.12, x + 0.12, y - 0.02, y + 0.02) for y in range(1, -round(length_m) - 4, -1) for x in (-0.455, 0.455)
    ]
    add_flats("Lines", (0.85, 0.87, 0.9), 0.002, [*lanes, *metres])


def add_light(scene: bpy.types.Scene, sky: Colour = _SKY) -> None:
    sun = add_object("Sun", bpy.data.lights.new("Sun", "SUN"))
    sun.data.energy, sun.data.angle = 2.2, 0.12
    scene.view_settings.view_transform = "Standard"
    sun.location, sun.rotation_euler = (0, 6, 8), (0.75, 0.0, 0.5)
    world = scene.world = bpy.data.worlds.new("Sky")
    world.color = sky
    if bpy.app.version < (5, 0, 0):
        world.use_nodes = True
    background = next(node for node in world.node_tree.nodes if node.type == "BACKGROUND")
    background.inputs["Color"].default_value = (*sky, 1.0)


def add_following_camera(scene: bpy.types.Scene, frames: Floats, watched_m: Floats, from_m: Floats) -> bpy.types.Object:
    camera = scene.camera = add_object("Camera", bpy.data.cameras.new("Camera"))
    camera.data.lens, camera.data.passepartout_alpha = 36, 0.0
    camera.rotation_euler = Vector(-from_m).to_track_quat("-Z", "Y").to_euler()
    clip = new_clip("Camera", camera)
    for axis, values in enumerate((watched_m + from_m).T):
        curves.write_linear(clip.curve("location", axis, "Object Transforms"), frames, values)
    assign(camera, clip)
    return camera


def add_camera(scene: bpy.types.Scene, frames: Floats, watched_m: Floats, caption: str) -> None:
    camera = add_following_camera(scene, frames, watched_m, _CAMERA_FROM_M)
    text = add_object("Caption", bpy.data.curves.new("Caption", "FONT"), camera)
    text.data.body, text.data.size, text.data.align_x = caption, 0.02, "CENTER"
    text.data.materials.append(material("Caption", (1.0, 1.0, 1.0)))
    text.location, text.visible_shadow, text.hide_select = (0, -0.262, -1), False, True


def add_label(camera: bpy.types.Object, words: str, place_m: Floats) -> None:
    """Words that go along with the demo's camera, at this place from the point that it watches."""
    text = add_object(f"Label {words}", bpy.data.curves.new("Label", "FONT"), camera)
    text.data.body, text.data.size, text.data.align_x = words, 0.16, "CENTER"
    text.data.materials.append(bpy.data.materials.get("Caption"))
    text.location = Vector(place_m - _CAMERA_FROM_M) @ camera.rotation_euler.to_matrix()
    text.visible_shadow, text.hide_select = False, True


def frame_viewports(screens: list[bpy.types.Screen]) -> None:
    for area in (area for screen in screens for area in screen.areas if area.type == "VIEW_3D"):
        space = area.spaces.active
        space.region_3d.view_perspective, space.region_3d.view_camera_zoom = "CAMERA", 28
