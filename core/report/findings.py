"""The findings and what became of each, as the report's data, in a sentence, and as a table."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ..motion.keys import Timeline
from ..outcomes import FindingOutcome
from ..page.markup import Html, badge, counted, folded, joined, lead, table, tag
from ..pipeline import Correction
from ..step import Concern, Report
from ..wording import LEFT_ALONE, MENDED, NEEDS_A_LOOK, certainty_word, frames_text, part_label, size_text

_SHOWN = 25
_LEAST_CHANGE_M = 5e-4
_BADGES = {MENDED: "good", NEEDS_A_LOOK: "warn", LEFT_ALONE: ""}


def finding_data(outcome: FindingOutcome, timeline: Timeline) -> Report:
    """One entry of the report's `findings`."""
    finding = outcome.finding
    return {
        "step": outcome.step,
        "kind": finding.kind,
        "part": finding.part,
        "start_s": round(finding.start_s, 4),
        "end_s": round(finding.end_s, 4),
        "frames": [round(each) for each in timeline.frames(np.array([finding.start_s, finding.end_s])).tolist()],
        "size": round(finding.size, 2),
        "size_after": round(outcome.size_after, 2),
        "unit": finding.unit,
        "severity": round(finding.severity, 2),
        "certainty": round(finding.certainty, 2),
        "status": outcome.status,
        "advice": outcome.advice,
        "accepted": outcome.accepted,
        "mute": outcome.mute,
    }


def largest_change(correction: Correction, timeline: Timeline) -> Report | None:
    """The part that the steps moved furthest, and when. Impacts lie between the frames, and do not count."""
    source, result, parts = correction.job.motion, correction.motion, correction.job.parts
    if not (changed := result.changed_joints(source)):
        return None
    moved = {part: joint for part, joint in parts.items() if changed.intersection(source.skeleton.lineage(joint))}
    old, new = (each.world_at_frames(moved.values()) for each in (source, result))
    moves_m = np.array([np.linalg.norm(new[j].positions_m - old[j].positions_m, axis=1) for j in moved.values()])
    if (moves_m := np.nan_to_num(moves_m)).max(initial=0.0) < _LEAST_CHANGE_M:
        return None
    place, frame = np.unravel_index(np.argmax(moves_m), moves_m.shape)
    at = timeline.frames(source.times_s[frame])
    return {"part": list(moved)[place], "frame": round(float(at)), "moved_m": round(float(moves_m.max()), 4)}


def findings_verdict(outcomes: Sequence[FindingOutcome]) -> list[str]:
    """A sentence on the kinds of fault that were mended."""
    mended = Counter(each.finding.kind for each in outcomes if each.status == MENDED)
    kinds = ", ".join(f"{kind} ({count:,})" if count > 1 else kind for kind, count in mended.items())
    return [f"Mended: {kinds}."] * bool(mended)


def is_open(finding: Mapping[str, Any]) -> bool:
    """Whether a finding needs a look and has not had one."""
    return bool(finding["status"] == NEEDS_A_LOOK and not finding["accepted"])


def finding_concerns(report: Report) -> Iterator[Concern]:
    """One for each kind of open finding with the same advice."""
    groups: dict[tuple[str, str], list[tuple[str, str]]] = {}
    for index, each in enumerate(report.get("findings", ())):
        if is_open(each):
            place = (f"finding-{index}", f"{part_label(each['part'])} {frames_text(*each['frames'])}")
            groups.setdefault((each["kind"], each["advice"]), []).append(place)
    for (kind, advice), places in groups.items():
        yield Concern(f"{kind.capitalize()}, in {counted(len(places), 'place')}. {advice}", places)


def findings_section(report: Report) -> Html | None:
    """The findings as a table, worst first. Those that need a look are never folded away."""
    if not (findings := report.get("findings")):
        return None
    header = ("Finding", "Part", "Frames", "Size", "After", "A fault?", "Outcome")
    rows = [(index < _SHOWN or is_open(each), _row(index, each)) for index, each in enumerate(findings)]
    shown, rest = ([row for is_shown, row in rows if is_shown == wanted] for wanted in (True, False))
    more = folded(f"{len(rest):,} smaller ones", table(header, rest), css="long") if rest else ""
    reading = (
        "Worst first. The result was diagnosed afresh, and a dash means that it is now within what sound takes show."
    )
    return joined(lead(reading), table(header, shown), more)


def _row(index: int, each: Mapping[str, Any]) -> list[object]:
    decision = "rejected" if each["mute"] else "accepted" if each["accepted"] else ""
    return [
        tag("b", each["kind"].capitalize(), id=f"finding-{index}"),
        part_label(each["part"]),
        frames_text(*each["frames"]),
        size_text(each["size"], each["unit"]),
        size_text(each["size_after"], each["unit"]) if each["size_after"] else "—",
        certainty_word(each["certainty"]),
        joined(badge(each["status"], _BADGES[each["status"]]), badge(decision) if decision else ""),
    ]
