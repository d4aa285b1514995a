"""How much each part trembled before and after, as data and as a table."""

from collections.abc import Iterable

import numpy as np

from ...analysis.analysis import Analysis
from ...analysis.noise import degrees_of, noise_over_time
from ...motion.keys import Timeline
from ...motion.motion import Motion
from ...page.markup import Html, joined, lead, table
from ...step import Report
from ...wording import part_label

Noises = dict[str, tuple[float, float]]  # by part: before and after, in degrees


def measured(take: Analysis, result: Motion, bones: Iterable[int]) -> Noises:
    """The noise of each part that was smoothed: of its own bone, or else of its first other one, such as a finger."""
    by_part: dict[str, int] = {}
    for bone in bones:
        by_part.setdefault(take.part_of(bone), bone)

    def noise_deg(motion: Motion, bone: int) -> float:
        return float(np.sqrt(np.mean(noise_over_time(degrees_of(motion, bone), motion.rate_hz) ** 2)))

    return {part: (noise_deg(take.motion, bone), noise_deg(result, bone)) for part, bone in by_part.items()}


def jitter_data(noises: Noises | None, _timeline: Timeline) -> Report:
    """The report's `jitter_deg`."""
    return {"jitter_deg": {p: {"before": round(a, 3), "after": round(b, 3)} for p, (a, b) in (noises or {}).items()}}


def jitter_section(report: Report) -> Html | None:
    """The parts, noisiest first."""
    if not (noises := report.get("jitter_deg")):
        return None
    ranked = sorted(noises.items(), key=lambda each: -each[1]["before"])
    rows = [(part_label(part), f"{each['before']:.2f}°", f"{each['after']:.2f}°") for part, each in ranked]
    reading = "How much each part trembles from frame to frame. Optical captures stay under 0.3°."
    return joined(lead(reading), table(("Part", "Before", "After"), rows))
