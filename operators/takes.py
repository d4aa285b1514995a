"""Getting a take to work on."""

import bpy
from bpy.props import EnumProperty, StringProperty

from ..core.conventions import TAKE_SUFFIXES, UNITS_M, UP_AXES
from ..core.errors import TrueTakeError, one_of
from ..scene.stored.declaring import unit_properties, with_properties
from ..scene.stored.selection import active_rig
from .base import FileOperator, Operator, needs_object_mode, needs_rig, needs_sensor, needs_take, stored


@with_properties(
    filepath=StringProperty(subtype="FILE_PATH", options={"SKIP_SAVE"}),
    filter_glob=StringProperty(default=";".join(f"*{each}" for each in TAKE_SUFFIXES), options={"HIDDEN"}),
    **unit_properties("the file"),
    up=EnumProperty(
        name="BVH Up",
        description="The axis that points up in a BVH file",
        items=[(axis, "Automatic" if axis == "auto" else axis.upper(), "") for axis in UP_AXES],
        default="auto",
    ),
)
class TRUETAKE_OT_import_take(FileOperator):
    """Import a take from BVH, FBX, glTF, VRMA, MVNX or .blend, in metres"""

    bl_idname, bl_label = "truetake.import_take", "Import Take"
    takes_drops = True
    needs = (needs_object_mode,)

    def draw(self, _context: bpy.types.Context) -> None:
        self.layout.prop(self, "unit")
        if self.unit == "CUSTOM":
            self.layout.prop(self, "custom_unit_m")
        self.layout.prop(self, "up")

    def run(self, context: bpy.types.Context) -> str:
        from ..scene.correction.jobs import examine
        from ..scene.datablocks.rollback import all_or_nothing
        from ..scene.exchange.importing import import_take

        unit_m = None if self.unit == "AUTO" else UNITS_M.get(self.unit, self.custom_unit_m)
        with all_or_nothing(context.scene):
            armature = import_take(self.path, context.scene, unit_m, self.up)
            examine(armature, context.scene)
        return f"Imported {armature.name}. Its unit is {armature.truetake.file_unit}."


class TRUETAKE_OT_examine(Operator):
    """Find this take's frame rate, unit and body parts. Those that you have set are kept"""

    bl_idname, bl_label = "truetake.examine", "Examine Take"
    needs = (needs_take,)

    def run(self, context: bpy.types.Context) -> str:
        from ..scene.correction.jobs import examine

        take = examine(active_rig(context), context.scene)
        return f"Found {len(take.parts)} body parts. The unit is {take.unit}."


def _takes(_operator: bpy.types.Operator, context: bpy.types.Context, _typed: str) -> list[str]:
    return [each.action.name for each in stored(context).takes if each.action]


@with_properties(name=StringProperty(name="Take", search=_takes))
class TRUETAKE_OT_choose_take(Operator):
    """Work on another of the takes that came in this rig's file. Its result and settings come back with it"""

    bl_idname, bl_label = "truetake.choose_take", "Choose Take"
    needs = (needs_rig,)

    def run(self, context: bpy.types.Context) -> None:
        from ..scene.correction.jobs import examine
        from ..scene.take.versions import switch

        if self.name not in (names := _takes(self, context, "")):
            raise TrueTakeError(f"This rig has no take '{self.name}': {one_of(self.name, names)}")
        switch(active_rig(context), bpy.data.actions[self.name])
        examine(active_rig(context), context.scene)


class TRUETAKE_OT_measure_unit(Operator):
    """Work out the take's unit of length from its sensors, which feel metres"""

    bl_idname, bl_label = "truetake.measure_unit", "Measure by Sensors"
    needs = (needs_sensor,)

    def run(self, context: bpy.types.Context) -> str:
        from ..core.motion.units import measured_unit
        from ..scene.correction.jobs import examine, measure_unit

        armature = active_rig(context)
        if (factor := measure_unit(armature, context.scene)) is None:
            raise TrueTakeError("The sensors move too little, or match too loosely, to tell the unit: set it by hand.")
        unit = measured_unit(examine(armature, context.scene).unit.length_m * factor)
        stored(context).unit, stored(context).custom_unit_m = "CUSTOM", unit.length_m
        examine(armature, context.scene)
        return f"One unit of the scene is {unit}."


class TRUETAKE_OT_demo(Operator):
    """Make a new scene with a synthetic figure that runs and jumps, and correct it. Your own scene is left alone"""

    bl_idname, bl_label = "truetake.demo", "Try the Demo"
    needs = (needs_object_mode,)

    def run(self, context: bpy.types.Context) -> str:
        from ..scene.datablocks.stage import frame_viewports
        from ..scene.demo import build_demo

        window = context.window_manager.windows[0] if context.window is None else context.window
        window.scene = bpy.data.scenes.new("TrueTake Demo")
        report = build_demo(window.scene)
        frame_viewports([window.screen])
        return str(report["verdict"])


CLASSES = (
    TRUETAKE_OT_import_take,
    TRUETAKE_OT_examine,
    TRUETAKE_OT_choose_take,
    TRUETAKE_OT_measure_unit,
    TRUETAKE_OT_demo,
)
