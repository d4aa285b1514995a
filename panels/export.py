"""Step 5: the files that leave Blender."""

from typing import Any

import bpy

from .base import RigPanel


class TRUETAKE_PT_export(RigPanel):
    bl_label = "5  Export"

    def draw_rig(self, context: bpy.types.Context, rig: bpy.types.Object, stored: Any) -> None:
        row = self.layout.row(align=True)
        row.operator("truetake.export_take", text="Take", icon="EXPORT")
        row.operator("truetake.save_report", text="Report", icon="TEXT")
        row.operator("truetake.save_config", text="", icon="FILE_TICK")
        row.operator("truetake.export_traces", text="", icon="GRAPH")


CLASSES = (TRUETAKE_PT_export,)
