"""The two long jobs."""

import bpy

from ..core.progress import Work
from ..core.steps import OPTIONAL
from ..scene.stored.selection import active_rig, chosen_steps
from .base import LongOperator, needs_sensor, needs_take, stored, verdict_of


def _needs_step(context: bpy.types.Context) -> str:
    steps = chosen_steps(stored(context))
    if not steps:
        return "Tick at least one step"
    has_no_limbs = stored(context).parts and sum(bool(part.bone) for part in stored(context).parts) < 3
    return needs_sensor(context) if all(OPTIONAL[step].needs_sensors for step in steps) or has_no_limbs else ""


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


CLASSES = (TRUETAKE_OT_sync, TRUETAKE_OT_correct)
