"""Asks Blender what a rig does at some frames, where more than one action's keys have a say."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import bpy
import numpy as np

from ...core.arrays import Floats


class Evaluated(NamedTuple):
    values: dict[str, Floats]  # by data path: (frames, width)
    matrices: Floats  # (frames, 1 + bones, 4, 4): the object's and then each wanted bone's, in the world


@contextmanager
def evaluating(rig: bpy.types.Object, scene: bpy.types.Scene) -> Iterator[None]:
    """Within it, frames can be set quickly, and the whole stack plays. All is put back afterwards."""
    now, animation = (scene.frame_current, scene.frame_subframe), rig.animation_data
    toggled = [each for each in scene.objects if each.type == "MESH" and not (each.hide_viewport or each.library)]
    selected, was_tweaked = list(bpy.context.view_layer.objects.selected), bool(animation and animation.use_tweak_mode)
    toggled += [rig] * rig.hide_viewport
    try:
        for each in toggled:
            each.hide_viewport = not each.hide_viewport
        if was_tweaked:
            animation.use_tweak_mode = False
        yield
    finally:
        if was_tweaked:
            animation.use_tweak_mode = True
        for each in toggled:
            each.hide_viewport = not each.hide_viewport
        scene.frame_set(now[0], subframe=now[1])
        for each in selected:
            each.select_set(True)


def evaluated(
    rig: bpy.types.Object, scene: bpy.types.Scene, frames: Floats, paths: Collection[str], bones: Sequence[str]
) -> Evaluated:
    """These properties' values and these bones' matrices. Call it within `evaluating`."""
    posed, rows = rig.pose.bones, [rig.pose.bones.find(name) for name in bones]
    values: dict[str, list[object]] = {path: [] for path in paths}
    matrices, flat = np.empty((len(frames), 1 + len(bones), 4, 4)), np.empty(16 * len(posed), dtype=np.float32)
    for row, frame in enumerate(frames.tolist()):
        scene.frame_set(int(frame // 1), subframe=frame % 1)
        posed.foreach_get("matrix", flat)
        matrices[row, 0] = rig.matrix_world
        matrices[row, 1:] = matrices[row, 0] @ flat.reshape(-1, 4, 4)[rows].swapaxes(1, 2)
        for path, own in values.items():
            value = rig.path_resolve(path)
            own.append(value[:] if hasattr(value, "__len__") else (value,))
    return Evaluated({path: np.array(own, dtype=float) for path, own in values.items()}, matrices)
