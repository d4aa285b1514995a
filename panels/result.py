"""Step 4: the result."""

from typing import Any

import bpy

from ..scene.take.results import result_clip, shows_result
from .base import RigPanel, paragraph


class TRUETAKE_PT_result(RigPanel):
    bl_label = "4  Result"

    def draw_rig(self, context: bpy.types.Context, rig: bpy.types.Object, stored: Any) -> None:
        layout, row = self.layout, self.layout.row(align=True)
        row.operator("truetake.show", text="Source", depress=not shows_result(rig)).which = "SOURCE"
        row.operator("truetake.show", text="Result", depress=shows_result(rig)).which = "RESULT"
        paragraph(layout, context, stored.verdict if result_clip(rig) else "Nothing is corrected yet.")
        for note in stored.notes.splitlines() if result_clip(rig) else ():
            paragraph(layout, context, note, "INFO")
        row = layout.row(align=True)
        row.operator("truetake.export_take", text="Export", icon="EXPORT")
        row.operator("truetake.save_report", text="Report", icon="TEXT")
        row.operator("truetake.save_config", text="", icon="FILE_TICK")
        row.operator("truetake.export_traces", text="", icon="GRAPH")


CLASSES = (TRUETAKE_PT_result,)
