"""Comparing and reporting a result."""

import bpy
from bpy.props import BoolProperty, EnumProperty, StringProperty

from ..core.errors import TrueTakeError, one_of
from ..core.progress import Work
from ..scene.stored.declaring import with_properties
from ..scene.stored.selection import active_rig
from ..scene.take import results, versions
from .base import FileOperator, LongFileOperator, Operator, needs_take, stored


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
class TRUETAKE_OT_save_report(LongFileOperator):
    """Save what was found and changed, as a web page (.html) or as data (.json)"""

    bl_idname, bl_label, bl_options = "truetake.save_report", "Save Report", {"REGISTER"}
    suggested_name = "report.html"
    needs = (needs_result,)

    def work(self, context: bpy.types.Context) -> Work[str]:
        from ..core.report.files import write_report
        from ..scene.review.revising import reporting

        report = yield from reporting(active_rig(context), context.scene)
        write_report(report, self.path)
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


def _result_named(context: bpy.types.Context, name: str) -> bpy.types.Action:
    known = {each.name: each for each in versions.results_of(active_rig(context))}
    if name not in known:
        raise TrueTakeError(f"This take has no result '{name}': {one_of(name, known)}")
    return known[name]


@with_properties(name=StringProperty(name="Result"))
class TRUETAKE_OT_choose_result(Operator):
    """Play this result, and bring back the settings and decisions that made it"""

    bl_idname, bl_label = "truetake.choose_result", "Choose Result"
    needs = (needs_take,)

    def run(self, context: bpy.types.Context) -> None:
        versions.choose(active_rig(context), _result_named(context, self.name))


@with_properties(name=StringProperty(name="Result"))
class TRUETAKE_OT_delete_result(Operator):
    """Delete this result, with any keys that you set on it. The source stays"""

    bl_idname, bl_label = "truetake.delete_result", "Delete Result"
    needs = (needs_take,)

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        return set(context.window_manager.invoke_confirm(self, event))

    def run(self, context: bpy.types.Context) -> str:
        versions.delete(active_rig(context), _result_named(context, self.name))
        return f"Deleted {self.name}."


class TRUETAKE_OT_as_layer(Operator):
    """Push the source down, and put the result above it as an NLA strip whose influence you can key"""

    bl_idname, bl_label = "truetake.as_layer", "As NLA Layer"
    needs = (needs_result,)

    def run(self, context: bpy.types.Context) -> None:
        results.as_layer(active_rig(context))


CLASSES = (
    TRUETAKE_OT_show,
    TRUETAKE_OT_choose_result,
    TRUETAKE_OT_delete_result,
    TRUETAKE_OT_as_layer,
    TRUETAKE_OT_save_report,
    TRUETAKE_OT_save_config,
)
