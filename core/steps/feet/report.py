"""How far the feet slide before and after, as data and as plots. It is measured wherever a foot bears weight."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ...analysis.analysis import Analysis
from ...analysis.contacts import ContactEdit, slide_m
from ...analysis.slip import stances_of
from ...motion.keys import Timeline
from ...motion.signals import stretches
from ...page.markup import Html, counted, figure, grid, joined, key, lead
from ...page.plot import Axis, Plot
from ...step import Report
from ...wording import part_label

_STANCE_KEYS = ("foot", "start_s", "end_s", "before_m", "after_m")
_BOX = "M4 1h16v10h-16z"


@dataclass(frozen=True)
class FeetFinding:
    found: list[ContactEdit] = field(default_factory=list)  # before the animator's edits
    slide_before_m: float = 0.0  # summed over the planted contacts
    slide_after_m: float = 0.0
    planted_s: float = 0.0
    root_moved_m: float = 0.0
    stances: list[tuple[str, float, float, float, float]] = field(default_factory=list)  # as `_STANCE_KEYS`
    stop: str = ""  # why the solver stopped, if it ran

    @property
    def verdict(self) -> str:
        """The slides in a sentence."""
        if not self.stances:
            return ""
        before_cm, after_cm = 100 * np.array([each[3:] for each in self.stances]).T
        return (
            f"Feet that bear weight slid {before_cm.mean():.1f} cm a step, and now slide {after_cm.mean():.1f} cm "
            f"({after_cm.max():.1f} at worst)."
        )


def measured(source: Analysis, rooted: Analysis, result: Analysis, held: Sequence[str], stop: str = "") -> FeetFinding:
    """The feet of the source beside those of the result. The contacts are those of `rooted`."""
    rate_hz, times_s, footing = source.motion.rate_hz, (source.start_s + source.motion.times_s).tolist(), rooted.footing
    found = [
        ContactEdit(name, times_s[first], times_s[past - 1])
        for name in held
        for first, past in stretches(footing.found[name].any(axis=1))
    ]
    stances = []
    for name in () if result.footing.is_on_the_spot else held:
        # Both are measured wherever either bears weight, so that neither can hide a slide by lifting the foot.
        support = np.maximum(source.footing.support[name], result.footing.support[name])
        before = stances_of(name, source.footing.feet[name], support, rate_hz)
        after = before if result is source else stances_of(name, result.footing.feet[name], support, rate_hz)
        pairs = zip(before, after, strict=True)
        stances += [(name, times_s[a.frames.start], times_s[a.frames.stop - 1], a.slide_m, b.slide_m) for a, b in pairs]
    before_m, after_m = (sum(slide_m(e.footing.feet[k], footing.planted[k]) for k in held) for e in (source, result))
    return FeetFinding(
        sorted(found, key=lambda each: each.start_s),
        before_m,
        after_m,
        sum(float(footing.planted[name].any(axis=1).sum()) for name in held) / rate_hz,
        float(np.linalg.norm(result.root_m - source.root_m, axis=-1).max()),
        sorted(stances, key=lambda each: each[1]),
        stop,
    )


def feet_data(feet: FeetFinding | None, _timeline: Timeline) -> Report:
    """The report's `feet`."""
    if feet is None:
        return {"feet": None}
    contacts = [{"foot": e.foot, "start_s": round(e.start_s, 4), "end_s": round(e.end_s, 4)} for e in feet.found]
    stances = [
        dict(zip(_STANCE_KEYS, (foot, *np.round(rest, 4).tolist()), strict=True)) for foot, *rest in feet.stances
    ]
    return {
        "feet": {
            "slide_m": {"before": round(feet.slide_before_m, 4), "after": round(feet.slide_after_m, 4)},
            "planted_s": round(feet.planted_s, 3),
            "root_moved_m": round(feet.root_moved_m, 4),
            "contacts": contacts,
            "stances": stances,
            "solver_stopped": feet.stop,
        }
    }


def found_contacts(report: Report) -> list[str]:
    """A sentence on how many contacts there are."""
    return [f"{counted(len(feet['contacts']), 'foot contact')} with the ground."] if (feet := report["feet"]) else []


def feet_section(report: Report) -> Html | None:
    """For each foot: when it bears weight, when it is planted, and how far it slides each time."""
    if not (stances := (report.get("feet") or {}).get("stances")):
        return None
    heights = Axis.around(
        [100 * each[when] for each in stances for when in ("before_m", "after_m")], "cm", from_zero=True
    )
    plot, figures = Plot(Axis(0, report["take"]["duration_s"], "s"), heights, 960, 130), []
    for foot in sorted({each["foot"] for each in stances}):
        starts_s, ends_s, *slides_m = np.array(
            [[e[k] for k in _STANCE_KEYS[1:]] for e in stances if e["foot"] == foot]
        ).T
        spans_s, breaks = np.column_stack([starts_s, ends_s]), np.full(len(starts_s), np.nan)
        planted_s = [(each["start_s"], each["end_s"]) for each in report["feet"]["contacts"] if each["foot"] == foot]
        shapes = [
            plot.boxes("stance", spans_s, [0, heights.high]),
            plot.boxes("planted", planted_s, [0.94 * heights.high, heights.high]),
            *(
                plot.line(f"{css} bold", np.c_[spans_s, ends_s].ravel(), 100 * np.c_[own_m, own_m, breaks].ravel())
                for css, own_m in zip(("before", "after"), slides_m, strict=True)
            ),
        ]
        remark = " · {:.1f} → {:.1f} cm a step".format(*100 * np.mean(slides_m, axis=1))
        figures.append(figure(part_label(foot), plot.drawn("The slide of each step", *shapes), remark))
    labels = {"stance": "Bears weight", "planted": "Planted", "before": "Slide before", "after": "Slide after"}
    reading = (
        "How far each foot slides over the floor while it bears weight, apart from rolling over heel and toe. "
        "Optical captures slide by up to 5 cm a step."
    )
    return joined(lead(reading), key(labels, {"stance": _BOX, "planted": _BOX}), grid(figures, "wide"))
