"""Reviewing a result: its impacts one by one, and the helpers that show what changed."""

from typing import Any

import bpy

from ..core.impact.doubts import DOUBTS
from ..core.wording import impact_move_text
from ..scene.review import warming
from ..scene.review.markers import has_markers
from ..scene.review.slow_motion import is_looping
from ..scene.stored.decisions import chosen_impact, is_doubtful
from ..scene.stored.selection import active_rig, chosen_joint, chosen_sensor
from .base import RigPanel, paragraph

_NUDGES_MS = (-100, -10, -1, 1, 10, 100)


def _columns(layout: bpy.types.UILayout, *cells: str) -> None:
    """Frame, sensor, peaks and move. An icon would leave no room for them in a sidebar of the usual width."""
    for cell, share in zip(cells, (0.22, 0.26, 0.81, 1.0), strict=True):
        layout = layout.split(factor=share, align=True)
        layout.label(text=cell, translate=False)


class TRUETAKE_UL_impacts(bpy.types.UIList):
    def draw_item(
        self, _context: Any, layout: Any, _data: Any, impact: Any, _icon: int, _active: Any, _name: str
    ) -> None:
        mark = "✗" if impact.mute else "✓" if impact.accepted else "!" if impact.doubts else ""
        peaks = f"{impact.before_m_s2:.0f}→{impact.after_m_s2:.0f}/{impact.measured_m_s2:.0f}" * bool(impact.sensor)
        peaks = f"{impact.after_m_s2:.0f} inferred" if impact.inferred else peaks
        layout.active, layout.alert = not impact.mute, is_doubtful(impact)
        _columns(layout, f"{impact.frame:.0f} {mark}", impact.sensor or "added", peaks, f"{1000 * impact.moved_m:.0f}")

    def draw_filter(self, _context: Any, layout: Any) -> None:
        layout.prop(self, "filter_name", text="", placeholder="Sensor")

    def filter_items(self, _context: Any, stored: Any, _name: str) -> tuple[list[int], list[int]]:
        only_doubtful, wanted, shown = stored.review.only_doubtful, self.filter_name.lower(), self.bitflag_filter_item
        if not (only_doubtful or wanted):
            return [], []
        return [
            shown * (wanted in each.sensor.lower() and bool(each.doubts or not only_doubtful))
            for each in stored.impacts
        ], []


def has_impacts(stored: Any) -> bool:
    """Whether the rig has impacts to review, or is set up to get some."""
    return bool(stored.sensors or stored.impacts or stored.impact_settings.mode == "on")


class TRUETAKE_PT_impacts(RigPanel):
    bl_label, bl_parent_id, bl_options = "Review Impacts", "TRUETAKE_PT_result", {"HIDE_HEADER"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        rig = active_rig(context)
        return rig is not None and has_impacts(rig.truetake) and rig.truetake.review.listed == "IMPACTS"

    def draw_rig(self, context: bpy.types.Context, rig: bpy.types.Object, stored: Any) -> None:
        layout, open_doubts = self.layout, sum(is_doubtful(each) for each in stored.impacts if each.doubts)
        warming.offer(context, rig)
        layout.use_property_split = False
        row = layout.row(align=True)
        label = f"{open_doubts} Need{'s' * (open_doubts == 1)} a Look" if open_doubts else "Doubtful Only"
        row.prop(stored.review, "only_doubtful", text=label, toggle=True, icon="ERROR" if open_doubts else "FILTER")
        row.separator()
        row.operator("truetake.add_impact", text="", icon="ADD")
        row.operator("truetake.remove_impact", text="", icon="REMOVE")
        column = layout.column(align=True)
        _columns(column, " Frame", "Sensor", "Peak (m/s²)", "mm")
        column.template_list("TRUETAKE_UL_impacts", "", stored, "impacts", stored, "impact_index", rows=3, maxrows=3)
        row = layout.row(align=True)
        row.operator("truetake.step_impact", text="Previous", icon="PREV_KEYFRAME").backwards = True
        row.operator(
            "truetake.loop_impact", text="Loop", icon="PAUSE" if is_looping() else "PLAY", depress=is_looping()
        )
        row.operator("truetake.step_impact", text="Next", icon="NEXT_KEYFRAME")
        if impact := chosen_impact(stored):
            _draw_impact(layout, context, impact)
        if is_looping():
            layout.prop(stored.review, "slowdown", text="Times Slower")
        if stored.review.notice:
            paragraph(layout, context, stored.review.notice, "INFO")


def _draw_impact(layout: bpy.types.UILayout, context: bpy.types.Context, impact: Any) -> None:
    column = layout.column(align=True)
    row = column.row(align=True)
    row.prop(impact, "accepted", toggle=True, icon="CHECKMARK")
    row.prop(impact, "mute", toggle=True, icon="X")
    row = column.row(align=True)
    row.prop(impact, "weight", slider=True)
    row.prop(impact, "frame")
    if impact.sensor:
        peaks = f"from {impact.before_m_s2:.0f} to {impact.after_m_s2:.0f} m/s², "
        peaks += (
            f"as inferred for a {impact.inferred}" if impact.inferred else f"of {impact.measured_m_s2:.0f} measured"
        )
        moved = impact_move_text(impact.moved_m, is_rejected=impact.mute)
        paragraph(layout, context, f"At {impact.time_s:.2f} s the peak went {peaks}. {moved}.")
    for doubt in impact.doubts.split():
        paragraph(layout, context, DOUBTS[doubt].advice, "ERROR")


class TRUETAKE_PT_compare(RigPanel):
    bl_label, bl_parent_id, bl_options = "Compare", "TRUETAKE_PT_result", {"DEFAULT_CLOSED"}

    def draw_rig(self, context: bpy.types.Context, rig: bpy.types.Object, stored: Any) -> None:
        layout, review = self.layout, stored.review
        layout.use_property_split = False
        row = layout.row(align=True)
        row.prop(review, "show_ghost", toggle=True, icon="GHOST_ENABLED")
        row.prop(review, "magnify")
        column = layout.column(align=True)
        column.row(align=True).prop(review, "plot", expand=True)
        if review.plot != "NONE":
            row, is_joint = column.row(align=True), review.plot == "JOINT"
            chosen = chosen_joint(stored) if is_joint else chosen_sensor(stored)
            row.menu("TRUETAKE_MT_plotted", text=chosen.name if chosen else "Choose", translate=False)
            row.prop(review, "span_s")
        if review.plot == "SYNC":
            _draw_nudges(layout)
        row = layout.row(align=True)
        row.operator("truetake.mark_impacts", icon="MARKER", depress=has_markers(context.scene))
        row.operator("truetake.clear_review")


def _draw_nudges(layout: bpy.types.UILayout) -> None:
    column = layout.column(align=True)
    column.label(text="Slide the log (ms), then correct again")
    row = column.row(align=True)
    for by_ms in _NUDGES_MS:
        row.operator("truetake.nudge_offset", text=f"{by_ms:+d}").by_ms = by_ms


class TRUETAKE_MT_plotted(bpy.types.Menu):
    bl_label = "Plotted"

    def draw(self, context: bpy.types.Context) -> None:
        if rig := active_rig(context):
            items = rig.truetake.joints if rig.truetake.review.plot == "JOINT" else rig.truetake.sensors
            for item in items:
                self.layout.operator("truetake.choose_plotted", text=item.name, translate=False).name = item.name


CLASSES = (TRUETAKE_UL_impacts, TRUETAKE_MT_plotted, TRUETAKE_PT_compare)
