"""How far Align turned each segment, as data and as plots."""

from dataclasses import dataclass

import numpy as np

from ...anatomy.frames import Anatomy
from ...arrays import Floats
from ...motion.keys import Timeline
from ...motion.motion import Motion
from ...motion.posing import excerpt
from ...motion.rotations import angles_between
from ...page.markup import Html, figure, grid, joined, lead
from ...page.plot import Axis, Plot
from ...page.thinning import rounded
from ...step import Report
from ...wording import part_label

_DRIFT_SAMPLES = 120  # the rotation changes over tens of seconds
_LEAST_DRIFT_DEG = 0.5


@dataclass(frozen=True, eq=False)
class Drift:
    """How far the step turned each segment over the take, which is its estimate of that sensor's error."""

    times_s: Floats
    rotated_rad: dict[str, Floats]  # by part


def drift_between(source: Motion, aligned: Motion, anatomy: Anatomy, start_s: float = 0.0) -> Drift:
    """How far each segment is rotated from the source, at a bounded number of times."""
    frames = slice(None, None, len(source.quats) // _DRIFT_SAMPLES + 1)
    before, after = (anatomy.segments(excerpt(motion, frames)) for motion in (source, aligned))
    return Drift(start_s + source.times_s[frames], {part: angles_between(before[part], after[part]) for part in before})


def drift_data(drift: Drift | None, _timeline: Timeline) -> Report:
    """The report's `drift`."""
    if drift is None:
        return {"drift": None}
    turned_deg = {part: rounded(np.degrees(each), 2) for part, each in drift.rotated_rad.items()}
    return {"drift": {"times_s": rounded(drift.times_s, 3), "turned_deg": turned_deg}}


def drift_section(report: Report) -> Html | None:
    """A plot for each segment that was rotated."""
    if not (drift := report.get("drift")):
        return None
    turned_deg = {part: each for part, each in drift["turned_deg"].items() if max(each) >= _LEAST_DRIFT_DEG}
    if not turned_deg:
        return lead(f"Align turned no segment by as much as {_LEAST_DRIFT_DEG:g}°.")
    heights = Axis.around(list(turned_deg.values()), "degrees", from_zero=True)
    plot = Plot(Axis(0, report["take"]["duration_s"], "s"), heights, 220, 124)
    figures = (
        figure(
            part_label(part),
            plot.drawn("The turn over time", plot.line("after bold", drift["times_s"], each)),
            f" · {each[0]:.1f}° → {each[-1]:.1f}°",
        )
        for part, each in sorted(turned_deg.items(), key=lambda item: -max(item[1]))
    )
    reading = (
        "How far Align turned each segment over the take. A level line suggests a sensor that sat askew, and a sloping "
        f"one a sensor that drifted. Segments turned by less than {_LEAST_DRIFT_DEG:g}° are left out."
    )
    if report["take"]["duration_s"] <= report["settings"]["align_window_s"]:
        reading += " This take fits in one alignment window, so a change over time cannot show."
    return joined(lead(reading), grid(figures, "small"))
