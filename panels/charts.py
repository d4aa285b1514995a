"""Draws curves over time, with axes, along the top of the viewport, which leaves the feet in view."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import bpy
import numpy as np

from ..core.arrays import Floats
from ..core.page.plot import Axis
from .canvas import CARD, NOW, Colour, Shapes, box, polyline, text

_GRID, _SOFT, _BARRED = (1, 1, 1, 0.04), (1, 1, 1, 0.7), (0.95, 0.1, 0.6, 0.07)
_GIZMOS_PX, _VIEW_NAME_PX, _PANE_PX = 105, 46, 110
_TEXT_PX, _LEFT_PX, _HEAD_PX, _FOOT_PX, _PANE_GAP_PX, _EDGE_PX = 11, 46, 24, 22, 18, 12


class Curve(NamedTuple):
    label: str
    values: Floats
    colour: Colour
    width_px: float = 1.5


@dataclass(frozen=True, eq=False)
class Pane:
    label: str  # with its unit
    curves: list[Curve]
    low: float
    high: float
    allowed: tuple[float, float] | None = None  # what lies outside is tinted
    level: float | None = None  # a dashed line


@dataclass(frozen=True, eq=False)
class Chart:
    title: str
    frames: Floats
    now_frame: float
    span_frames: float
    fps: float
    panes: list[Pane]
    marks: list[tuple[float, str, Colour]] = field(default_factory=list)  # frame, caption


def draw_chart(context: bpy.types.Context, chart: Chart) -> None:
    """Its panes stand side by side, so that three cover no more of the figure than one."""
    scale, (left, right, ceiling) = context.preferences.system.ui_scale, _free_px(context)
    size, top = _TEXT_PX * scale, ceiling - _HEAD_PX * scale
    bottom = top - min(_PANE_PX * scale, 0.2 * context.region.height)
    box(left, bottom - _FOOT_PX * scale, right, ceiling, CARD).draw(scale)
    _draw_heading(chart, left + size, right - size, top + _HEAD_PX * scale / 2, scale)
    text("Frame", left + size / 2, bottom - size, size, _SOFT, 0)
    edges = np.linspace(left, right - size, len(chart.panes) + 1)
    for pane, (start, end) in zip(chart.panes, pairwise(edges), strict=True):
        _draw_timed(chart, pane, (start + _LEFT_PX * scale, bottom, end, top - _PANE_GAP_PX * scale), scale)


def _draw_timed(chart: Chart, pane: Pane, corners: tuple[float, float, float, float], scale: float) -> None:
    (left, bottom, right, top), size = corners, _TEXT_PX * scale
    first, last = chart.now_frame + np.array([-0.5, 0.5]) * chart.span_frames

    def xs(frames: Floats) -> Floats:
        return np.interp(frames, [first, last], [left, right])

    ticks = Axis(first, last, "").ticks(max(int((right - left) / (70 * scale)), 2))
    ticks = ticks[xs(ticks) > left + size]
    Shapes(_uprights(xs(ticks), bottom, top), _GRID, 1).draw(scale)
    for frame, x in zip(ticks, xs(ticks), strict=True):
        text(f"{frame:.8g}", x, bottom - size, size, _SOFT)
    _draw_pane(pane, xs(chart.frames), corners, scale)
    for frame, caption, colour in chart.marks:
        if left + 10 * size < (x := float(xs(np.array(frame)))) < right - size:
            text(caption, x, top + _PANE_GAP_PX * scale / 2, size, colour)
    Shapes(_uprights(np.array([(left + right) / 2]), bottom, top), NOW, 1).draw(scale)


def draw_message(context: bpy.types.Context, message: str) -> None:
    scale, (left, right, top) = context.preferences.system.ui_scale, _free_px(context)
    box(left, top - _HEAD_PX * scale, right, top, CARD).draw(scale)
    text(message, (left + right) / 2, top - _HEAD_PX * scale / 2, _TEXT_PX * scale)


def _free_px(context: bpy.types.Context) -> tuple[float, float, float]:
    """Left, right and top. The toolbar, sidebar and headers float over the viewport, as do its text and gizmos."""
    system, regions = context.preferences.system, {each.type: each for each in context.area.regions}
    floating, scale = float(system.use_region_overlap), system.ui_scale
    headers = sum(regions[name].height for name in ("HEADER", "TOOL_HEADER") if regions[name].alignment == "TOP")
    return (
        floating * regions["TOOLS"].width + _EDGE_PX * scale,
        context.region.width - floating * regions["UI"].width - _GIZMOS_PX * scale,
        context.region.height - floating * headers - _VIEW_NAME_PX * scale,
    )


def _draw_heading(chart: Chart, left: float, right: float, y: float, scale: float) -> None:
    size = _TEXT_PX * scale
    text(f"{chart.title}  ·  {chart.span_frames / chart.fps:.1f} s", left, y, 1.1 * size, anchor=0)
    for curve in reversed(chart.panes[0].curves):
        right -= text(curve.label, right, y, size, _SOFT, 1) + size / 2
        polyline(np.array([[right - 1.6 * size, y], [right, y]]), curve.colour, curve.width_px).draw(scale)
        right -= 2.8 * size


def _draw_pane(pane: Pane, xs: Floats, corners: tuple[float, float, float, float], scale: float) -> None:
    (left, bottom, right, top), size = corners, _TEXT_PX * scale

    def ys(values: Floats) -> Floats:
        return np.interp(values, [pane.low, pane.high], [bottom, top])

    ticks = Axis(pane.low, pane.high, pane.label).ticks(max(int((top - bottom) / (1.6 * size)), 2))
    Shapes(_uprights(ys(ticks), left, right)[..., ::-1], _GRID, 1).draw(scale)
    for value, y in zip(ticks, ys(ticks), strict=True):
        text(f"{value:g}", left - size / 2, y, size, _SOFT, 1)
    text(pane.label, left, top + 0.7 * size, size, _SOFT, 0)
    if pane.allowed:
        for edge, limit in zip((bottom, top), ys(np.array(pane.allowed)), strict=True):
            box(left, edge, right, limit, _BARRED).draw(scale)
    if pane.level is not None:
        y = float(ys(np.array(pane.level)))
        dashes = np.arange(left, right - 5 * scale, 10 * scale)[:, None] + [0, 5 * scale]
        Shapes(np.stack([dashes, np.full_like(dashes, y)], axis=-1), _SOFT, 1).draw(scale)
    for curve in pane.curves:
        polyline(np.column_stack([xs, ys(curve.values)]), curve.colour, curve.width_px).draw(scale)


def _uprights(xs: Floats, bottom: float, top: float) -> Floats:
    return np.stack(np.broadcast_arrays(xs[:, None], np.array([bottom, top])), axis=-1)
