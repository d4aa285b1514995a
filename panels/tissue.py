"""Soft tissue, for those who want it."""

from typing import Any

import bpy

from . import pose_shapes
from .base import MORE, RigPanel, paragraph, progress_instead


class TRUETAKE_PT_tissue(RigPanel):
    bl_label, bl_options = "Soft Tissue", {"DEFAULT_CLOSED"}
    bl_category = MORE

    def draw_rig(self, context: bpy.types.Context, rig: bpy.types.Object, stored: Any) -> None:
        layout, tissue = self.layout, stored.tissue
        layout.use_property_split = False
        column = layout.column(align=True)
        column.operator("truetake.add_body", icon="OUTLINER_OB_ARMATURE")
        column.prop(tissue, "plumpness", slider=True)
        column = layout.column(align=True)
        row = column.row(align=True)
        row.operator_menu_enum("truetake.tissue_preset", "preset", text="Preset")
        row.operator("truetake.fit_tissue")
        for name in ("frequency_hz", "damping", "largest_cm"):
            column.prop(tissue, name)
        layout.operator("truetake.paint_softness", icon="WPAINT_HLT")
        row = layout.row(align=True)
        row.scale_y = 1.5
        if not progress_instead(row, context):
            row.operator("truetake.simulate_tissue")
            row.operator("truetake.side_by_side")
            row.operator("truetake.remove_tissue", text="", icon="TRASH")
        if tissue.report and tissue.is_stale:
            paragraph(layout, context, "The result has changed since: simulate again.", "ERROR")
        elif tissue.report:
            paragraph(layout, context, tissue.verdict)
        for note in tissue.notes.splitlines():
            paragraph(layout, context, note, "INFO")


class TRUETAKE_PT_tissue_options(RigPanel):
    bl_label, bl_parent_id, bl_options = "Options", "TRUETAKE_PT_tissue", {"DEFAULT_CLOSED"}
    bl_category = MORE

    def draw_rig(self, context: bpy.types.Context, rig: bpy.types.Object, stored: Any) -> None:
        layout, tissue = self.layout, stored.tissue
        layout.use_property_split = False
        layout.row().prop(tissue, "onto", expand=True)
        column = layout.column(align=True)
        column.prop(tissue, "firmness")
        column.prop(tissue, "wave_m_s")
        row = column.row(align=True)
        row.active = not tissue.loop
        row.prop(tissue, "preroll_s")
        layout.prop(tissue, "loop")


CLASSES = (TRUETAKE_PT_tissue, TRUETAKE_PT_tissue_options, *pose_shapes.CLASSES)
