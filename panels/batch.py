"""A whole shoot at once."""

import bpy

from ..operators.batch import STATE
from .base import MORE, Panel, paragraph


class TRUETAKE_PT_batch(Panel):
    bl_label, bl_options = "Batch", {"DEFAULT_CLOSED"}
    bl_category = MORE

    def draw(self, context: bpy.types.Context) -> None:
        layout = self.layout
        layout.operator("truetake.export_job", icon="EXPORT")
        if STATE.progress is not None:
            layout.progress(factor=STATE.progress.share, text=STATE.progress.doing, translate=False)
            paragraph(layout, context, "It runs in the background, so you can go on working. Esc stops it.", "INFO")
            return
        layout.operator("truetake.run_batch", icon="PLAY")
        if not STATE.summary:
            paragraph(
                layout, context, "Run a folder of takes, or export these settings into it and run that file.", "INFO"
            )
            return
        paragraph(layout, context, STATE.summary, "ERROR" if STATE.has_failures else "INFO")
        if STATE.index is not None:
            layout.operator("truetake.open_index", icon="URL")


CLASSES = (TRUETAKE_PT_batch,)
