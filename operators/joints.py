"""Joint limits, the mean pose, and edits at key frames."""

from typing import Any

import bpy
from bpy.props import EnumProperty, IntProperty, StringProperty

from ..core.anatomy.joints import JOINTS
from ..core.anatomy.tables import PRESETS, load_limits, save_limits
from ..core.progress import Work, computed
from ..scene.stored.declaring import with_properties
from ..scene.stored.selection import active_rig, chosen_joint
from .base import FileOperator, LongOperator, Operator, needs_rig, needs_take, playhead_s, stored

_TOML: dict[str, Any] = {
    "filepath": StringProperty(subtype="FILE_PATH"),
    "filter_glob": StringProperty(default="*.toml", options={"HIDDEN"}),
}


def _needs_joint(context: bpy.types.Context) -> str:
    return needs_take(context) or (
        "" if chosen_joint(stored(context)) else "Check the joints, and choose one in the list"
    )


def _needs_paired_joint(context: bpy.types.Context) -> str:
    return "" if JOINTS[chosen_joint(stored(context)).name].side else "This joint has no other side"


class TRUETAKE_OT_check_joints(LongOperator):
    """Measure the source take's joints against their limits, without correcting"""

    bl_idname, bl_label = "truetake.check_joints", "Check Joints"
    needs = (needs_take,)

    def work(self, context: bpy.types.Context) -> Work[str]:
        from ..scene.correction.jobs import checking_joints

        return checking_joints(active_rig(context), context.scene)


@with_properties(
    preset=EnumProperty(name="Preset", items=[(name, name.title(), text) for name, text in PRESETS.items()])
)
class TRUETAKE_OT_use_limits(Operator):
    """Replace all joints' limits and mean pose by a preset"""

    bl_idname, bl_label = "truetake.use_limits", "Preset"
    needs = (needs_rig,)

    def run(self, context: bpy.types.Context) -> None:
        from ..scene.stored.joints import show_limits

        show_limits(stored(context), load_limits(self.preset))


@with_properties(**_TOML)
class TRUETAKE_OT_load_limits(FileOperator):
    """Load limits and a mean pose that you have saved"""

    bl_idname, bl_label = "truetake.load_limits", "Load Limits"
    needs = (needs_rig,)

    def run(self, context: bpy.types.Context) -> None:
        from ..scene.stored.joints import show_limits

        show_limits(stored(context), load_limits(self.path))


@with_properties(**_TOML)
class TRUETAKE_OT_save_limits(FileOperator):
    """Save these limits and the mean pose as a preset of your own, for other rigs and for the command line"""

    bl_idname, bl_label, bl_options = "truetake.save_limits", "Save Limits", {"REGISTER"}
    needs = (needs_rig,)
    suggested_name = "limits.toml"

    def run(self, context: bpy.types.Context) -> str:
        from ..scene.stored.joints import read_limits

        save_limits(read_limits(stored(context)), self.path)
        return f"Wrote {self.path}"


class TRUETAKE_OT_mirror_limits(Operator):
    """Copy this joint's limits and mean pose to the other side"""

    bl_idname, bl_label = "truetake.mirror_limits", "Mirror"
    needs = (_needs_joint, _needs_paired_joint)

    def run(self, context: bpy.types.Context) -> None:
        from ..scene.stored.joints import limits_of, show_limits

        item = chosen_joint(stored(context))
        show_limits(stored(context), {JOINTS[item.name].mirror: limits_of(item)})


class TRUETAKE_OT_learn_mean(LongOperator):
    """Count this take's source as a good one, and add it to the mean pose. Save the limits to use it on other takes"""

    bl_idname, bl_label = "truetake.learn_mean", "Learn from This Take"
    needs = (needs_take,)

    def work(self, context: bpy.types.Context) -> Work[str]:
        from ..core.anatomy.means import with_mean_of
        from ..scene.correction.jobs import examine
        from ..scene.stored.joints import read_limits, show_limits

        take = examine(active_rig(context), context.scene)
        limits, motion = read_limits(stored(context)), (yield from take.reading_motion())
        table = yield from computed(lambda: with_mean_of(limits, motion, take.parts), "Measuring")
        show_limits(stored(context), table)
        return f"Takes in the mean pose: {max(each.mean_takes for each in table.values())}."


class TRUETAKE_OT_add_joint_edit(Operator):
    """Add a key at the current frame, at which you can change this joint's swing and twist"""

    bl_idname, bl_label = "truetake.add_joint_edit", "Add Key at Playhead"
    needs = (_needs_joint,)

    def run(self, context: bpy.types.Context) -> str | None:
        from ..core.anatomy.edits import JointEdit
        from ..scene.stored.joints import add_joint_edit

        at_s, rig = playhead_s(context), stored(context)
        joint = chosen_joint(rig).name
        if any(each.joint == joint and abs(each.time_s - at_s) * rig.rate_hz < 0.5 for each in rig.joint_edits):
            return "There is a key here already."
        add_joint_edit(rig, JointEdit(joint, at_s, (0.0, 0.0, 0.0)))
        return None


@with_properties(index=IntProperty(min=0))
class TRUETAKE_OT_remove_joint_edit(Operator):
    """Remove this key"""

    bl_idname, bl_label = "truetake.remove_joint_edit", "Remove Key"
    needs = (needs_rig,)

    def run(self, context: bpy.types.Context) -> None:
        stored(context).joint_edits.remove(self.index)


CLASSES = (
    TRUETAKE_OT_check_joints,
    TRUETAKE_OT_use_limits,
    TRUETAKE_OT_load_limits,
    TRUETAKE_OT_save_limits,
    TRUETAKE_OT_mirror_limits,
    TRUETAKE_OT_learn_mean,
    TRUETAKE_OT_add_joint_edit,
    TRUETAKE_OT_remove_joint_edit,
)
