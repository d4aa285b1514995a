"""When each kind of glitch occurs, which shows at a glance where a capture broke down."""

import numpy as np

from ...page.markup import Html, counted, figure, grid, joined, lead
from ...page.plot import Axis, Plot
from ...step import Report

_THINNEST = 0.002  # of the take


def glitches_section(report: Report) -> Html | None:
    """For each kind: a bar for each glitch, as long as it lasts and as high as it is large."""
    if not (findings := [each for each in report.get("findings", ()) if each["step"] == "glitches"]):
        return None
    duration_s, figures = report["take"]["duration_s"], []
    for kind in dict.fromkeys(each["kind"] for each in findings):
        own = [each for each in findings if each["kind"] == kind]
        sizes = Axis.around([each["size"] for each in own], own[0]["unit"], from_zero=True)
        plot, margin_s = Plot(Axis(0, duration_s, "s"), sizes, 960, 100), np.array([-0.5, 0.5]) * _THINNEST * duration_s
        bars = (plot.boxes("planted", np.add(margin_s, [e["start_s"], e["end_s"]]), [0, e["size"]]) for e in own)
        figures.append(figure(kind.capitalize(), plot.drawn(kind, *bars), f" · {counted(len(own), 'place')}"))
    reading = "Where glitches crowd, the capture lost the performer, and what was filled in is a guess."
    return joined(lead(reading), grid(figures, "wide"))
