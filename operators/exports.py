"""Writing a take, and its sensors' traces."""

import bpy
from bpy.props import FloatProperty, StringProperty

from ..core.conventions import EXPORT_SUFFIXES
from ..core.progress import finish
from ..scene.stored.declaring import with_properties
from ..scene.stored.selection import active_rig
from .base import FileOperator, needs_sensor, needs_take


@with_properties(
    filepath=StringProperty(subtype="FILE_PATH"),
    filter_glob=StringProperty(default=";".join(f"*{each}" for each in EXPORT_SUFFIXES), options={"HIDDEN"}),
    check_existing=bpy.props.BoolProperty(default=True, options={"HIDDEN"}),
    rate_hz=FloatProperty(
        name="Rate (fps)", description="Frames a second. 0 is as many as keep the impacts", min=0, max=2000
    ),
)
class TRUETAKE_OT_export_take(FileOperator):
    """Export what the rig plays now as .fbx, .bvh, .glb, .gltf or .abc, at a rate that keeps its impacts"""

    bl_idname, bl_label, bl_options = "truetake.export_take", "Export Take", {"REGISTER"}
    suggested_name = "corrected.fbx"
    needs = (needs_take,)

    def run(self, context: bpy.types.Context) -> str | None:
        from ..core.formats.writing import check_writable, replacing
        from ..scene.exchange.exporting import export_take

        check_writable(self.path, EXPORT_SUFFIXES)
        with replacing(self.path) as draft:
            warnings = export_take(active_rig(context), context.scene, draft, self.rate_hz or None)
        for warning in warnings:
            self.report({"WARNING"}, warning)
        return None if warnings else f"Wrote {self.path}"


@with_properties(
    filepath=StringProperty(subtype="FILE_PATH"),
    filter_glob=StringProperty(default="*.csv", options={"HIDDEN"}),
    check_existing=bpy.props.BoolProperty(default=True, options={"HIDDEN"}),
)
class TRUETAKE_OT_export_traces(FileOperator):
    """Export what each sensor measured, beside what the source and a correction with these settings predict, as CSV"""

    bl_idname, bl_label, bl_options = "truetake.export_traces", "Export Traces", {"REGISTER"}
    suggested_name = "traces.csv"
    needs = (needs_sensor,)

    def run(self, context: bpy.types.Context) -> str:
        from ..core.formats.writing import check_writable, replacing
        from ..core.report.traces import write_traces
        from ..scene.correction.jobs import solve

        check_writable(self.path, [".csv"])
        with replacing(self.path) as draft:
            write_traces(finish(solve(active_rig(context), context.scene)), draft)
        return f"Wrote {self.path}"


CLASSES = (TRUETAKE_OT_export_take, TRUETAKE_OT_export_traces)
