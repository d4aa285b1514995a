"""A prop, its logs, and walking by joystick."""

import bpy
from bpy.props import EnumProperty, StringProperty

from ..core.conventions import LOG_SUFFIXES
from ..core.drive.settings import AXES
from ..core.progress import Work
from ..scene.stored.declaring import with_properties
from ..scene.stored.selection import active_rig
from .base import FileOperator, LongOperator, Operator, needs_object_mode, needs_rig, stored, verdict_of

LOG_PROPERTIES = {
    "filepath": StringProperty(subtype="FILE_PATH"),
    "filter_glob": StringProperty(default=";".join(f"*{each}" for each in LOG_SUFFIXES), options={"HIDDEN"}),
}
AXES_PROPERTY = EnumProperty(
    name="Axes",
    description="The world's axes in the logs' quaternions",
    items=[("auto", "Automatic", "By gravity, or else z up"), *((name, *each[1:]) for name, each in AXES.items())],
)


@with_properties(**LOG_PROPERTIES, axes=AXES_PROPERTY)
class TRUETAKE_OT_add_prop_log(FileOperator):
    """Choose the log of the orientation sensor on the prop. With none, the prop turns with the hand"""

    bl_idname, bl_label = "truetake.add_prop_log", "Add the Prop's Log"
    needs = (needs_rig,)

    def run(self, context: bpy.types.Context) -> str:
        from ..core.formats.logs import read_recording
        from ..scene.drive.driving import add_prop_recording

        add_prop_recording(stored(context).drive, read_recording(self.path), self.axes)
        return f"Added {self.path.name}."


@with_properties(**LOG_PROPERTIES)
class TRUETAKE_OT_add_control_log(FileOperator):
    """Choose a table with the columns time_s and any of pressure, joystick_x and joystick_y"""

    bl_idname, bl_label = "truetake.add_control_log", "Add Pressure or Joystick Log"
    needs = (needs_rig,)

    def run(self, context: bpy.types.Context) -> str:
        from ..core.formats.controls import read_controls
        from ..scene.drive.controls import store_controls

        store_controls(stored(context).drive, controls := read_controls(self.path))
        return f"Added {', '.join(controls.channels)}."


@with_properties(which=EnumProperty(items=[("prop_samples", "Prop", ""), ("control_samples", "Controls", "")]))
class TRUETAKE_OT_remove_prop_log(Operator):
    """Remove this log's samples from the file"""

    bl_idname, bl_label = "truetake.remove_prop_log", "Remove Log"
    needs = (needs_rig,)

    def run(self, context: bpy.types.Context) -> None:
        from ..scene.drive.controls import set_samples

        set_samples(stored(context).drive, self.which, None)


class TRUETAKE_OT_add_controls(Operator):
    """Show the pressure and the joystick as properties to keyframe. Keys win over a log"""

    bl_idname, bl_label = "truetake.add_controls", "Key by Hand"
    needs = (needs_rig,)

    def run(self, context: bpy.types.Context) -> None:
        from ..scene.drive.controls import add_controls

        add_controls(active_rig(context), context.scene)


class TRUETAKE_OT_add_prop(Operator):
    """Give the prop empties for its grips, butt and sight, which you can move. With no prop, generate one"""

    bl_idname, bl_label = "truetake.add_prop", "Add Grips and Sight"
    needs = (needs_rig,)

    def run(self, context: bpy.types.Context) -> str:
        from ..scene.drive.acting import add_prop
        from ..scene.drive.driving import stand

        rig = active_rig(context)
        prop = add_prop(rig, context.scene, stand(rig, context.scene).posed)
        return f"Move the empties on '{prop.name}', then drive the rig."


class TRUETAKE_OT_add_aim_poses(Operator):
    """Make an action of the nine generated aim poses, to edit"""

    bl_idname, bl_label = "truetake.add_aim_poses", "Generate Aim Poses"
    needs = (needs_rig,)

    def run(self, context: bpy.types.Context) -> str:
        from ..scene.drive.acting import add_aim_poses
        from ..scene.drive.driving import stand

        rig = active_rig(context)
        action = add_aim_poses(rig, context.scene, stand(rig, context.scene).posed)
        return f"Edit frames 1 to 9 of '{action.name}' in the Action Editor."


class TRUETAKE_OT_prop_demo(LongOperator):
    """Make a new scene in which synthetic sensors drive a camera operator. Your own scene is left alone"""

    bl_idname, bl_label = "truetake.prop_demo", "Try the Props Example"
    needs = (needs_object_mode,)

    def work(self, context: bpy.types.Context) -> Work[str]:
        from ..scene.datablocks.views import example_scene, window_of
        from ..scene.drive.prop_demo import building_prop_demo

        with example_scene(window_of(context), "TrueTake Props") as scene:
            return (yield from verdict_of(building_prop_demo(scene)))


CLASSES = (
    TRUETAKE_OT_add_prop_log,
    TRUETAKE_OT_add_control_log,
    TRUETAKE_OT_remove_prop_log,
    TRUETAKE_OT_add_controls,
    TRUETAKE_OT_add_prop,
    TRUETAKE_OT_add_aim_poses,
    TRUETAKE_OT_prop_demo,
)
