"""The one draw handler. It is there only while an overlay is on, and loads an overlay's code only then."""

import bpy
from bpy.app.handlers import persistent

from ..core.errors import TrueTakeError
from ..scene.datablocks.memory import played
from ..scene.review.properties import overlay_watchers, shows_overlay
from ..scene.stored.selection import active_rig

_draw_handlers: list[object] = []
_AFTER = ("load_post", "load_post_fail", "undo_post", "redo_post")  # each may switch an overlay, with no word of it


def register() -> None:
    overlay_watchers.append(_follow)
    bpy.app.handlers.load_pre.append(_remove)
    for event in _AFTER:
        getattr(bpy.app.handlers, event).append(_follow)
    bpy.app.timers.register(_follow)  # the open file cannot be read while an extension is being enabled


def unregister() -> None:
    if bpy.app.timers.is_registered(_follow):
        bpy.app.timers.unregister(_follow)
    for event in _AFTER:
        getattr(bpy.app.handlers, event).remove(_follow)
    bpy.app.handlers.load_pre.remove(_remove)
    overlay_watchers.remove(_follow)
    _remove()


def is_drawing() -> bool:
    return bool(_draw_handlers)


@persistent
def _follow(*_event: object) -> None:
    _remove()
    if any(each.type == "ARMATURE" and shows_overlay(each.truetake) for each in bpy.data.objects):
        _draw_handlers.append(bpy.types.SpaceView3D.draw_handler_add(_draw, (), "WINDOW", "POST_PIXEL"))
        bpy.app.handlers.depsgraph_update_post.append(_notice_edits)


@persistent
def _remove(*_event: object) -> None:
    if _draw_handlers:
        bpy.types.SpaceView3D.draw_handler_remove(_draw_handlers.pop(), "WINDOW")
        bpy.app.handlers.depsgraph_update_post.remove(_notice_edits)
        played.forget()


def _notice_edits(_scene: bpy.types.Scene, depsgraph: bpy.types.Depsgraph) -> None:
    """Playback does not come this way, only edits."""
    if depsgraph.id_type_updated("OBJECT") or depsgraph.id_type_updated("ACTION"):
        played.forget()


def _draw() -> None:
    context = bpy.context
    rig = active_rig(context)
    if rig is None or not shows_overlay(rig.truetake) or not context.space_data.overlay.show_overlays:
        return
    from . import charts, ghost, plots, sphere

    stored = rig.truetake
    try:
        if stored.review.show_ghost:
            ghost.draw_ghost(context, rig)
        if stored.review.plot != "NONE":
            charts.draw_chart(context, plots.chart_of(context, rig))
    except TrueTakeError as error:
        charts.draw_message(context, str(error))
    if stored.review.show_names:
        ghost.draw_sensor_names(context, stored)
    if stored.show_sphere:
        sphere.draw_spheres(context, stored)
