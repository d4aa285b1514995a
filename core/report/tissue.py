"""The soft tissue's part of the report, and of its page."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import numpy as np

from ..page.markup import Html, figure, joined, key, lead, table
from ..page.plot import Axis, Plot
from ..page.thinning import peaks_in_bins, rounded
from ..tissue.settings import TissueSettings

if TYPE_CHECKING:  # it loads much of scipy, and every report imports this module
    from ..tissue.shapes import Shaking

_MOST_POINTS = 600


def tissue_report(shaking: "Shaking", settings: TissueSettings, share_kept: float) -> dict[str, Any]:
    """The first drive is the source. With no second there is no result, and nothing to compare."""
    sizes_cm = dict(zip(("before", "after"), (100 * each for each in shaking.sizes_m), strict=False))
    times_s = shaking.times_s
    return {
        "after_cm": None,
        **{f"{when}_cm": rounded(each.max(), 3) for when, each in sizes_cm.items()},
        "mean_cm": {when: rounded(each.mean(), 3) for when, each in sizes_cm.items()},
        "over_time_mm": {
            when: peaks_in_bins(times_s, 10 * each, times_s[-1], _MOST_POINTS) for when, each in sizes_cm.items()
        },
        "share_kept": round(share_kept, 3),
        "settings": asdict(settings),
    }


def tissue_verdict(tissue: Mapping[str, Any]) -> str:
    """How the flesh answered, in a sentence."""
    before_cm, after_cm = tissue["before_cm"], tissue["after_cm"]
    if after_cm is None:
        return f"The flesh swings by up to {before_cm:.1f} cm."
    return f"The flesh swings by up to {before_cm:.1f} cm in the source and {after_cm:.1f} cm in the result."


def tissue_section(report: Mapping[str, Any]) -> Html | None:
    """The soft tissue's figures and plots."""
    if not (tissue := report.get("tissue")):
        return None
    curves, duration_s, settings = tissue["over_time_mm"], report["take"]["duration_s"], tissue["settings"]
    top_mm = 10 * max(tissue["before_cm"], tissue["after_cm"])
    plot = Plot(Axis(0, duration_s, "s"), Axis.around([top_mm], "mm", from_zero=True), 900, 170)
    lines = (plot.line(when, (np.arange(len(ys)) + 0.5) * duration_s / len(ys), ys) for when, ys in curves.items())
    figures = {"Largest": (tissue["before_cm"], tissue["after_cm"]), "Mean": tuple(tissue["mean_cm"].values())}
    rows = [
        [label, f"{before:.2f} cm", f"{after:.2f} cm", f"{after / before - 1:+.0%}" if before else ""]
        for label, (before, after) in figures.items()
    ]
    return joined(
        lead(
            "How far the softest flesh swings from where the skeleton holds it, ",
            f"at {settings['frequency_hz']:g} Hz and a damping ratio of {settings['damping']:g}. ",
            "Kuo et al. (2019) saw 143% more on a jump, and 11% on running.",
        ),
        table(("Swing", "Source", "Result", "Change"), rows),
        key({"before": "source", "after": "result"}),
        figure("Over time", plot.drawn("The swing of the flesh over time", *lines)),
    )
