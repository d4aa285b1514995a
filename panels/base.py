"""What the panels share."""

import textwrap
from typing import Any

import blf
import bpy

from ..scene.stored.selection import active_rig

_FONT, _MARGINS_PX, _ICON_PX = 0, 54, 24


MORE = "TrueTake More"  # the tab of the jobs that are not the main one


class Panel(bpy.types.Panel):
    bl_space_type, bl_region_type, bl_category = "VIEW_3D", "UI", "TrueTake"


class RigPanel(Panel):
    """Shown once there is an armature to work on."""

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return active_rig(context) is not None

    def draw(self, context: bpy.types.Context) -> None:
        self.layout.use_property_split, self.layout.use_property_decorate = True, False
        if rig := active_rig(context):
            self.draw_rig(context, rig, rig.truetake)

    def draw_rig(self, context: bpy.types.Context, rig: bpy.types.Object, stored: Any) -> None:
        raise NotImplementedError


class SensorPanel(RigPanel):
    """Shown once the rig has a sensor."""

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        rig = active_rig(context)
        return rig is not None and bool(rig.truetake.sensors)


def paragraph(layout: bpy.types.UILayout, context: bpy.types.Context, text: str, icon: str = "NONE") -> None:
    """Text that wraps, which a label does not."""
    scale = context.preferences.system.ui_scale or 1
    width_px = context.region.width - scale * (_MARGINS_PX + _ICON_PX * (icon != "NONE"))
    blf.size(_FONT, scale * context.preferences.ui_styles[0].widget.points)
    column = layout.column(align=True)
    column.scale_y = 0.8
    for index, line in enumerate(_lines(text, width_px)):
        column.label(text=line, icon="BLANK1" if index and icon != "NONE" else icon, translate=False)


def _lines(text: str, width_px: float) -> list[str]:
    """By the font's own widths, as Blender cuts a label short. Only a word that is too long by itself is broken."""
    lines: list[str] = []
    for word in text.split():
        if lines and blf.dimensions(_FONT, longer := f"{lines[-1]} {word}")[0] <= width_px:
            lines[-1] = longer
        else:
            lines += textwrap.wrap(word, max(int(len(word) * width_px / (blf.dimensions(_FONT, word)[0] or 1)), 12))
    return lines


def editable_list(layout: bpy.types.UILayout, list_type: str, stored: Any, item_name: str) -> None:
    """The list `stored.<item>s`, beside its add and remove buttons."""
    row = layout.row()
    row.template_list(list_type, "", stored, f"{item_name}s", stored, f"{item_name}_index", rows=4, maxrows=4)
    buttons = row.column(align=True)
    buttons.operator(f"truetake.add_{item_name}", text="", icon="ADD")
    buttons.operator(f"truetake.remove_{item_name}", text="", icon="REMOVE")


def mute_box(layout: bpy.types.UILayout, item: Any) -> None:
    """Ticked while the item counts."""
    layout.prop(item, "mute", text="", emboss=False, icon="CHECKBOX_DEHLT" if item.mute else "CHECKBOX_HLT")


def progress_instead(layout: bpy.types.UILayout, context: bpy.types.Context) -> bool:
    """Draws the progress bar while a job runs, and says whether it did."""
    progress = context.window_manager.truetake_progress
    if progress.doing:
        layout.progress(factor=progress.share, text=progress.doing + " (Esc stops)" * progress.can_stop)
    return bool(progress.doing)
