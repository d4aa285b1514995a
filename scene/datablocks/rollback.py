"""Leaves the file as it was when something fails half way."""

from collections.abc import Iterator
from contextlib import contextmanager

import bpy

_KINDS = (
    "objects",
    "armatures",
    "actions",
    "meshes",
    "materials",
    "images",
    "cameras",
    "lights",
    "collections",
    "node_groups",
    "curves",
    "worlds",
)


def datablocks() -> set[bpy.types.ID]:
    return {each for kind in _KINDS for each in getattr(bpy.data, kind)}


@contextmanager
def all_or_nothing(scene: bpy.types.Scene) -> Iterator[set[bpy.types.ID]]:
    """Gives the datablocks that there were before. On an error, newer ones are removed and the timing is put back."""
    before, objects = datablocks(), bpy.context.view_layer.objects
    timing = (scene.render.fps, scene.render.fps_base, scene.frame_start, scene.frame_end)
    active, selected = objects.active, list(objects.selected)
    try:
        yield before
    except BaseException:
        bpy.data.batch_remove(datablocks() - before)
        scene.render.fps, scene.render.fps_base, scene.frame_start, scene.frame_end = timing
        objects.active = active
        for each in selected:
            each.select_set(True)
        raise
