"""The page's impacts: overlaid, one by one, and summed up beside the figures of Kuo et al. 2019."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...arrays import Floats
from ...impact.doubts import DOUBTS
from ...page.markup import Html, badge, counted, figure, folded, grid, joined, key, lead, stacked, table, tag
from ...page.plot import Axis, Plot
from ...page.thinning import spread
from ...step import Report
from ...wording import impact_move_text
from .concerns import doubts_of, is_open

_CURVES = {"measured": "sensor", "before": "source", "after": "result"}
_MOST_OVERLAID, _MOST_UNFOLDED, _MOST_PRINTED = 30, 8, 60
_PAPER = {  # section 4: jumps, then running
    "acceleration": ("+84.6%", "+110%"),
    "speed": ("+91.1%", "+237%"),
    "height": ("19 ± 13 mm", "4.4 ± 5.9 mm"),
    "angle": ("10.3 ± 10.9°", "6.3 ± 5.2°"),  # 0.18 ± 0.19 and 0.11 ± 0.09 rad
}


def impacts_section(report: Report) -> Html | None:
    """The table of impacts, and a plot of each."""
    if not (impacts := report["impacts"]):
        return None
    times_ms = 1000 * np.array(report["trace_times_s"])
    cards = [(is_open(each), _card(index, each, times_ms)) for index, each in enumerate(impacts)]
    doubtful, rest = ([card for flagged, card in cards if flagged == wanted] for wanted in (True, False))
    kept: dict[str, list[dict[str, Any]]] = {each["name"]: [] for each in report["sensors"]}
    for each in (own for own in impacts if not own["mute"]):
        kept.setdefault(each["sensor"] + ", inferred" * each.get("inferred", False), []).append(each)
    overlays = [_overlay(name, own, times_ms) for name, own in kept.items() if own]
    others = folded(
        counted(len(rest), "other impact" if doubtful else "impact"),
        grid(rest, "small"),
        is_open=len(rest) <= _MOST_UNFOLDED,
        css="long" * (len(rest) > _MOST_PRINTED),
    )
    reading = "Acceleration around each peak. In a well restored impact, the result lies on what the sensor felt."
    inferred = sum(each.get("inferred", False) for each in impacts)
    if inferred == len(impacts):
        reading = "Acceleration around each peak. These impacts are inferred from the motion, so each is an estimate."
    return joined(
        lead(reading, " Here the source is the take as the anatomy steps left it." * bool(report["joints"])),
        key(
            _CURVES
            | ({"measured": "Inferred" if inferred == len(impacts) else "Sensor, or inferred"} if inferred else {})
        ),
        joined(tag("h3", "Overlaid"), lead("Bold lines are means."), grid(overlays)) if overlays else "",
        tag("h3", "One by one"),
        grid(doubtful, "small") if doubtful else "",
        others if rest else "",
    )


def _overlay(sensor: str, impacts: list[dict[str, Any]], times_ms: Floats) -> Html:
    traces = {css: np.array([_curve(each, css) for each in impacts]) for css in _CURVES}
    some = {css: each[spread(len(impacts), _MOST_OVERLAID)] for css, each in traces.items()}
    means = {css: each.mean(axis=0) for css, each in traces.items()}
    plot = _plot(times_ms, [each.max() for each in (*some.values(), *means.values())], 300, 190)
    drawing = plot.drawn(
        "The impacts overlaid",
        *(plot.line(f"{css} faint", times_ms, *each) for css, each in some.items()),
        *(plot.line(f"{css} bold", times_ms, each) for css, each in means.items()),
    )
    drawn = len(some["after"])
    return figure(sensor, drawing, f" · {counted(len(impacts), 'impact')}", f", {drawn} drawn" * (drawn < len(impacts)))


def _curve(impact: dict[str, Any], css: str) -> Any:
    return impact["trace_m_s2"]["inferred" if css == "measured" and impact.get("inferred") else css]


def _plot(times_ms: Floats, peaks_m_s2: list[float], width: int, height: int) -> Plot:
    return Plot(Axis(times_ms[0], times_ms[-1], "ms"), Axis.around(peaks_m_s2, "m/s²", from_zero=True), width, height)


def _card(index: int, impact: dict[str, Any], times_ms: Floats) -> Html:
    peaks = impact["peak_m_s2"]
    plot = _plot(times_ms, list(peaks.values()), 220, 124)
    drawing = plot.drawn("One impact", *(plot.line(css, times_ms, _curve(impact, css)) for css in _CURVES))
    figures = f"Peak {peaks['before']:.0f} → {peaks['after']:.0f} m/s², "
    figures += f"inferred {peaks['inferred']:.0f}" if impact.get("inferred") else f"sensor {peaks['measured']:.0f}"
    return figure(
        f"Frame {impact['frame']:.0f}",
        joined(drawing, *_badges(impact)),
        f" · {impact['time_s']:.2f} s · {impact['sensor']}",
        tag("small", figures),
        tag("small", impact_move_text(impact["moved_m"], is_rejected=impact["mute"])),
        css="impact open" if is_open(impact) else "impact",
        anchor=f"impact-{index}",
    )


def _badges(impact: dict[str, Any]) -> Iterator[Html]:
    yield from (badge(DOUBTS[doubt].label, "warn" * is_open(impact)) for doubt in doubts_of(impact))
    states = {
        "rejected": impact["mute"],
        "accepted": impact.get("accepted") and not impact["mute"],
        "inferred": impact.get("inferred"),
        **{f"{each['strike']} strike": each["strike"] for each in impact.get("landings", ())},
        "added by hand": impact["added"],
        f"weight {impact['weight']:g}": impact["weight"] != 1,
    }
    yield from (badge(state) for state, holds in states.items() if holds)


def gains_section(report: Report) -> Html | None:
    """How much harder the impacts hit, beside the paper's figures."""
    gains, rows = report.get("gains", {}), []
    if pelvis := gains.get("pelvis"):
        rows.append(
            ("Pelvis: peak upward acceleration", _gain(pelvis, "peak_m_s2", 1, "m/s²"), *_PAPER["acceleration"])
        )
        rows.append(("Pelvis: change of height", _size(pelvis["moved_m"], 1000, " mm"), *_PAPER["height"]))
    if ankle := gains.get("ankle"):
        rows.append(("Ankle: peak flexing speed", _gain(ankle, "peak_rad_s", np.degrees(1), "°/s"), *_PAPER["speed"]))
        rows.append(("Ankle: change of angle", _size(ankle["turned_rad"], np.degrees(1), "°"), *_PAPER["angle"]))
    if not rows:
        return None
    is_softer = any((part["gain"] or 0) < 0 for part in (pelvis, ankle) if part)
    count, restored = gains["impacts"], report["summary"]["restored"]
    over = f"{count} of the " * (count < restored) + counted(restored, "restored impact")
    return joined(
        lead(
            f"How much harder the body lands, for how small a change of pose: means over {over}. Beside them, for "
            "scale and not as a target, is what Kuo et al. (2019) measured on five people.",
            " A loss means that the source jolted harder than the sensors bear out." * is_softer,
        ),
        table(("", "This take", "Kuo et al., jumps", "Kuo et al., running"), rows),
    )


def _gain(part: dict[str, Any], peak: str, scale: float, unit: str) -> Html:
    before, after = (scale * part[peak][when] for when in ("before", "after"))
    gain = "none to compare" if part["gain"] is None else f"{part['gain']:+.0%}"
    return stacked(tag("b", gain), f"{round(before, 1):.4g} → {round(after, 1):.4g} {unit}")


def _size(scatter: dict[str, float], scale: float, unit: str) -> Html:
    return tag("b", f"{scale * scatter['mean']:.1f} ± {scale * scatter['sd']:.1f}{unit}")
