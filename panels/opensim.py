"""An OpenSim trial: its files, and then its muscles."""

from typing import Any

import bpy

from ..core.opensim.settings import FILES
from ..scene.stored.selection import active_rig
from .base import MORE, Panel, paragraph, progress_instead


class TRUETAKE_UL_muscles(bpy.types.UIList):
    def draw_item(
        self, _context: Any, layout: Any, _data: Any, muscle: Any, _icon: int, _active: Any, _name: str
    ) -> None:
        layout.prop(muscle, "shown", text=muscle.name, translate=False)


class TRUETAKE_PT_opensim(Panel):
    bl_label, bl_category = "OpenSim", MORE

    def draw(self, context: bpy.types.Context) -> None:
        layout, rig = self.layout, active_rig(context)
        if not progress_instead(layout, context):
            layout.operator("truetake.import_opensim", icon="IMPORT")
        if rig is None or not (stored := rig.truetake.opensim).summary:
            paragraph(layout, context, "Select a model with its motion and activations, all at once.", "INFO")
            return
        paragraph(layout, context, stored.summary)
        for note in stored.notes.splitlines():
            paragraph(layout, context, note, "INFO")
        if not stored.muscles:
            return
        column = layout.column(align=True)
        row = column.row(align=True)
        row.prop(stored, "show_paths", toggle=True)
        row.prop(stored, "show_legend", toggle=True)
        column.prop(stored, "normaliser_n")
        layout.template_list("TRUETAKE_UL_muscles", "", stored, "muscles", stored, "muscle_index", rows=5, maxrows=5)
        if 0 <= stored.muscle_index < len(stored.muscles):
            muscle = stored.muscles[stored.muscle_index]
            paragraph(layout, context, f"{muscle.name} pulls with up to {muscle.max_force_n:,.0f} N.")
        row = layout.row(align=True)
        row.operator("truetake.choose_muscles", text="All").names = "*"
        row.operator("truetake.choose_muscles", text="None").names = ""
        row.operator("truetake.choose_muscles", text="By Name")


class TRUETAKE_PT_opensim_files(Panel):
    bl_label, bl_parent_id, bl_options = "File by File", "TRUETAKE_PT_opensim", {"DEFAULT_CLOSED"}
    bl_category = MORE

    def draw(self, context: bpy.types.Context) -> None:
        layout, files = self.layout, context.window_manager.truetake_trial
        layout.use_property_split, layout.use_property_decorate = True, False
        column = layout.column(align=True)
        for name in (*FILES, "reach_cm"):
            column.prop(files, name)
        layout.operator("truetake.build_opensim")


CLASSES = (TRUETAKE_UL_muscles, TRUETAKE_PT_opensim, TRUETAKE_PT_opensim_files)
