"""Comparing and reporting a result."""

import bpy
from bpy.props import BoolProperty, EnumProperty, StringProperty

from ..scene.stored.declaring import with_properties
from ..scene.stored.selection import active_rig
from ..scene.take import results
from .base import FileOperator, Operator, needs_take, stored


def needs_result(context: bpy.types.Context) -> str:
    return needs_take(context) or ("" if results.result_clip(active_rig(context)) else "Correct the take first")


@with_properties(
    which=EnumProperty(
        items=[
            ("OTHER", "Other", "Whichever is not playing now"),
            ("SOURCE", "Source", "The take as it was captured"),
            ("RESULT", "Result", "The corrected take"),
        ],
        options={"SKIP_SAVE"},
    )
)
class TRUETAKE_OT_show(Operator):
    """Play the source or the result on the rig"""

    bl_idname, bl_label = "truetake.show", "Flip Source and Result"
    needs = (needs_result,)

    def run(self, context: bpy.types.Context) -> None:
        rig = active_rig(context)
        to_source = results.shows_result(rig) if self.which == "OTHER" else self.which == "SOURCE"
        (results.show_source if to_source else results.show_result)(rig)


@with_properties(
    filepath=StringProperty(subtype="FILE_PATH"),
    filter_glob=StringProperty(default="*.html;*.json", options={"HIDDEN"}),
)
class TRUETAKE_OT_save_report(FileOperator):
    """Save what was found and changed, as a web page (.html) or as data (.json)"""

    bl_idname, bl_label, bl_options = "truetake.save_report", "Save Report", {"REGISTER"}
    suggested_name = "report.html"
    needs = (needs_result,)

    def run(self, context: bpy.types.Context) -> str:
        from ..core.report.files import write_report
        from ..scene.review.revising import latest_report

        write_report(latest_report(active_rig(context), context.scene), self.path)
        return f"Wrote {self.path}"


@with_properties(
    filepath=StringProperty(subtype="FILE_PATH"),
    filter_glob=StringProperty(default="*.toml", options={"HIDDEN"}),
    check_existing=BoolProperty(default=True, options={"HIDDEN"}),
)
class TRUETAKE_OT_save_config(FileOperator):
    """Save the settings and your decisions as a config file, with which the command line repeats them"""

    bl_idname, bl_label, bl_options = "truetake.save_config", "Save Decisions", {"REGISTER"}
    suggested_name = "decisions.toml"
    needs = (needs_take,)

    def run(self, context: bpy.types.Context) -> str:
        from ..scene.stored.recipes import save_config

        save_config(stored(context), self.path)
        return f"Wrote {self.path}"


CLASSES = (TRUETAKE_OT_show, TRUETAKE_OT_save_report, TRUETAKE_OT_save_config)
