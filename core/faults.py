"""What the steps' diagnoses share: from a measure at every frame to findings, and from findings back to frames."""

from collections.abc import Iterable, Mapping
from typing import Any, SupportsFloat

import numpy as np

from .analysis.analysis import Analysis
from .arrays import Floats, Ints
from .motion.signals import joined, smoothstep, stretches
from .step import SURE, Finding

EASE_S = 0.25
SHORTEST_S = 3.0  # of a take in which a habit of the capture can be told from a pose
_ONE_STRETCH_S = 0.3
_LEAST_CERTAINTY, _MOST_CERTAINTY = 0.1, 0.99


def spans_over(sizes: Floats, least: float, rate_hz: float, gap_s: float = _ONE_STRETCH_S) -> Ints:
    """(count, 2): the first frame and the one past the last of each stretch above `least`. Near ones are one."""
    return joined(stretches(sizes > least), gap_s * rate_hz).astype(int)


def finding_in(
    take: Analysis, frames: slice, kind: str, part: str, size: SupportsFloat, unit: str, **more: Any
) -> Finding:
    """A finding that lasts for these frames of the take."""
    first, past, _ = frames.indices(len(take.motion.quats))
    start_s, end_s = (take.start_s + frame / take.motion.rate_hz for frame in (first, past - 1))
    return Finding(kind, part, start_s, end_s, float(size), unit, **more)


def peaks_over(
    take: Analysis, kind: str, sizes: Mapping[str, Floats], least: float, unit: str, **more: Any
) -> list[Finding]:
    """A finding for each stretch in which a part's size passes `least`, with its peak."""
    more = {"tolerance": least} | more
    return [
        finding_in(take, slice(first, past), kind, part, own[first:past].max(), unit, **more)
        for part, own in sizes.items()
        for first, past in spans_over(own, least, take.motion.rate_hz).tolist()
    ]


def certainty_of(*evidence: tuple[float, float]) -> float:
    """From pairs of an amount of evidence and the amount that is enough. The weakest decides, and enough is `SURE`."""
    share = min(amount / enough for amount, enough in evidence)
    certainty = SURE * share**2 if share < 1 else 1 - (1 - SURE) / share**2
    return float(np.clip(certainty, _LEAST_CERTAINTY, _MOST_CERTAINTY))


def frames_of(take: Analysis, finding: Finding) -> slice:
    """The take's frames that the finding lasts for."""
    first, last = (round((at_s - take.start_s) * take.motion.rate_hz) for at_s in (finding.start_s, finding.end_s))
    return slice(max(first, 0), last + 1)


def shares_of(take: Analysis, findings: Iterable[Finding], ease_s: float = EASE_S) -> Floats:
    """For each frame: 1 within any of the findings, easing to 0 outside them."""
    is_inside = np.zeros(len(take.motion.quats), dtype=bool)
    for each in findings:
        is_inside[frames_of(take, each)] = True
    return eased_around(is_inside, ease_s * take.motion.rate_hz)


def eased_around(is_inside: Any, ease_frames: float) -> Floats:
    """For each frame: 1 where the mask holds, easing to 0 over so many frames on either side."""
    frames = np.arange(len(is_inside))
    last = np.maximum.accumulate(np.where(is_inside, frames, -np.inf))
    following = np.minimum.accumulate(np.where(is_inside, frames, np.inf)[::-1])[::-1]
    return smoothstep(np.minimum(frames - last, following - frames), max(ease_frames, 1.0), 0.0)
