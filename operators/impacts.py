"""Editing the list of impacts."""

import bpy

from ..scene.stored.decisions import chosen_impact
from ..scene.stored.selection import active_rig
from .base import Operator, needs_rig, needs_take, playhead_s, stored


def needs_impact(context: bpy.types.Context) -> str:
    return needs_rig(context) or ("" if chosen_impact(stored(context)) else "Choose an impact in the list")


def _needs_added_impact(context: bpy.types.Context) -> str:
    return (
        ""
        if chosen_impact(stored(context)).is_added
        else "This impact was found, and would be again: reject it instead"
    )


class TRUETAKE_OT_add_impact(Operator):
    """Add an impact at the current frame, for one that was not found. With no sensor, it hits what stops hardest"""

    bl_idname, bl_label = "truetake.add_impact", "Add Impact"
    needs = (needs_take,)

    def run(self, context: bpy.types.Context) -> str:
        from ..core.impact.detection import ImpactEdit
        from ..scene.review.revising import apply_decision
        from ..scene.stored.impacts import add_edit

        at_s, rig = playhead_s(context), stored(context)
        place = sum(impact.time_s < at_s for impact in rig.impacts)
        add_edit(rig, ImpactEdit(at_s))
        rig.impacts.move(len(rig.impacts) - 1, place)
        rig.impact_index = place
        apply_decision(active_rig(context), context.scene, rig.impacts[place])
        return f"Added an impact. {rig.review.notice}".strip()


class TRUETAKE_OT_remove_impact(Operator):
    """Remove the chosen impact, which was added by hand"""

    bl_idname, bl_label = "truetake.remove_impact", "Remove Impact"
    needs = (needs_impact, _needs_added_impact)

    def run(self, context: bpy.types.Context) -> None:
        from ..scene.review.revising import revise

        start_s, _, end_s = chosen_impact(stored(context)).solved_s
        stored(context).impacts.remove(stored(context).impact_index)
        revise(active_rig(context), context.scene, [[start_s, end_s]])


CLASSES = (TRUETAKE_OT_add_impact, TRUETAKE_OT_remove_impact)
