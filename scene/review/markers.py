"""Timeline markers at the impacts. The user's own markers are left alone."""

from typing import Any

import bpy

from ..stored.decisions import is_doubtful

_OURS = "◆ "  # known by their names, as Blender 5 keeps no custom properties on a marker


def has_markers(scene: bpy.types.Scene) -> bool:
    return any(marker.name.startswith(_OURS) for marker in scene.timeline_markers)


def add_markers(stored: Any, scene: bpy.types.Scene) -> None:
    remove_markers(scene)
    for impact in stored.impacts:
        if not impact.mute:
            name = (
                f"{_OURS}{impact.sensor or 'impact'}{' inferred' * bool(impact.inferred)}{' ?' * is_doubtful(impact)}"
            )
            scene.timeline_markers.new(name, frame=round(impact.frame)).select = False


def remove_markers(scene: bpy.types.Scene) -> None:
    for marker in [marker for marker in scene.timeline_markers if marker.name.startswith(_OURS)]:
        scene.timeline_markers.remove(marker)
