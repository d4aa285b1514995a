"""The sensors, which most takes do without."""

from typing import Any

import bpy

from ..scene.stored.selection import active_rig, chosen_sensor
from ..scene.stored.sensor_properties import QUANTITIES
from .base import RigPanel, SensorPanel, paragraph


class TRUETAKE_UL_sensors(bpy.types.UIList):
    def draw_item(
        self, _context: Any, layout: Any, _data: Any, sensor: Any, _icon: int, _active: Any, _name: str
    ) -> None:
        icon = "INFO" if sensor.notes else "CHECKMARK" if sensor.is_placed else "TIME"
        layout.prop(sensor, "name", text="", emboss=False, icon=icon)
        layout.label(text=f"{sensor.match:.0%} match" if sensor.is_placed else "not synced")


class TRUETAKE_PT_sensors(RigPanel):
    bl_label, bl_parent_id, bl_options = "Sensors (optional)", "TRUETAKE_PT_take", {"DEFAULT_CLOSED"}

    def draw_header_preset(self, context: bpy.types.Context) -> None:
        if (rig := active_rig(context)) and rig.truetake.sensors:
            self.layout.label(text=f"{len(rig.truetake.sensors)}  ")

    def draw_rig(self, context: bpy.types.Context, rig: bpy.types.Object, stored: Any) -> None:
        layout = self.layout
        if not stored.sensors:
            layout.operator("truetake.add_sensor", icon="ADD")
            paragraph(
                layout,
                context,
                "With any accelerometer's log of this take, its impacts are measured. With none, they are inferred.",
                "INFO",
            )
            return
        row = layout.row()
        row.template_list("TRUETAKE_UL_sensors", "", stored, "sensors", stored, "sensor_index", rows=3)
        buttons = row.column(align=True)
        buttons.operator("truetake.add_sensor", text="", icon="ADD")
        buttons.operator("truetake.remove_sensor", text="", icon="REMOVE")
        buttons.operator("truetake.select_locator", text="", icon="RESTRICT_SELECT_OFF")
        if sensor := chosen_sensor(stored):
            paragraph(layout, context, sensor.summary)
            column = layout.column(align=True)
            column.prop_search(sensor, "bone", rig.data, "bones")
            column.prop(sensor, "skin")
            column.prop(stored.review, "show_names")
            for note in sensor.notes.splitlines():
                paragraph(layout, context, note, "INFO")


class TRUETAKE_PT_calibration(SensorPanel):
    bl_label, bl_parent_id, bl_options = "Sync and Mounting", "TRUETAKE_PT_sensors", {"DEFAULT_CLOSED"}

    def draw_rig(self, context: bpy.types.Context, rig: bpy.types.Object, stored: Any) -> None:
        layout, sensor = self.layout, chosen_sensor(stored)
        layout.prop(stored, "sync")
        layout.operator("truetake.sync", icon="UV_SYNC_SELECT")
        layout.use_property_split = False
        for quantity in QUANTITIES if sensor else ():
            by_hand, column = getattr(sensor, f"{quantity}_by_hand"), layout.column(align=True)
            sure = f"{getattr(sensor, f'{quantity}_confidence'):.0%} sure" if sensor.is_placed else ""
            heading = column.split(factor=0.7)
            heading.label(text=sensor.bl_rna.properties[quantity].name)
            aside = heading.row()
            aside.alignment = "RIGHT"
            aside.label(text="by hand" if by_hand else sure)
            row = column.row(align=True)
            row.prop(sensor, quantity, text="")
            row.prop(sensor, f"{quantity}_by_hand", text="", icon="PINNED" if by_hand else "UNPINNED")


CLASSES = (TRUETAKE_UL_sensors, TRUETAKE_PT_sensors, TRUETAKE_PT_calibration)
