"""From a measure at every frame to findings."""

from collections.abc import Mapping

from .analysis.analysis import Analysis
from .arrays import Floats
from .motion.signals import stretches
from .step import Finding


def peaks_over(take: Analysis, kind: str, sizes: Mapping[str, Floats], least: float, unit: str) -> list[Finding]:
    """A finding for each stretch in which a part's size passes `least`, with its peak."""
    times_s = (take.start_s + take.motion.times_s).tolist()
    return [
        Finding(kind, part, times_s[first], times_s[past - 1], float(own[first:past].max()), unit)
        for part, own in sizes.items()
        for first, past in stretches(own > least)
    ]
