"""What a window shows once something has come into its scene."""

from collections.abc import Iterator
from contextlib import contextmanager

import bpy
import numpy as np
from mathutils import Vector

from .rollback import all_or_nothing
from .stage import frame_viewports

EXAMPLE = "truetake_example"  # on an example's scene: the name of the scene that was left for it
_COLOURS_WERE = "truetake_colours_were"  # on a screen
_VIEW_DISTANCE = 2.4  # in sizes of the rig


def window_of(context: bpy.types.Context) -> bpy.types.Window:
    """The context's window, or else the first, as a script may have none."""
    return context.window or context.window_manager.windows[0]


@contextmanager
def example_scene(window: bpy.types.Window, name: str) -> Iterator[bpy.types.Scene]:
    """Shows a new scene through its camera. If building it fails or is stopped, the earlier scene comes back."""
    earlier, scene = window.scene, bpy.data.scenes.new(name)
    window.scene, scene[EXAMPLE] = scene, earlier.get(EXAMPLE, earlier.name)
    try:
        with all_or_nothing(scene):
            yield scene
    except BaseException:
        window.scene = earlier
        bpy.data.scenes.remove(scene)
        raise
    frame_viewports([window.screen])
    _frame_timelines(window)
    _follow_scene(window)


@contextmanager
def users_scene(context: bpy.types.Context) -> Iterator[bpy.types.Scene]:
    """The current scene, unless that is an example: then the one that was left for it, or a new one."""
    if EXAMPLE not in (example := context.scene):
        yield example
        return
    window, own = window_of(context), bpy.data.scenes.get(example[EXAMPLE])
    is_new = own is None or EXAMPLE in own
    window.scene = scene = bpy.data.scenes.new("Scene") if is_new else own
    try:
        yield scene
    except BaseException:
        window.scene = example
        bpy.data.batch_remove([scene] * is_new)
        raise
    _follow_scene(window)


def frame_rig(context: bpy.types.Context, armature: bpy.types.Object) -> None:
    """Centres the viewports on the rig as it is posed, and fits the scene's range into the timelines."""
    if bpy.app.background:
        return
    window, depsgraph = window_of(context), context.evaluated_depsgraph_get()
    posed = armature.evaluated_get(depsgraph)
    bones = [each for each in posed.pose.bones if each.parent] or posed.pose.bones  # a root may stay at the origin
    skins = [each.evaluated_get(depsgraph) for each in armature.children if each.find_armature()]
    ends = np.array(
        [posed.matrix_world @ end for bone in bones for end in (bone.head, bone.tail)]
        + [skin.matrix_world @ Vector(corner) for skin in skins for corner in skin.bound_box]
    )
    for view in (area.spaces.active.region_3d for area in window.screen.areas if area.type == "VIEW_3D"):
        view.view_perspective = "PERSP" if view.view_perspective == "CAMERA" else view.view_perspective
        view.view_location = (ends.min(axis=0) + ends.max(axis=0)) / 2
        view.view_distance = _VIEW_DISTANCE * max(np.ptp(ends, axis=0).max(), 0.01)
    _frame_timelines(window)
    _hide_startup_cube(window.scene)


def _frame_timelines(window: bpy.types.Window) -> None:
    for area in (each for each in window.screen.areas if each.type == "DOPESHEET_EDITOR" and not bpy.app.background):
        region = next(each for each in area.regions if each.type == "WINDOW")
        with bpy.context.temp_override(window=window, area=area, region=region):
            bpy.ops.anim.scene_range_frame()


def _hide_startup_cube(scene: bpy.types.Scene) -> None:
    """A take would stand inside it. Only in a file that was never saved, and only while the cube is as it came."""
    cube = scene.objects.get("Cube")
    if bpy.data.filepath or cube is None or cube.type != "MESH" or cube.modifiers or not cube.visible_get():
        return
    cube.hide_set(cube.matrix_world.is_identity and len(cube.data.vertices) == 8 and cube.dimensions[:] == (2, 2, 2))


def borrow_colours(screen: bpy.types.Screen) -> None:
    """Its solid viewports show the colours of vertices, and get their own setting back in a scene with no muscles."""
    for shading in _shadings(screen):
        if shading.color_type != "VERTEX":
            screen[_COLOURS_WERE], shading.color_type = shading.color_type, "VERTEX"
    bpy.msgbus.clear_by_owner(_COLOURS_WERE)
    bpy.msgbus.subscribe_rna(key=(bpy.types.Window, "scene"), owner=_COLOURS_WERE, args=(), notify=_follow_scenes)


def _follow_scenes() -> None:
    for window in bpy.context.window_manager.windows:
        _follow_scene(window)


def _follow_scene(window: bpy.types.Window) -> None:
    has_colours = any(e.type == "ARMATURE" and e.truetake.opensim.muscles for e in window.scene.objects)
    for shading in _shadings(window.screen) if _COLOURS_WERE in window.screen else ():
        if has_colours or shading.color_type == "VERTEX":
            shading.color_type = "VERTEX" if has_colours else window.screen[_COLOURS_WERE]


def _shadings(screen: bpy.types.Screen) -> list[bpy.types.View3DShading]:
    return [area.spaces.active.shading for area in screen.areas if area.type == "VIEW_3D"]
