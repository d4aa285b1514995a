"""The joints: their findings, their limits, the Motion Sphere and the keys that edit them."""

from typing import Any

import bpy

from ..core.anatomy.joints import JOINTS
from ..scene.stored.selection import chosen_joint
from .base import RigPanel, paragraph


class TRUETAKE_UL_joints(bpy.types.UIList):
    def draw_item(
        self, _context: Any, layout: Any, _data: Any, joint: Any, _icon: int, _active: Any, _name: str
    ) -> None:
        layout.label(text=JOINTS[joint.name].label)
        layout.label(text="{:.0%} → {:.0%}".format(*joint.outside) if joint.is_measured else "not measured")


class TRUETAKE_PT_joints(RigPanel):
    bl_label, bl_parent_id, bl_options = "Joints", "TRUETAKE_PT_compare", {"DEFAULT_CLOSED"}

    def draw_rig(self, context: bpy.types.Context, rig: bpy.types.Object, stored: Any) -> None:
        layout = self.layout
        layout.use_property_split = False
        if stored.angles is None:
            layout.operator("truetake.check_joints", icon="VIEWZOOM")
        else:
            layout.prop(stored, "show_sphere", toggle=True, icon="SPHERE")
            if stored.show_sphere:
                row = layout.row(align=True)
                row.prop(stored, "sphere_turn")
                row.prop(stored, "sphere_tilt")
        if (item := chosen_joint(stored)) is None:
            return
        paragraph(layout, context, "Time past the limits, source → result")
        layout.template_list("TRUETAKE_UL_joints", "", stored, "joints", stored, "joint_index", rows=4, maxrows=4)
        labels = JOINTS[item.name].labels
        if item.is_measured:
            _draw_findings(layout, item, labels)
            paragraph(layout, context, f"Changed by {item.shift_deg:.1f}° on average.")
        column = layout.column(align=True)
        _cells(column, "Limits (°)", "Lowest", "Highest")
        for axis, label in enumerate(labels):
            row = _cells(column, label)
            row.prop(item, "low_deg", index=axis, text="")
            row.prop(item, "high_deg", index=axis, text="")
        row = layout.row(align=True)
        row.operator_menu_enum("truetake.use_limits", "preset", text="Preset")
        row.operator("truetake.mirror_limits")
        row.operator("truetake.load_limits", text="", icon="FILEBROWSER")
        row.operator("truetake.save_limits", text="", icon="FILE_TICK")
        _draw_edits(layout, stored, item.name, labels)


def _cells(layout: bpy.types.UILayout, *texts: str) -> bpy.types.UILayout:
    row = layout.split(factor=0.3, align=True)
    row.label(text=texts[0])
    row = row.row(align=True)
    for text in texts[1:]:
        row.label(text=text)
    return row


def _draw_findings(layout: bpy.types.UILayout, item: Any, labels: tuple[str, ...]) -> None:
    column = layout.column(align=True)
    column.scale_y = 0.8
    _cells(column, "", "Outside", "Mean by")
    for axis, label in enumerate(labels):
        share = f"{100 * item.outside_before[axis]:.0f} → {100 * item.outside_after[axis]:.0f}%"
        _cells(column, label, share, f"{item.excursion_before_deg[axis]:.1f} → {item.excursion_after_deg[axis]:.1f}°")


def _draw_edits(layout: bpy.types.UILayout, stored: Any, joint: str, labels: tuple[str, ...]) -> None:
    for index, edit in enumerate(stored.joint_edits):
        if edit.joint == joint:
            column = layout.column(align=True)
            row = column.row(align=True)
            row.prop(edit, "frame", text="Key at Frame")
            row.operator("truetake.remove_joint_edit", text="", icon="X").index = index
            for axis, label in enumerate(labels):
                column.prop(edit, "change_deg", index=axis, text=f"{label} by (°)")
    layout.operator("truetake.add_joint_edit", icon="KEYFRAME")


CLASSES = (TRUETAKE_UL_joints, TRUETAKE_PT_joints)
