"""Getting a take to work on."""

from functools import partial

import bpy
from bpy.props import EnumProperty, StringProperty

from ..core.conventions import TAKE_SUFFIXES, UNITS_M, UP_AXES
from ..core.errors import TrueTakeError, one_of
from ..core.progress import Blocking, Work, computed
from ..scene.stored.declaring import unit_properties, with_properties
from ..scene.stored.selection import active_rig
from .base import (
    LongFileOperator,
    LongOperator,
    Operator,
    needs_object_mode,
    needs_rig,
    needs_sensor,
    needs_take,
    stored,
    verdict_of,
)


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
class TRUETAKE_OT_import_take(LongFileOperator):
    """Import a take from BVH, FBX, glTF, VRMA, MVNX or .blend, in metres"""

    bl_idname, bl_label = "truetake.import_take", "Import Take"
    takes_drops = True
    needs = (needs_object_mode,)

    def draw(self, _context: bpy.types.Context) -> None:
        self.layout.prop(self, "unit")
        if self.unit == "CUSTOM":
            self.layout.prop(self, "custom_unit_m")
        self.layout.prop(self, "up")

    def work(self, context: bpy.types.Context) -> Work[str]:
        from ..core.take import ARRAY_SUFFIXES, read_take
        from ..scene.correction.jobs import examine
        from ..scene.datablocks.rollback import all_or_nothing
        from ..scene.datablocks.views import frame_rig, users_scene
        from ..scene.exchange.importing import add_take, import_take

        unit_m, take = None if self.unit == "AUTO" else UNITS_M.get(self.unit, self.custom_unit_m), None
        if self.path.suffix.lower() in ARRAY_SUFFIXES:
            take = yield from computed(partial(read_take, self.path, unit_m, self.up), "Reading the file")
        else:
            yield Blocking(0.0, "Blender is importing")
        with users_scene(context) as scene, all_or_nothing(scene):
            armature = add_take(take, scene) if take else import_take(self.path, scene, unit_m, self.up)
            examine(armature, scene)
        armature.show_in_front |= take is not None  # bare bones, which anything at the origin would hide
        frame_rig(context, armature)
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


class TRUETAKE_OT_measure_unit(LongOperator):
    """Work out the take's unit of length from its sensors, which feel metres"""

    bl_idname, bl_label = "truetake.measure_unit", "Measure by Sensors"
    needs = (needs_sensor,)

    def work(self, context: bpy.types.Context) -> Work[str]:
        from ..core.motion.units import measured_unit
        from ..scene.correction.jobs import examine, measuring_unit

        armature = active_rig(context)
        if (factor := (yield from measuring_unit(armature, context.scene))) is None:
            raise TrueTakeError("The sensors move too little, or match too loosely, to tell the unit: set it by hand.")
        unit = measured_unit(examine(armature, context.scene).unit.length_m * factor)
        stored(context).unit, stored(context).custom_unit_m = "CUSTOM", unit.length_m
        examine(armature, context.scene)
        return f"One unit of the scene is {unit}."


class TRUETAKE_OT_demo(LongOperator):
    """Make a new scene with a synthetic figure that runs and jumps, and correct it. Your own scene is left alone"""

    bl_idname, bl_label = "truetake.demo", "Try the Demo"
    needs = (needs_object_mode,)

    def work(self, context: bpy.types.Context) -> Work[str]:
        from ..scene.datablocks.views import example_scene, window_of
        from ..scene.demo import building_demo

        with example_scene(window_of(context), "TrueTake Demo") as scene:
            return (yield from verdict_of(building_demo(scene)))


CLASSES = (
    TRUETAKE_OT_import_take,
    TRUETAKE_OT_examine,
    TRUETAKE_OT_choose_take,
    TRUETAKE_OT_measure_unit,
    TRUETAKE_OT_demo,
)
