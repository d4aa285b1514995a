"""Carries the list of findings, and the reviewer's decisions on them, between the .blend and `core`."""

from typing import Any

from ...core.step import FindingEdit, Report
from ...core.wording import LEFT_ALONE, NEEDS_A_LOOK

_COPIED = ("kind", "part", "start_s", "end_s", "size", "size_after", "unit", "certainty", "status", "advice")
_DECISIONS = ("mute", "accepted")


def chosen_finding(stored: Any) -> Any:
    """The one that is chosen in the list, or None."""
    return stored.findings[stored.finding_index] if 0 <= stored.finding_index < len(stored.findings) else None


def is_open(item: Any) -> bool:
    """Whether it needs a look and has not had one."""
    return bool(item.status == NEEDS_A_LOOK and not (item.accepted or item.mute))


def read_finding_edits(stored: Any) -> tuple[FindingEdit, ...]:
    """What the reviewer decided, in order of time. Everything else is found afresh."""
    edits = (_edit_of(item) for item in stored.findings if item.mute or item.accepted)
    return tuple(sorted(edits, key=lambda each: (each.start_s, each.kind, each.part)))


def add_finding_edit(stored: Any, edit: FindingEdit) -> None:
    """Lists a decision whose finding has not been measured."""
    item = stored.findings.add()
    for name, value in (vars(edit) | {"status": LEFT_ALONE}).items():
        setattr(item, name, value)


def list_findings(stored: Any, report: Report, *, is_forecast: bool = False) -> None:
    """Shows a correction's findings, or with `is_forecast` a check's. A rejection stays, found again or not."""
    chosen, rejections = chosen_finding(stored), [each for each in read_finding_edits(stored) if each.mute]
    chosen = chosen and _edit_of(chosen)
    stored.findings.clear()
    for each in report["findings"]:
        item = stored.findings.add()
        for name in (*_COPIED, *_DECISIONS):
            setattr(item, name, each[name])
    listed = [_edit_of(item) for item in stored.findings]
    for edit in rejections:
        if not any(edit.is_like(each) for each in listed if each.mute):
            add_finding_edit(stored, edit)
    stored.listed_index = next((k for k, each in enumerate(listed) if chosen and chosen.is_like(each)), 0)
    stored.findings_of, stored.unjudged = "CHECK" if is_forecast else "RESULT", "\n".join(report["unjudged"])


def with_acceptances(report: Report, stored: Any) -> Report:
    """The report with those findings accepted that are so in the list."""
    edits = [each for each in read_finding_edits(stored) if each.accepted]

    def is_accepted(finding: Report) -> bool:
        own = FindingEdit(*(finding[name] for name in _COPIED[:4]))
        return not finding["mute"] and any(map(own.is_like, edits))

    return report | {"findings": [each | {"accepted": is_accepted(each)} for each in report["findings"]]}


def _edit_of(item: Any) -> FindingEdit:
    return FindingEdit(item.kind, item.part, round(item.start_s, 4), round(item.end_s, 4), item.mute, item.accepted)
