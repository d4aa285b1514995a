"""The two long jobs."""

import bpy
from bpy.props import EnumProperty

from ..core.progress import Work
from ..core.steps import OPTIONAL
from ..core.wording import MENDABLE, MENDED
from ..scene.stored.declaring import with_properties
from ..scene.stored.modes import mode_of
from ..scene.stored.selection import active_rig, chosen_steps, rigs_of
from .base import LongOperator, needs_sensor, needs_take, stored, verdict_of


def _needs_step(context: bpy.types.Context) -> str:
    steps = chosen_steps(stored(context))
    if not steps:
        return "Set at least one step to Automatic or On"
    has_no_limbs = stored(context).parts and sum(bool(part.bone) for part in stored(context).parts) < 3
    # Some steps work on any skeleton, but are no reason to press the button until they have something to do.
    has_work = any(each.status in (MENDABLE, MENDED) or each.mute for each in stored(context).findings) or any(
        (not step.needs_joints or step.needs_sensors) and mode_of(stored(context), step) == "on"
        for step in OPTIONAL.values()
    )
    if all(OPTIONAL[step].needs_sensors for step in steps) and stored(context).infer != "always":
        return (reason := needs_sensor(context)) and f"{reason}, or set Infer to Always"
    is_stuck = has_no_limbs and not has_work
    return needs_sensor(context) if is_stuck else ""


class TRUETAKE_OT_sync(LongOperator):
    """Work out each sensor's clock, mounting, lever arm and bias, without correcting. Correct does this too"""

    bl_idname, bl_label = "truetake.sync", "Sync Sensors"
    needs = (needs_sensor,)

    def work(self, context: bpy.types.Context) -> Work[str]:
        from ..scene.correction import jobs

        return jobs.sync(active_rig(context), context.scene)


class TRUETAKE_OT_correct(LongOperator):
    """Correct the take into a new action. The source action is never changed"""

    bl_idname, bl_label = "truetake.correct", "Correct Take"
    needs = (needs_take, _needs_step)

    def work(self, context: bpy.types.Context) -> Work[str]:
        from ..scene.correction import jobs

        return verdict_of(jobs.correct(active_rig(context), context.scene))


@with_properties(
    which=EnumProperty(
        name="Correct",
        items=[
            ("RIGS", "Selected Rigs", "Each with its own settings"),
            ("CLIPS", "All Clips of This Rig", "With the settings that it has now"),
        ],
    )
)
class TRUETAKE_OT_correct_all(LongOperator):
    """Correct several takes, each into a new action"""

    bl_idname, bl_label = "truetake.correct_all", "Correct All"
    needs, stopped = (needs_take,), "Stopped. The results that were finished are kept."

    def work(self, context: bpy.types.Context) -> Work[str]:
        from ..scene.correction import several
        from ..scene.take.clips import clips_of

        if self.which == "RIGS":
            takes = [each for each in rigs_of(context.scene) if each.select_get()] or [active_rig(context)]
            failures = yield from several.correct_rigs(takes, context.scene)
        else:
            takes = clips_of(active_rig(context))
            failures = yield from several.correct_clips(active_rig(context), context.scene, takes)
        for failure in failures:
            self.report({"WARNING"}, failure)
        return f"Corrected {len(takes) - len(failures)} of {len(takes)}."


class TRUETAKE_OT_baked_copy(LongOperator):
    """Add a copy of this rig and its skins that moves the same by plain keys, with no constraints, and select it"""

    bl_idname, bl_label = "truetake.baked_copy", "Baked Copy"
    needs = (needs_take,)

    def work(self, context: bpy.types.Context) -> Work[str]:
        from ..scene.correction.baked_copy import adding_baked_copy

        copy = yield from adding_baked_copy(active_rig(context), context.scene)
        return f"Added {copy.name}."


CLASSES = (TRUETAKE_OT_sync, TRUETAKE_OT_correct, TRUETAKE_OT_correct_all, TRUETAKE_OT_baked_copy)
