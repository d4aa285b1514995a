"""Making a take from orientation sensors."""

from typing import Any

import bpy

from . import props
from .base import MORE, RigPanel, paragraph, progress_instead


class TRUETAKE_UL_drivers(bpy.types.UIList):
    def draw_item(
        self, _context: Any, layout: Any, _data: Any, sensor: Any, _icon: int, _active: Any, _name: str
    ) -> None:
        layout.label(text=sensor.name, translate=False)
        layout.alert = not sensor.bone
        layout.prop_search(sensor, "bone", sensor.id_data.data, "bones", text="")


class TRUETAKE_PT_drive(RigPanel):
    bl_label, bl_options = "Drive from Sensors", {"DEFAULT_CLOSED"}
    bl_category = MORE

    def draw_rig(self, context: bpy.types.Context, rig: bpy.types.Object, stored: Any) -> None:
        layout, drive = self.layout, stored.drive
        layout.use_property_split = False
        layout.row().prop(drive, "pose", expand=True)
        if not drive.sensors:
            layout.operator("truetake.add_orientation_log", icon="ADD")
            paragraph(layout, context, "Makes a take from a sensor on each segment, with no other software.", "INFO")
            layout.operator("truetake.prop_demo", icon="PLAY")
        else:
            row = layout.row()
            row.template_list("TRUETAKE_UL_drivers", "", drive, "sensors", drive, "sensor_index", rows=4)
            buttons = row.column(align=True)
            buttons.operator("truetake.add_orientation_log", text="", icon="ADD")
            buttons.operator("truetake.remove_orientation_log", text="", icon="REMOVE")
            if 0 <= drive.sensor_index < len(drive.sensors):
                paragraph(layout, context, drive.sensors[drive.sensor_index].summary)
            layout.prop(drive, "calibrate_at_s")
            row = layout.row()
            row.scale_y = 1.5
            if not progress_instead(row, context):
                row.operator("truetake.drive", icon="ARMATURE_DATA")
        paragraph(layout, context, drive.verdict)
        for note in drive.notes.splitlines():
            paragraph(layout, context, note, "INFO")


class TRUETAKE_PT_drive_options(RigPanel):
    bl_label, bl_parent_id, bl_options = "Options", "TRUETAKE_PT_drive", {"DEFAULT_CLOSED"}
    bl_category = MORE

    def draw_rig(self, context: bpy.types.Context, rig: bpy.types.Object, stored: Any) -> None:
        for name in ("heading", "forward", "fusion", "travel", "base"):
            self.layout.prop(stored.drive, name)


CLASSES = (TRUETAKE_UL_drivers, TRUETAKE_PT_drive, TRUETAKE_PT_drive_options, *props.CLASSES)
