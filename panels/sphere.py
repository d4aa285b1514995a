"""Draws the chosen joint's Motion Sphere in the viewport's corner, source beside result."""

from dataclasses import dataclass
from typing import Any

import bpy
import gpu
import numpy as np

from ..core.anatomy.joints import JOINTS
from ..core.anatomy.sphere import BEYOND_COLOUR, COMPASS, TWIST_COLOURS, Sphere, bead_frames, sphere_facing
from ..core.arrays import Floats
from ..scene.datablocks.columns import stored_column
from ..scene.datablocks.memory import Memory
from ..scene.stored.joints import limits_of
from ..scene.stored.selection import chosen_joint
from .canvas import CARD, NOW, Shapes, box, discs, text

_RADIUS_PX, _PITCH = 125, 2.7  # the pitch is between the two centres, in radii
_LEFT, _BOTTOM, _TOP = -1.4, -1.78, 1.5
_BARRED, _ALLOWED = (0.2, 0.21, 0.24, 1), (0.76, 0.8, 0.84, 1)
_GRID, _PATH, _INK = (0.45, 0.48, 0.53, 0.45), (0.0, 0.55, 0.5), (0.03, 0.03, 0.03, 1)
_KEY = (1.0, 0.85, 0.1, 1)
_FAR_SIDE_ALPHA = 0.25
_LEGEND_X = (-0.2, 0.25, 0.7, 1.3, 2.5, 3.0)


@dataclass(frozen=True, eq=False)
class _Picture:
    sphere: Sphere
    angles_rad: tuple[Floats, ...]  # source, result
    globe: list[Shapes]
    paths: list[list[Shapes]]


_pictures = Memory()


def draw_spheres(context: bpy.types.Context, stored: Any) -> None:
    item = chosen_joint(stored)
    if item is None or stored.angles is None or f"{item.name} before" not in stored.angles.attributes:
        return
    key = (stored.angles.session_uid, item.name, limits_of(item), stored.sphere_turn, stored.sphere_tilt)
    picture, scale = _pictures.recall(key, lambda: _picture(stored, item)), context.preferences.system.ui_scale
    radius_px = min(_RADIUS_PX * scale, context.region.width / 9, context.region.height / 5)
    origin_px = np.array([64 * scale - _LEFT * radius_px, 12 * scale - _BOTTOM * radius_px])
    with gpu.matrix.push_pop():
        gpu.matrix.translate(origin_px.tolist())
        gpu.matrix.scale_uniform(radius_px)
        box(_LEFT, _BOTTOM, _PITCH - _LEFT, _TOP, CARD).draw(scale)
        _legend().draw(scale)
        for side in range(2):
            for shapes in (*picture.globe, *picture.paths[side], *_markers(context, stored, picture, side)):
                shapes.draw(scale)
            gpu.matrix.translate((_PITCH, 0))
    for words, x, y, alpha in _labels(context, stored, picture):
        text(
            words, origin_px[0] + radius_px * x, origin_px[1] + radius_px * y, max(radius_px / 11, 9), (1, 1, 1, alpha)
        )


def _picture(stored: Any, item: Any) -> _Picture:
    both = tuple(stored_column(stored.angles, f"{item.name} {when}") for when in ("before", "after"))
    sphere = sphere_facing(JOINTS[item.name], limits_of(item), np.vstack(both), stored.sphere_turn, stored.sphere_tilt)
    globe = [
        discs(np.zeros((1, 2)), 1, _BARRED, 96),
        Shapes(sphere.allowed_triangles(), _ALLOWED),
        Shapes(sphere.grid_lines(), _GRID, 1),
    ]
    paths = []
    for angles_rad in both:
        points = sphere.points(angles_rad)
        alphas, beads = np.where(points[:, 2:] > 0, 1.0, _FAR_SIDE_ALPHA), bead_frames(points)
        line = Shapes(
            np.stack([points[:-1], points[1:]], axis=1), np.hstack([np.tile(_PATH, (len(points), 1)), alphas])[1:], 1.5
        )
        rims = discs(points[beads], 0.024, np.multiply(_INK, alphas[beads]))
        paths.append(
            [
                line,
                rims,
                discs(points[beads], 0.018, np.hstack([sphere.twist_colours(angles_rad[beads]), alphas[beads]])),
            ]
        )
    return _Picture(sphere, both, globe, paths)


def _sample(stored: Any, picture: _Picture, time_s: float) -> int:
    return int(np.clip(round(time_s * stored.rate_hz), 0, len(picture.angles_rad[0]) - 1))


def _now(context: bpy.types.Context, stored: Any, picture: _Picture) -> int:
    return _sample(stored, picture, (context.scene.frame_current_final - stored.first_frame) / stored.fps)


def _markers(context: bpy.types.Context, stored: Any, picture: _Picture, side: int) -> list[Shapes]:
    """The current frame, and each key: where it lies in the source, and where it asks the result to be."""
    keys_rad = [
        picture.angles_rad[0][_sample(stored, picture, edit.time_s)] + side * np.radians(edit.change_deg[:])
        for edit in stored.joint_edits
        if edit.joint == picture.sphere.joint.name
    ]
    keys = picture.sphere.points(np.reshape(keys_rad, (-1, 3))) if keys_rad else np.empty((0, 3))
    now = picture.sphere.points(picture.angles_rad[side][[_now(context, stored, picture)]])
    return [
        discs(now, 0.055, _INK, 20),
        discs(now, 0.042, NOW, 20),
        discs(keys, 0.06, _INK, 4),
        discs(keys, 0.044, _KEY, 4),
    ]


def _legend() -> Shapes:
    colours = np.column_stack([np.vstack([TWIST_COLOURS, BEYOND_COLOUR, NOW[:3], _KEY[:3]]), np.ones(6)])
    return discs(np.column_stack([_LEGEND_X, np.full(6, -1.48)]), 0.04, colours)


def _labels(context: bpy.types.Context, stored: Any, picture: _Picture) -> list[tuple[str, float, float, float]]:
    joint, limits = picture.sphere.joint, picture.sphere.limits
    low, high = limits.low_deg[2], limits.high_deg[2]
    captions = (f"{low:.0f}°", f"{(low + high) / 2:.0f}°", f"{high:.0f}°", "too far", "now", "key")
    labels = [
        (f"{joint.labels[2]}:", -0.85, -1.56, 1.0),
        *((each, x, -1.64, 0.8) for each, x in zip(captions, _LEGEND_X, strict=True)),
    ]
    for side, title in enumerate(("source", "result")):
        now_deg = np.degrees(picture.angles_rad[side][_now(context, stored, picture)])
        labels.append((f"{joint.label}, {title}", side * _PITCH, 1.35, 1.0))
        labels.append(
            (
                "   ".join(f"{name} {round(angle)}°" for name, angle in zip(joint.labels, now_deg, strict=True)),
                side * _PITCH,
                -1.27,
                0.8,
            )
        )
        for name, direction in COMPASS.items():
            x, y, depth = picture.sphere.view @ direction
            if depth > -0.3 or np.hypot(x, y) > 0.3:
                outwards = 1.14 / np.hypot(x, y) if depth < 0.3 else 1.0  # past the rim, a label points the way
                labels.append(
                    (name, side * _PITCH + x * outwards * 1.04, y * outwards * 0.97, 1.0 if depth > -0.3 else 0.5)
                )
    return labels
