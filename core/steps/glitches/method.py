"""Finds each kind of glitch in turn, in the take as the mending of the earlier kinds has left it."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from ...analysis.analysis import Analysis
from ...motion.motion import Motion
from ...step import SURE, Chapter, Finding, Inputs, Treatment
from .flips import brief_flips, long_flips
from .glitch import FRAMES
from .pops import POP, pops
from .report import glitches_section
from .stalls import gaps, stalls
from .swaps import swaps

CHAPTER = Chapter(evidence=glitches_section)

_ONE_BURST_S = 0.3


def diagnose(take: Analysis, inputs: Inputs) -> list[Finding]:
    """The gaps, swapped sides, frozen frames, flips and pops. Like ones that crowd in a part are one finding."""
    # Nothing is looked for after the pops, so mending those would only cost time.
    return _merged(_mended(take, inputs, lambda each: _is_fault(each, inputs) and each.kind != POP)[1])


def apply(take: Analysis, inputs: Inputs) -> Treatment:
    """The take with those glitches mended that lie within its faults."""
    if not inputs.faults:
        return Treatment(take.motion)
    faults: dict[tuple[str, str], list[Finding]] = {}
    for fault in inputs.faults:
        faults.setdefault((fault.kind, fault.part), []).append(fault)

    def is_wanted(each: Finding) -> bool:
        return _is_fault(each, inputs) and any(map(each.is_like, faults.get((each.kind, each.part), ())))

    return Treatment(_mended(take, inputs, is_wanted)[0])


def _is_fault(finding: Finding, inputs: Inputs) -> bool:
    return inputs.in_full or finding.certainty >= SURE


def _mended(take: Analysis, inputs: Inputs, is_wanted: Callable[[Finding], bool]) -> tuple[Motion, list[Finding]]:
    motion, findings, bones = take.motion, [], inputs.scope.free_bones(take.motion.skeleton, take.parts)
    for find in (gaps, stalls, swaps, long_flips, brief_flips, pops):
        found = list(find(take, motion, bones, inputs.settings.longest_gap_s))
        findings += [each.finding for each in found]
        for glitch in (each for each in found if is_wanted(each.finding)):
            if motion is take.motion:
                motion = replace(motion, quats=motion.quats.copy("K"), offsets_m=motion.offsets_m.copy("K"))
            glitch.mend(motion)
    return motion, findings


def _merged(findings: Sequence[Finding]) -> list[Finding]:
    def sort(each: Finding) -> tuple[str, str, bool, str]:
        return each.kind, each.part, each.certainty >= SURE, each.advice

    merged: list[Finding] = []
    for each in sorted(findings, key=lambda each: (sort(each), each.start_s)):
        if not merged or sort(last := merged[-1]) != sort(each) or each.start_s > last.end_s + _ONE_BURST_S:
            merged.append(each)
            continue
        size = last.size + each.size if each.unit == FRAMES and each.start_s > last.end_s else max(last.size, each.size)
        merged[-1] = replace(last, end_s=max(last.end_s, each.end_s), size=size)
    return merged
