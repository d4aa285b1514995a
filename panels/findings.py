"""The list of findings, with what became of each."""

from typing import Any

import bpy

from ..core.wording import (
    LEFT_ALONE,
    NEEDS_A_LOOK,
    certainty_word,
    frames_text,
    part_label,
    size_text,
    statuses_text,
)
from ..scene.stored.findings import chosen_finding, is_open
from .base import paragraph

_ICONS = {NEEDS_A_LOOK: "ERROR", LEFT_ALONE: "DOT"}


class TRUETAKE_UL_findings(bpy.types.UIList):
    def draw_item(
        self, _context: Any, layout: Any, _data: Any, finding: Any, _icon: int, _active: Any, _name: str
    ) -> None:
        icon = "X" if finding.mute else "HIDE_OFF" if finding.accepted else _ICONS.get(finding.status, "CHECKMARK")
        layout.active, layout.alert = finding.status != LEFT_ALONE, is_open(finding)
        cells = layout.split(factor=0.6, align=True)
        cells.label(text=finding.kind.capitalize(), icon=icon, translate=False)
        cells.label(text=part_label(finding.part), translate=False)

    def filter_items(self, _context: Any, stored: Any, _name: str) -> tuple[list[int], list[int]]:
        wanted = self.filter_name.lower()
        texts = (f"{each.kind} {part_label(each.part)} {each.status}".lower() for each in stored.findings)
        return [self.bitflag_filter_item * (wanted in text) for text in texts] if wanted else [], []


def draw_findings(layout: bpy.types.UILayout, context: bpy.types.Context, stored: Any) -> None:
    """The counts, the list, the chosen finding with its buttons, and what could not be judged."""
    counts = statuses_text(each.status for each in stored.findings)
    nothing = "no fault in what could be judged" if stored.unjudged else "no fault found"
    paragraph(layout, context, f"{'Checked' if stored.findings_of == 'CHECK' else 'Corrected'}: {counts or nothing}.")
    if stored.findings:
        rows = dict.fromkeys(("rows", "maxrows"), min(len(stored.findings), 4))
        layout.template_list("TRUETAKE_UL_findings", "", stored, "findings", stored, "finding_index", **rows)
    if finding := chosen_finding(stored):
        paragraph(layout, context, _described(finding))
        row = layout.row(align=True)
        accept = row.row(align=True)
        accept.enabled = not finding.mute
        accept.prop(finding, "accepted", toggle=True, icon="CHECKMARK")
        row.operator("truetake.reject_finding", icon="X", depress=finding.mute)
    for sentence in stored.unjudged.splitlines():
        paragraph(layout, context, f"Not judged: {sentence[0].lower()}{sentence[1:]}", "QUESTION")


def _described(finding: Any) -> str:
    frames = frames_text(finding.first_frame, finding.last_frame)
    place = f"frame{'s' * (' ' in frames)} {frames}"
    if finding.mute:
        return f"Rejected, and left as captured at {place}."
    after = f" ({size_text(finding.size_after, finding.unit)} now)" * (0 < finding.size_after != finding.size)
    doubt = {"surely": "", "perhaps": ", perhaps a fault", "unlikely": ", likely meant"}
    sized = f"{size_text(finding.size, finding.unit)}{after} at {place}{doubt[certainty_word(finding.certainty)]}"
    return f"{finding.status.capitalize()}: {sized}. {finding.advice}"


CLASSES = (TRUETAKE_UL_findings,)
