"""Writing a take, and its sensors' traces."""

from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, StringProperty

from ..core.conventions import EXPORT_SUFFIXES
from ..core.engines import ENGINES
from ..core.progress import Work, computed
from ..scene.stored.declaring import with_properties
from ..scene.stored.selection import active_rig
from ..scene.take.results import playing_clip
from .base import LongFileOperator, needs_sensor, needs_take

_FORMATS = {".fbx": "FBX", ".glb": "glTF, binary", ".gltf": "glTF", ".bvh": "BVH", ".abc": "Alembic"}


def _use_engine(operator: Any, _context: bpy.types.Context) -> None:
    if operator.engine in ENGINES:
        operator.format = ENGINES[operator.engine].suffix


@with_properties(
    filepath=StringProperty(subtype="FILE_PATH"),
    filter_glob=StringProperty(default=";".join(f"*{each}" for each in EXPORT_SUFFIXES), options={"HIDDEN"}),
    check_existing=BoolProperty(default=True, options={"HIDDEN"}),
    engine=EnumProperty(
        name="For",
        items=[
            ("any", "Any Program", "Every bone of a plain rig"),
            *(
                (name, each.label, "Only the bones that deform, as this engine expects them")
                for name, each in ENGINES.items()
            ),
        ],
        update=_use_engine,
    ),
    format=EnumProperty(
        name="Format",
        description="For a name with no suffix",
        items=[(k, f"{v} ({k})", "") for k, v in _FORMATS.items()],
    ),
    rate_hz=FloatProperty(
        name="Rate (fps)", description="Frames a second. 0 is as many as keep the impacts", min=0, max=2000
    ),
    rate=EnumProperty(
        name="Rate",
        items=[("AUTO", "Automatic", "The take's own, or as much as keeps its impacts"), ("SET", "Set by Hand", "")],
        get=lambda operator: int(operator.rate_hz > 0),
        set=lambda operator, is_set: setattr(operator, "rate_hz", is_set * (operator.rate_hz or 30)),
        options={"SKIP_SAVE"},
    ),
    all_takes=BoolProperty(name="All Clips", description="Put all of the rig's takes in one file, each as its result"),
)
class TRUETAKE_OT_export_take(LongFileOperator):
    """Export what the rig plays now as .fbx, .bvh, .glb, .gltf or .abc, at a rate that keeps its impacts"""

    bl_idname, bl_label, bl_options = "truetake.export_take", "Export Take", {"REGISTER"}
    needs = (needs_take,)
    format: str
    filepath: str

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        from ..scene.exchange.exporting import clip_name

        clip = playing_clip(active_rig(context))
        self.suggested_name = bpy.path.clean_name(clip_name(clip) if clip else "take") + self.format
        return super().invoke(context, event)

    def check(self, _context: bpy.types.Context) -> bool:
        """The name's suffix follows the menu, unless the suffix is what was just changed."""
        suffix, was, self._suffix = self.path.suffix.lower(), getattr(self, "_suffix", None), self.format
        if suffix == self.format or not self.path.name or self.path.is_dir():
            return False
        if suffix in _FORMATS and was == self.format:
            self.format = self._suffix = suffix
        else:
            self.filepath = self.filepath[: len(self.filepath) - len(suffix) * (suffix in _FORMATS)] + self.format
        return True

    def draw(self, _context: bpy.types.Context) -> None:
        self.layout.use_property_split, self.layout.use_property_decorate = True, False
        for name in ("engine", "format", "rate", *["rate_hz"] * (self.rate_hz > 0), "all_takes"):
            self.layout.prop(self, name)

    def work(self, context: bpy.types.Context) -> Work[str]:
        from ..core.formats.writing import check_writable, replacing
        from ..scene.exchange.background import exporting_stoppably
        from ..scene.exchange.exporting import Export, exporting
        from ..scene.take.clips import other_clips

        engine = self.engine if self.engine in ENGINES else None
        suffix = ENGINES[engine].suffix if engine and not self.properties.is_property_set("format") else self.format
        path = self.path if self.path.suffix else self.path.with_suffix(suffix)
        check_writable(path, EXPORT_SUFFIXES)
        others = other_clips(rig := active_rig(context)) * self.all_takes
        with replacing(path) as draft:
            export = exporting_stoppably if self.options.is_invoke else exporting
            warnings = yield from export(Export(rig, context.scene, draft, self.rate_hz or None, engine, others))
        for warning in warnings:
            self.report({"WARNING"}, warning)
        return "" if warnings else f"Wrote {path}"


@with_properties(
    filepath=StringProperty(subtype="FILE_PATH"),
    filter_glob=StringProperty(default="*.csv", options={"HIDDEN"}),
    check_existing=bpy.props.BoolProperty(default=True, options={"HIDDEN"}),
)
class TRUETAKE_OT_export_traces(LongFileOperator):
    """Export what each sensor measured, beside what the source and a correction with these settings predict, as CSV"""

    bl_idname, bl_label, bl_options = "truetake.export_traces", "Export Traces", {"REGISTER"}
    suggested_name = "traces.csv"
    needs = (needs_sensor,)

    def work(self, context: bpy.types.Context) -> Work[str]:
        from ..core.formats.writing import check_writable, replacing
        from ..core.report.traces import write_traces
        from ..scene.correction.jobs import solve

        check_writable(self.path, [".csv"])
        correction = yield from solve(active_rig(context), context.scene)
        with replacing(self.path) as draft:
            yield from computed(lambda: write_traces(correction, draft), "Writing")
        return f"Wrote {self.path}"


CLASSES = (TRUETAKE_OT_export_take, TRUETAKE_OT_export_traces)
