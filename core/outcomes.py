"""What became of each finding, by diagnosing the result as the source was."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from .step import SURE, WHOLE, Finding, FindingEdit
from .wording import LEFT_ALONE, MENDED, NEEDS_A_LOOK

_STILL_THERE = "Some of it remains: look at these frames, and mend them by hand if it shows."
_WORSE = 1.25


class Diagnosis(NamedTuple):
    """One step's, of one state of the take."""

    findings: Sequence[Finding] = ()
    unjudged: str = ""  # why it could not tell


class FindingOutcome(NamedTuple):
    step: str
    finding: Finding
    status: str
    size_after: float  # 0 where it is now within the tolerance
    advice: str
    mute: bool
    accepted: bool


def is_rejected(finding: Finding, edits: Iterable[FindingEdit]) -> bool:
    """Whether a reviewer has said that it is no fault."""
    return any(edit.mute and finding.is_like(edit) for edit in edits)


def outcomes_of(
    step: str, before: Sequence[Finding], after: Sequence[Finding], edits: Sequence[FindingEdit], *, in_full: bool
) -> list[FindingOutcome]:
    """Each finding of the step's turn with what remains of it in the result, and each that only the result has."""
    outcomes = []
    new = [each for each, earlier in zip(after, _likes(after, before), strict=True) if not earlier]
    for finding, remains in zip([*before, *new], [*_likes(before, after), *([each] for each in new)], strict=True):
        size_after, mute = max((each.size for each in remains), default=0.0), is_rejected(finding, edits)
        is_fault = any(each.certainty >= SURE for each in (finding, *remains))
        advice = next((each.advice for each in (*remains, finding) if each.advice), "")
        if mute:
            status, advice = LEFT_ALONE, ""
        elif not remains and not (finding.advice and finding.certainty >= SURE):
            status, advice = MENDED, ""
        elif advice or is_fault or in_full:
            status, advice = NEEDS_A_LOOK, advice or _STILL_THERE
        else:
            status = LEFT_ALONE
        accepted = not mute and any(edit.accepted and finding.is_like(edit) for edit in edits)
        outcomes.append(FindingOutcome(step, finding, status, size_after, advice, mute, accepted))
    return outcomes


def worsened(before: Sequence[Finding], after: Sequence[Finding]) -> list[Finding]:
    """Those of the later findings that are clearly larger than anything like them was before.

    A sure fault of the root or the whole body hid the lesser ones within it, so those are not new.
    """
    whole = [each for each in before if each.part in WHOLE and each.certainty >= SURE]
    worse = []
    for each, earlier in zip(after, _likes(after, before), strict=True):
        hiding = [other for other in whole if other.start_s <= each.start_s and each.end_s <= other.end_s]
        if each.severity > _WORSE * max((other.severity for other in (*earlier, *hiding)), default=1.0):
            worse.append(each)
    return worse


def _likes(findings: Sequence[Finding], others: Sequence[Finding]) -> list[list[Finding]]:
    """For each finding, the others that are like it. They are filed by the second, as a long take has thousands."""

    def files(each: Finding) -> list[tuple[str, str, int]]:
        return [(each.kind, each.part, second) for second in range(int(each.start_s - 0.01), int(each.end_s) + 1)]

    filed: dict[tuple[str, str, int], list[Finding]] = {}
    for other in others:
        for key in files(other):
            filed.setdefault(key, []).append(other)
    near = (dict.fromkeys(other for key in files(each) for other in filed.get(key, ())) for each in findings)
    return [[other for other in own if each.is_like(other)] for each, own in zip(findings, near, strict=True)]
