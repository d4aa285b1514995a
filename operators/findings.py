"""Checking a take, and deciding on what was found."""

import bpy

from ..core.errors import TrueTakeError
from ..core.progress import Work
from ..core.wording import part_label, statuses_text
from ..scene.review.finding_properties import go_to
from ..scene.stored.findings import chosen_finding
from ..scene.stored.selection import active_rig
from ..scene.take import versions
from ..scene.take.results import result_clip, stored_report
from .base import LongOperator, Operator, needs_take, stored
from .results import needs_result


def _needs_finding(context: bpy.types.Context) -> str:
    return needs_take(context) or ("" if chosen_finding(stored(context)) else "Choose a finding in the list")


class TRUETAKE_OT_check(LongOperator):
    """List what is wrong with the take, and what Correct Take would mend. No animation is changed"""

    bl_idname, bl_label = "truetake.check", "Check Take"
    needs = (needs_take,)

    def work(self, context: bpy.types.Context) -> Work[str]:
        from ..scene.correction import jobs

        found = yield from jobs.check(active_rig(context), context.scene)
        counts = statuses_text(each["status"] for each in found["findings"])
        return f"{found['verdict'].capitalize()}{counts and ': '}{counts}."


class TRUETAKE_OT_reject_finding(LongOperator):
    """Say that this is no fault, and correct the take again without touching it. Press again to take that back"""

    bl_idname, bl_label = "truetake.reject_finding", "Reject"
    needs = (_needs_finding,)

    def work(self, context: bpy.types.Context) -> Work[str]:
        from ..scene.correction import jobs

        armature, finding = active_rig(context), chosen_finding(stored(context))
        job = jobs.correct if stored(context).findings_of == "RESULT" else jobs.check
        before, is_done = (finding.mute, finding.accepted), False
        finding.mute, finding.accepted = not finding.mute, False
        try:
            earlier = result_clip(armature) if job is jobs.correct else None
            yield from job(armature, context.scene)
            is_done = True
            if earlier is not None and not versions.is_edited(earlier):  # a decision revises it, and is no new version
                name = earlier.action.name
                versions.delete(armature, earlier.action)
                stored(context).result.name = name
        finally:
            if not is_done:  # stopped or refused
                finding.mute, finding.accepted = before
        return "It counts as a fault again." if before[0] else "It is left as it was captured."


class TRUETAKE_OT_largest_change(Operator):
    """Go to the frame at which the correction moved the body furthest, and select that bone"""

    bl_idname, bl_label = "truetake.largest_change", "Largest Change"
    needs = (needs_result,)

    def run(self, context: bpy.types.Context) -> str:
        armature = active_rig(context)
        report = stored_report(clip) if (clip := result_clip(armature)) else {}
        if "largest_change" not in report:
            raise TrueTakeError("This result is from an earlier TrueTake: correct the take again.")
        if (change := report["largest_change"]) is None:
            return "Nothing was moved, apart from any impacts."
        go_to(armature, context.scene, change["frame"], change["part"])
        return f"{part_label(change['part'])} moved by {100 * change['moved_m']:.1f} cm at frame {change['frame']}."


CLASSES = (TRUETAKE_OT_check, TRUETAKE_OT_reject_finding, TRUETAKE_OT_largest_change)
