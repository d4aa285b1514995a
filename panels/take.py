"""Step 1: the take."""

from typing import Any

import bpy

from ..core.libraries import broken_library
from ..scene.stored.selection import active_rig
from ..scene.take.results import playing_clip
from .base import Panel, RigPanel, paragraph, progress_instead


class TRUETAKE_MT_takes(bpy.types.Menu):
    bl_label = "Takes in This File"

    def draw(self, context: bpy.types.Context) -> None:
        for each in rig.truetake.takes if (rig := active_rig(context)) else ():
            if each.action is not None:
                self.layout.operator(
                    "truetake.choose_take", text=each.action.name, translate=False
                ).name = each.action.name


class TRUETAKE_PT_take(Panel):
    bl_label = "1  Take"

    def draw(self, context: bpy.types.Context) -> None:
        layout, rig = self.layout, active_rig(context)
        paragraph(layout, context, broken_library(), "ERROR")
        row = layout.row(align=True)
        if rig is not None or not progress_instead(row, context):
            row.operator("truetake.import_take", icon="IMPORT")
            row.operator("truetake.demo", text="Demo", icon="PLAY")
        if rig is None:
            paragraph(layout, context, "Import a take, or select an armature that has an action.", "INFO")
            return
        stored, row = rig.truetake, layout.row()
        row.label(text=rig.name, icon="ARMATURE_DATA", translate=False)
        row.operator("truetake.examine", text="", icon="FILE_REFRESH", emboss=False)
        if stored.takes:
            layout.menu(
                "TRUETAKE_MT_takes", text=stored.source.name if stored.source else "Choose a Take", icon="ACTION"
            )
        if playing_clip(rig) is None:
            paragraph(layout, context, "This armature has no action. Assign its take in the Action Editor.", "ERROR")
        elif stored.result is None:  # after that, the review needs the room
            _draw_summary(layout, context, stored)


def _draw_summary(layout: bpy.types.UILayout, context: bpy.types.Context, stored: Any) -> None:
    if stored.source is not None:
        found = sum(bool(part.bone) for part in stored.parts)
        paragraph(layout, context, f"{stored.duration_s:.1f} s at {stored.rate_hz:.5g} fps, {found} body parts")
        if stored.has_reference_pose:
            paragraph(layout, context, "Its first frame is a reference pose, which is left alone.")


class TRUETAKE_PT_parts(RigPanel):
    bl_label, bl_parent_id, bl_options = "Unit and Body Parts", "TRUETAKE_PT_take", {"DEFAULT_CLOSED"}

    def draw_rig(self, context: bpy.types.Context, rig: bpy.types.Object, stored: Any) -> None:
        layout = self.layout
        if stored.result is not None:
            _draw_summary(layout, context, stored)
        if stored.file_unit:
            paragraph(layout, context, f"Imported from {stored.file_unit}.")
        layout.prop(stored, "unit")
        if stored.unit == "CUSTOM":
            layout.prop(stored, "custom_unit_m")
        elif stored.unit == "AUTO" and stored.found_unit:
            paragraph(layout, context, f"In the scene: {stored.found_unit}.")
        if stored.sensors:
            layout.operator("truetake.measure_unit")
        if not stored.parts:
            layout.operator("truetake.examine")
        column = layout.column(align=True)
        for part in stored.parts:
            label = part.name.replace("_", " ").replace(".", " ").title()
            column.prop_search(
                part, "bone", rig.data, "bones", text=label, icon="PINNED" if part.by_hand else "BONE_DATA"
            )


CLASSES = (TRUETAKE_MT_takes, TRUETAKE_PT_take, TRUETAKE_PT_parts)
