"""Step 2: the buttons that check and correct."""

from typing import Any

import bpy

from ..operators.correcting import TRUETAKE_OT_correct
from .base import RigPanel, paragraph, progress_instead


class TRUETAKE_MT_correct(bpy.types.Menu):
    bl_label = "More Ways to Correct"

    def draw(self, _context: bpy.types.Context) -> None:
        self.layout.operator("truetake.correct_all", text="Correct Selected Rigs").which = "RIGS"
        self.layout.operator("truetake.correct_all", text="Correct All Clips").which = "CLIPS"
        self.layout.separator()
        self.layout.operator("truetake.baked_copy")


class TRUETAKE_PT_correct(RigPanel):
    bl_label = "2  Check and Correct"

    def draw_rig(self, context: bpy.types.Context, rig: bpy.types.Object, stored: Any) -> None:
        layout = self.layout
        button = layout.row(align=True)
        button.scale_y = 1.2
        if not progress_instead(button, context):
            button.operator("truetake.check", icon="VIEWZOOM")
            button.operator("truetake.correct", icon="SHADERFX")
            button.menu("TRUETAKE_MT_correct", text="", icon="DOWNARROW_HLT")
        if reason := TRUETAKE_OT_correct.obstacle(context):
            paragraph(layout, context, f"{reason}.", "INFO")


CLASSES = (TRUETAKE_MT_correct, TRUETAKE_PT_correct)
