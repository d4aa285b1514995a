"""One sub-panel for each step, drawn from what the step says of itself."""

from typing import Any

import bpy

from ..core.anatomy.joints import JOINTS
from ..core.setting import described
from ..core.steps import OPTIONAL
from ..scene.stored.selection import active_rig
from .base import RigPanel, editable_list, mute_box, paragraph

_SHOWN_ELSEWHERE = ("sync",)


class TRUETAKE_PT_steps(RigPanel):
    bl_label, bl_parent_id, bl_options = "Steps and Settings", "TRUETAKE_PT_correct", {"DEFAULT_CLOSED"}

    def draw_rig(self, context: bpy.types.Context, rig: bpy.types.Object, stored: Any) -> None:
        paragraph(self.layout, context, "An automatic step mends only the faults that it finds.")


class _StepPanel(RigPanel):
    bl_parent_id, bl_options = "TRUETAKE_PT_steps", {"DEFAULT_CLOSED"}
    step: Any = None

    def draw_header_preset(self, context: bpy.types.Context) -> None:
        if rig := active_rig(context):
            row = self.layout.row()
            row.ui_units_x = 5
            row.prop(getattr(rig.truetake, self.step.table), "mode", text="")

    def draw_rig(self, context: bpy.types.Context, rig: bpy.types.Object, stored: Any) -> None:
        layout, step, own = self.layout, self.step, getattr(stored, self.step.table)
        layout.active, layout.use_property_split = own.mode != "off", False
        paragraph(layout, context, step.purpose)
        choices, numbers = layout.column(), layout.column(align=True)
        for name, setting in described(step.settings).items():
            if name not in _SHOWN_ELSEWHERE:
                (choices if setting.choices else numbers).prop(stored, name, slider=name == "strength")
        if step.name in _EXTRAS:
            _EXTRAS[step.name](layout, context, stored)
        rows: dict[str, bpy.types.UILayout] = {}
        column = layout.column(align=True)
        for index, joint in enumerate(JOINTS.values()):
            if joint.kind in (step.joint_kinds or joint.kind):
                key = joint.kind if joint.side else ""
                rows[key] = rows.get(key) or column.row(align=True)
                rows[key].prop(own, "joints", index=index, text=joint.label, toggle=True)
        layout.prop(own, "use_range")
        if own.use_range:
            row = layout.row(align=True)
            row.prop(own, "first_frame")
            row.prop(own, "last_frame")


class TRUETAKE_UL_contacts(bpy.types.UIList):
    def draw_item(
        self, _context: Any, layout: Any, _data: Any, contact: Any, _icon: int, _active: Any, _name: str
    ) -> None:
        cells = layout.split(factor=0.3)
        cells.active = not contact.mute
        cells.label(text=layout.enum_item_name(contact, "foot", contact.foot))
        cells.label(text=f"{contact.first_frame:.0f} to {contact.last_frame:.0f}")
        mute_box(layout, contact)


def _draw_mean_pose(layout: bpy.types.UILayout, context: bpy.types.Context, stored: Any) -> None:
    layout.operator("truetake.learn_mean")
    if stored.mean_pull and not any(joint.mean_takes for joint in stored.joints):
        paragraph(layout, context, "There is no mean pose yet: learn one from a good take.", "INFO")


def _draw_contacts(layout: bpy.types.UILayout, _context: bpy.types.Context, stored: Any) -> None:
    editable_list(layout, "TRUETAKE_UL_contacts", stored, "contact")
    if 0 <= stored.contact_index < len(stored.contacts):
        contact, column = stored.contacts[stored.contact_index], layout.column(align=True)
        if contact.is_added:
            column.row(align=True).prop(contact, "foot", expand=True)
        row = column.row(align=True)
        row.prop(contact, "first_frame")
        row.prop(contact, "last_frame")


class TRUETAKE_PT_keys(RigPanel):
    bl_label, bl_parent_id, bl_options = "Keys", "TRUETAKE_PT_steps", {"DEFAULT_CLOSED"}

    def draw_rig(self, context: bpy.types.Context, rig: bpy.types.Object, stored: Any) -> None:
        self.layout.use_property_split = False
        self.layout.prop(stored, "editable")
        self.layout.prop(stored, "editable_tolerance_mm" if stored.editable else "tolerance_mm", text="Tolerance (mm)")


_EXTRAS = {"align": _draw_mean_pose, "feet": _draw_contacts}  # for the few steps with more than settings to show
CLASSES = (
    TRUETAKE_UL_contacts,
    TRUETAKE_PT_steps,
    *(
        type(f"TRUETAKE_PT_{s.table}", (_StepPanel,), {"bl_label": s.name.title(), "step": s})
        for s in OPTIONAL.values()
    ),
    TRUETAKE_PT_keys,
)
