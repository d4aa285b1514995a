"""Stepping through the impacts, and the helpers for looking at them."""

import bpy
from bpy.props import BoolProperty, FloatProperty, StringProperty

from ..core.errors import TrueTakeError
from ..scene.review import markers, slow_motion
from ..scene.stored.declaring import with_properties
from ..scene.stored.selection import chosen_sensor, rigs_of
from .base import Operator, needs_rig, needs_sensor, stored
from .impacts import needs_impact


def _needs_impacts(context: bpy.types.Context) -> str:
    return needs_rig(context) or ("" if stored(context).impacts else "There are no impacts: correct the take first")


@with_properties(backwards=BoolProperty(name="Backwards", options={"SKIP_SAVE"}))
class TRUETAKE_OT_step_impact(Operator):
    """Go to the next or previous impact in the list"""

    bl_idname, bl_label, bl_options = "truetake.step_impact", "Next Impact", set()
    needs = (_needs_impacts,)

    @classmethod
    def description(cls, _context: bpy.types.Context, properties: bpy.types.OperatorProperties) -> str:
        return f"Go to the {'previous' if properties.backwards else 'next'} impact in the list"

    def run(self, context: bpy.types.Context) -> None:
        rig, step = stored(context), -1 if self.backwards else 1
        order = ((rig.impact_index + step * count) % len(rig.impacts) for count in range(1, len(rig.impacts) + 1))
        index = next((each for each in order if rig.impacts[each].doubts or not rig.review.only_doubtful), None)
        if index is None:
            raise TrueTakeError("No impact is doubtful: switch the filter off to step through them all.")
        rig.impact_index = index


class TRUETAKE_OT_loop_impact(Operator):
    """Loop the chosen impact in slow motion, between the frames too. Press again, or play, to stop"""

    bl_idname, bl_label, bl_options = "truetake.loop_impact", "Loop in Slow Motion", set()
    needs = (needs_impact,)

    def run(self, context: bpy.types.Context) -> None:
        if slow_motion.is_looping():
            slow_motion.stop_loop()
            return
        if context.screen and context.screen.is_animation_playing:
            bpy.ops.screen.animation_cancel(restore_frame=False)
        slow_motion.start_loop()


class TRUETAKE_OT_mark_impacts(Operator):
    """Put a timeline marker on each impact, with a question mark where it is doubtful. Press again to remove them"""

    bl_idname, bl_label = "truetake.mark_impacts", "Markers"
    needs = (_needs_impacts,)

    def run(self, context: bpy.types.Context) -> None:
        if markers.has_markers(context.scene):
            markers.remove_markers(context.scene)
        else:
            markers.add_markers(stored(context), context.scene)


@with_properties(by_ms=FloatProperty(name="By (ms)", default=1))
class TRUETAKE_OT_nudge_offset(Operator):
    """Slide the chosen sensor's log along the take"""

    bl_idname, bl_label = "truetake.nudge_offset", "Nudge Log"
    needs = (needs_sensor, lambda context: "" if chosen_sensor(stored(context)) else "Choose a sensor in the list")

    @classmethod
    def description(cls, _context: bpy.types.Context, properties: bpy.types.OperatorProperties) -> str:
        way = "later" if properties.by_ms > 0 else "earlier"
        return f"Slide the log {abs(properties.by_ms):g} ms {way}, and pin its offset. Then correct again"

    def run(self, context: bpy.types.Context) -> None:
        chosen_sensor(stored(context)).offset_s -= self.by_ms / 1000


@with_properties(name=StringProperty(name="Sensor or Joint"))
class TRUETAKE_OT_choose_plotted(Operator):
    """Plot this sensor or joint"""

    bl_idname, bl_label, bl_options = "truetake.choose_plotted", "Choose Plotted", {"INTERNAL"}
    needs = (needs_rig,)

    def run(self, context: bpy.types.Context) -> None:
        rig = stored(context)
        kind = "joint" if rig.review.plot == "JOINT" else "sensor"
        setattr(rig, f"{kind}_index", getattr(rig, f"{kind}s").find(self.name))


class TRUETAKE_OT_clear_review(Operator):
    """Remove the ghost, plots, Motion Sphere, markers and side-by-side copy, and stop the loop. Your decisions stay"""

    bl_idname, bl_label = "truetake.clear_review", "Remove Helpers"

    def run(self, context: bpy.types.Context) -> None:
        from ..scene.tissue.twins import remove_twin

        slow_motion.stop_loop()
        markers.remove_markers(context.scene)
        for armature in [each for each in rigs_of(context.scene) if not each.library]:
            remove_twin(armature)
            rig = armature.truetake
            rig.show_sphere = rig.review.show_ghost = rig.review.show_names = rig.review.only_doubtful = False
            rig.review.plot = "NONE"


CLASSES = (
    TRUETAKE_OT_step_impact,
    TRUETAKE_OT_loop_impact,
    TRUETAKE_OT_mark_impacts,
    TRUETAKE_OT_nudge_offset,
    TRUETAKE_OT_choose_plotted,
    TRUETAKE_OT_clear_review,
)
