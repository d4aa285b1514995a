"""Step 3: what was found, and the result."""

from typing import Any

import bpy

from ..scene.animation.stack import layer_of
from ..scene.stored.selection import active_rig
from ..scene.take.results import result_clip, shows_result
from ..scene.take.versions import results_of
from .base import RigPanel, paragraph
from .findings import draw_findings
from .review import TRUETAKE_PT_impacts, has_impacts


class TRUETAKE_PT_result(RigPanel):
    bl_label = "3  Review"

    def draw_rig(self, context: bpy.types.Context, rig: bpy.types.Object, stored: Any) -> None:
        layout, row, has_result = self.layout, self.layout.row(align=True), result_clip(rig) is not None
        layout.use_property_split = False
        row.operator("truetake.show", text="Source", depress=not shows_result(rig)).which = "SOURCE"
        row.operator("truetake.show", text="Result", depress=shows_result(rig)).which = "RESULT"
        row.operator("truetake.largest_change", text="", icon="ZOOM_SELECTED")
        for concern in stored.concerns.splitlines() if has_result and stored.findings_of != "CHECK" else ():
            paragraph(layout, context, concern, "ERROR")
        if has_impacts(stored):
            row = layout.row(align=True)
            for kind, items in (("FINDINGS", stored.findings), ("IMPACTS", stored.impacts)):
                row.prop_enum(stored.review, "listed", kind, text=f"{kind.title()} ({len(items)})")
            if stored.review.listed == "IMPACTS":
                return
        if stored.findings_of == "CHECK" or (stored.findings_of and has_result):
            draw_findings(layout, context, stored)
        else:
            paragraph(layout, context, stored.verdict if has_result else "Nothing is checked or corrected yet.")


class TRUETAKE_PT_verdict(RigPanel):
    bl_label, bl_parent_id, bl_options = "Changes and Versions", "TRUETAKE_PT_result", {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        rig = active_rig(context)
        return rig is not None and bool(results_of(rig))

    def draw_header_preset(self, context: bpy.types.Context) -> None:
        if (rig := active_rig(context)) and (count := len(rig.truetake.notes.splitlines())):
            self.layout.label(text=f"{count}  ", icon="INFO")

    def draw_rig(self, context: bpy.types.Context, rig: bpy.types.Object, stored: Any) -> None:
        for lines, icon in ((stored.verdict, "NONE"), (stored.notes, "INFO")):
            for line in lines.splitlines() if result_clip(rig) else ():
                paragraph(self.layout, context, line, icon)


class TRUETAKE_PT_results(RigPanel):
    bl_label, bl_parent_id = "Versions", "TRUETAKE_PT_verdict"

    def draw_rig(self, context: bpy.types.Context, rig: bpy.types.Object, stored: Any) -> None:
        column, current = self.layout.column(align=True), result_clip(rig)
        for result in results_of(rig):
            row, is_current = column.row(align=True), current is not None and current.action == result
            row.operator(
                "truetake.choose_result", text=result.name, depress=is_current, translate=False
            ).name = result.name
            row.operator("truetake.delete_result", text="", icon="TRASH").name = result.name
        self.layout.use_property_split = False
        if layer := layer_of(rig):
            self.layout.use_property_decorate = True
            self.layout.prop(layer.strips[0], "influence")
        else:
            self.layout.operator("truetake.as_layer", icon="NLA_PUSHDOWN")


CLASSES = (TRUETAKE_PT_result, TRUETAKE_PT_impacts, TRUETAKE_PT_verdict, TRUETAKE_PT_results)
