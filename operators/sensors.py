"""Adding, removing and picking sensors."""

from functools import partial

import bpy
from bpy.props import CollectionProperty, StringProperty

from ..core.conventions import LOG_SUFFIXES
from ..core.progress import Work, computed
from ..scene.stored.declaring import with_properties
from ..scene.stored.selection import active_rig
from .base import LongFileOperator, Operator, needs_rig, needs_take, stored


def _needs_chosen_sensor(context: bpy.types.Context) -> str:
    return "" if 0 <= stored(context).sensor_index < len(stored(context).sensors) else "Choose a sensor in the list"


def _places(_operator: bpy.types.Operator, context: bpy.types.Context, _typed: str) -> list[str]:
    rig = active_rig(context)
    return [*(part.name for part in rig.truetake.parts if part.bone), *rig.data.bones.keys()] if rig else []


@with_properties(
    filepath=StringProperty(subtype="FILE_PATH", options={"SKIP_SAVE"}),
    directory=StringProperty(subtype="DIR_PATH", options={"HIDDEN", "SKIP_SAVE"}),  # dropping several needs it
    files=CollectionProperty(type=bpy.types.OperatorFileListElement, options={"HIDDEN", "SKIP_SAVE"}),
    filter_glob=StringProperty(default=";".join(f"*{each}" for each in LOG_SUFFIXES), options={"HIDDEN"}),
    part=StringProperty(
        name="Worn On",
        description="The body part or bone that the sensor was on. Leave it empty to have it found from the motion",
        search=_places,
        options={"SKIP_SAVE"},
    ),
)
class TRUETAKE_OT_add_sensor(LongFileOperator):
    """Add sensor logs: files, an app's zip, or the whole folder if you choose none."""

    bl_idname, bl_label = "truetake.add_sensor", "Add Sensor Logs"
    takes_drops = True
    needs = (needs_take,)

    def work(self, context: bpy.types.Context) -> Work[str]:
        from ..core.formats.imu.layout import UnknownLayoutError
        from ..core.formats.logs import read_logs
        from ..scene.correction.jobs import adding_logs

        logs = []
        for path in self.paths:
            try:
                logs += yield from computed(partial(read_logs, path), f"Reading {path.name}")
            except UnknownLayoutError as error:
                if bpy.app.background:
                    raise
                known = {"columns": "\n".join(error.columns), "complaint": str(error).rpartition(": ")[0] + "."}
                bpy.ops.truetake.map_columns("INVOKE_DEFAULT", filepath=str(path), part=self.part, **known)
                return ""
        added = yield from adding_logs(active_rig(context), context.scene, logs, self.part)
        return f"Added {', '.join(added)}."


class TRUETAKE_OT_remove_sensor(Operator):
    """Remove the chosen sensor, with its locator and its samples"""

    bl_idname, bl_label = "truetake.remove_sensor", "Remove Sensor"
    needs = (needs_rig, _needs_chosen_sensor)

    def run(self, context: bpy.types.Context) -> None:
        from ..scene.stored.sensors import remove_sensor

        remove_sensor(active_rig(context), stored(context).sensor_index)


class TRUETAKE_OT_select_locator(Operator):
    """Select this sensor's locator, to move or rotate it in the viewport"""

    bl_idname, bl_label = "truetake.select_locator", "Select Locator"
    needs = (needs_rig, _needs_chosen_sensor)

    def run(self, context: bpy.types.Context) -> None:
        from ..scene.animation.building import activate
        from ..scene.stored.locators import ensure_locator

        sensor = stored(context).sensors[stored(context).sensor_index]
        ensure_locator(sensor)
        context.view_layer.update()
        activate(sensor.locator)


CLASSES = (TRUETAKE_OT_add_sensor, TRUETAKE_OT_remove_sensor, TRUETAKE_OT_select_locator)
