"""Draws on the figure: the source's skeleton over the result's, and the sensors' names."""

from typing import Any

import bpy
import numpy as np

from ..core.arrays import Floats
from ..core.motion.skeleton import Skeleton
from ..scene.review.playback import Playback
from .canvas import CARD, RESULT, SOURCE, Shapes, discs, text


def draw_ghost(context: bpy.types.Context, rig: bpy.types.Object) -> None:
    stored, playback, scale = rig.truetake, Playback(rig, context.scene), context.preferences.system.ui_scale
    skeleton = playback.outline.rig.skeleton
    joints = _drawn_joints(skeleton, playback.outline.parts)
    # One more point for each bone that carries no other: its tip.
    leaves = [joint for joint in joints if joint not in {skeleton.parents[each] for each in joints}]
    links = [(joints.index(skeleton.parents[j]), row) for row, j in enumerate(joints) if skeleton.parents[j] in joints]
    links += [(joints.index(joint), len(joints) + row) for row, joint in enumerate(leaves)]
    source_m, result_m = playback.points_m(joints, leaves)
    ghost_m = result_m + stored.review.magnify * (source_m - result_m)
    ghost, result = (_on_screen(context, each / playback.outline.unit.length_m) for each in (ghost_m, result_m))
    for points, colour, width_px in ((result, RESULT, 2.0), (ghost, SOURCE, 2.5)):
        lines = points[np.array(links)]
        lines, points = lines[np.isfinite(lines).all(axis=(1, 2))], points[np.isfinite(points[:, 0])]
        for shapes in (
            Shapes(lines, CARD, width_px + 2.5),
            Shapes(lines, colour, width_px),
            discs(points, 3.5 * scale, colour),
        ):
            shapes.draw(scale)
    apart_m = np.linalg.norm(source_m - result_m, axis=1)
    magnified = f", drawn {stored.review.magnify:g} times as far" * (stored.review.magnify != 1)
    caption = f"The source, in blue, is up to {1000 * apart_m.max():.1f} mm away{magnified}"
    text(caption, context.region.width / 2, 16 * scale, 12 * scale)


def draw_sensor_names(context: bpy.types.Context, stored: Any) -> None:
    """In white with an outline, as Blender's own names of objects are black on any background."""
    scale = context.preferences.system.ui_scale
    for sensor in (each for each in stored.sensors if each.locator and each.locator.visible_get()):
        x_px, y_px = _on_screen(context, np.array([sensor.locator.matrix_world.translation]))[0]
        if np.isfinite(x_px):
            text(sensor.name, x_px + 10 * scale, y_px, 12 * scale, anchor=0)


def _drawn_joints(skeleton: Skeleton, parts: dict[str, int]) -> list[int]:
    """The body from the pelvis on, with its toes and without its fingers. On a rig that is no body, every bone."""
    feet = [joint for part, joint in parts.items() if part.startswith("foot")]
    toes = [joint for joint, parent in enumerate(skeleton.parents) if parent in feet]
    joints = skeleton.with_ancestors([*parts.values(), *toes] if len(parts) > 2 else range(len(skeleton.names)))
    above = skeleton.lineage(parts["pelvis"])[:-1] if "pelvis" in parts else [0]
    return [joint for joint in joints if joint not in above]


def _on_screen(context: bpy.types.Context, points: Floats) -> Floats:
    """NaN behind the viewer."""
    clip = np.column_stack([points, np.ones(len(points))]) @ np.array(context.region_data.perspective_matrix).T
    depths = np.where(clip[:, 3:] > 1e-6, clip[:, 3:], np.nan)
    return np.asarray((clip[:, :2] / depths + 1) / 2 * [context.region.width, context.region.height])
