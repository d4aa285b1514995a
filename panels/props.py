"""A prop and a joystick's walk, under Drive from Sensors."""

from typing import Any

import bpy

from ..core.props.settings import WALKS
from ..scene.stored.selection import active_rig
from .base import MORE, Panel, RigPanel


def _log_row(layout: bpy.types.UILayout, drive: Any, which: str, adding: str) -> None:
    mesh, row = getattr(drive, which), layout.row(align=True)
    if mesh is None:
        row.operator(adding, icon="ADD")
    else:
        row.operator(adding, text=mesh["name"], icon="FILE", translate=False)
        row.operator("truetake.remove_prop_log", text="", icon="X").which = which


def _channel_rows(layout: bpy.types.UILayout, context: bpy.types.Context, drive: Any, labels: dict[str, str]) -> None:
    _log_row(layout, drive, "control_samples", "truetake.add_control_log")
    empty = drive.controls
    if empty is None or empty.name not in context.scene.objects or any(name not in empty for name in labels):
        layout.operator("truetake.add_controls", icon="KEY_HLT")
        return
    column = layout.column(align=True)
    column.use_property_decorate = True
    for name, label in labels.items():
        column.prop(empty, f'["{name}"]', text=label, slider=True)


class TRUETAKE_PT_prop(RigPanel):
    bl_label, bl_parent_id, bl_options = "Hold a Prop", "TRUETAKE_PT_drive", {"DEFAULT_CLOSED"}
    bl_category = MORE

    def draw_header(self, context: bpy.types.Context) -> None:
        if rig := active_rig(context):
            self.layout.prop(rig.truetake.drive, "use_prop", text="")

    def draw_rig(self, context: bpy.types.Context, rig: bpy.types.Object, stored: Any) -> None:
        layout, drive = self.layout, stored.drive
        layout.active = drive.use_prop
        layout.prop(drive, "prop")
        layout.operator("truetake.add_prop", icon="EMPTY_ARROWS")
        layout.row().prop(drive, "hand", expand=True)
        _log_row(layout, drive, "prop_samples", "truetake.add_prop_log")
        layout.prop(drive, "prop_pose")
        _channel_rows(layout, context, drive, {"pressure": "Pressure"})
        column = layout.column(align=True)
        for name in ("full_pressure", "braced_at", "aiming_at", "blend_s", "torso_lag_s", "look_away_deg"):
            column.prop(drive, name)
        row = layout.row(align=True)
        row.prop(drive, "aim_poses")
        row.operator("truetake.add_aim_poses", text="", icon="ADD")


class TRUETAKE_PT_walk(RigPanel):
    bl_label, bl_parent_id, bl_options = "Walk by Joystick", "TRUETAKE_PT_drive", {"DEFAULT_CLOSED"}
    bl_category = MORE

    def draw_header(self, context: bpy.types.Context) -> None:
        if rig := active_rig(context):
            self.layout.prop(rig.truetake.drive, "use_walk", text="")

    def draw_rig(self, context: bpy.types.Context, rig: bpy.types.Object, stored: Any) -> None:
        layout, drive = self.layout, stored.drive
        layout.active = drive.use_walk
        _channel_rows(layout, context, drive, {"joystick_x": "Right", "joystick_y": "Forward"})
        for name in ("sway", "dead_zone", *(f"walk_{way}" for way in WALKS)):
            layout.prop(drive, name)


class TRUETAKE_PT_prop_example(Panel):
    """Stands in for Drive from Sensors while there is no rig."""

    bl_label, bl_options = "Drive from Sensors", {"DEFAULT_CLOSED"}
    bl_category = MORE

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return active_rig(context) is None

    def draw(self, _context: bpy.types.Context) -> None:
        self.layout.operator("truetake.prop_demo", icon="PLAY")


CLASSES = (TRUETAKE_PT_prop, TRUETAKE_PT_walk, TRUETAKE_PT_prop_example)
