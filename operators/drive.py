"""Driving a rig from logs."""

from functools import partial

import bpy
from bpy.props import CollectionProperty, StringProperty

from ..core.progress import Work, computed
from ..scene.stored.declaring import with_properties
from ..scene.stored.selection import active_rig
from . import props
from .base import LongFileOperator, LongOperator, Operator, needs_rig, stored, verdict_of


def _needs_driver(context: bpy.types.Context) -> str:
    return needs_rig(context) or ("" if stored(context).drive.sensors else "Add orientation logs first")


@with_properties(
    **props.LOG_PROPERTIES,
    files=CollectionProperty(type=bpy.types.OperatorFileListElement, options={"HIDDEN", "SKIP_SAVE"}),
    part=StringProperty(
        name="Worn On", description="A part or a bone. Empty: by each log's name", options={"SKIP_SAVE"}
    ),
    axes=props.AXES_PROPERTY,
)
class TRUETAKE_OT_add_orientation_log(LongFileOperator):
    """Add the logs of orientation sensors. Each goes on the part or bone that its name says"""

    bl_idname, bl_label = "truetake.add_orientation_log", "Add Orientation Logs"
    needs = (needs_rig,)

    def work(self, context: bpy.types.Context) -> Work[str]:
        from ..core.formats.logs import read_recordings
        from ..scene.drive.driving import adding_recordings

        recordings = []
        for path in self.paths:
            recordings += yield from computed(partial(read_recordings, path), f"Reading {path.name}")
        unplaced = yield from adding_recordings(active_rig(context), context.scene, recordings, self.part, self.axes)
        added = ", ".join(each.name for each in recordings)
        return f"Added {added}." + f" Choose the bones of {', '.join(unplaced)}." * bool(unplaced)


class TRUETAKE_OT_remove_orientation_log(Operator):
    """Remove the chosen sensor and its samples"""

    bl_idname, bl_label = "truetake.remove_orientation_log", "Remove Sensor"
    needs = (_needs_driver,)

    def run(self, context: bpy.types.Context) -> None:
        from ..scene.drive.attitudes import remove_orientation_sensor

        drive = stored(context).drive
        remove_orientation_sensor(drive, min(max(drive.sensor_index, 0), len(drive.sensors) - 1))


class TRUETAKE_OT_drive(LongOperator):
    """Make a new action from the sensors. It can then be corrected as any other take"""

    bl_idname, bl_label = "truetake.drive", "Drive Rig"
    needs = (_needs_driver,)

    def work(self, context: bpy.types.Context) -> Work[str]:
        from ..scene.drive.driving import drive_from_logs

        return verdict_of(drive_from_logs(active_rig(context), context.scene))


CLASSES = (TRUETAKE_OT_add_orientation_log, TRUETAKE_OT_remove_orientation_log, TRUETAKE_OT_drive, *props.CLASSES)
