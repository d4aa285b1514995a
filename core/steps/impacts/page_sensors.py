"""The page's sensors: how each was synced and mounted, and what it felt over the whole take."""

from typing import Any

import numpy as np

from ...motion.rotations import to_matrices
from ...page.markup import Html, counted, figure, grid, joined, key, lead, link, stacked, table, tag
from ...page.plot import Axis, Plot
from ...step import Report
from .concerns import is_open

_KEY = {
    "felt": "sensor",
    "threshold": "threshold",
    "window": "stretch that was changed",
    "mark": "impact",
    "mark open": "needs a look",
    "mark rejected": "rejected",
}
_DOT = "m-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0"
_MARKS = {"mark": _DOT, "mark open": "m0-5l5 9h-10z", "mark rejected": _DOT}
_SHAPES = {"window": "M4 0h16v12H4z", **{css: f"M12 6{shape}" for css, shape in _MARKS.items()}}


def sensors_section(report: Report) -> Html | None:
    """Each sensor's calibration, and its acceleration over the take."""
    if not (sensors := report["sensors"]):
        return None
    header = ("Sensor", "Log", "Match", "Offset", "Clock drift", "Mounting", "From the joint")
    placing = joined(
        lead(
            "Match is how much of the slow motion the log and its bone agree on. Offset is how far into the log the "
            "take begins. Mounting is given in the rest pose. A short take seldom shows clock drift for sure."
        ),
        table(header, (_row(index, sensor) for index, sensor in enumerate(sensors))),
    )
    if not (traces := [_trace(report, sensor) for sensor in sensors if sensor.get("take_trace_m_s2")]):
        return placing
    reading = "Acceleration without gravity. An impact is marked on the sensor that it hit hardest: click it to see it."
    reading += " Peaks can be higher here than in an impact's own plot, which leaves out the fastest shake."
    if report["settings"]["method"] == "gaussian":
        reading += " The Gaussian method applies the threshold to the pelvis's upward part alone, where it can."
    return joined(placing, tag("h3", "The whole take"), lead(reading), key(_KEY, _SHAPES), grid(traces, "wide"))


def _row(index: int, sensor: dict[str, Any]) -> list[object]:
    def sure(text: str, quantity: str) -> Html:
        confidence = sensor["confidence"][quantity]
        return stacked(text, "set by hand" if confidence is None else f"{confidence:.0%} sure")

    lacks = ", no gyroscope" * (not sensor["has_gyro"]) + ", gravity removed" * (not sensor["has_gravity"])
    return [
        stacked(tag("b", sensor["name"], id=f"sensor-{index}"), f"on {sensor['bone']}"),
        stacked(sensor["log"], f"{sensor['rate_hz']:.4g} Hz{lacks}"),
        f"{sensor['match']:.0%}",
        sure(f"{sensor['offset_s']:.3f} s", "offset_s"),
        sure(f"{round(sensor['drift_ppm'])} ppm", "drift_ppm"),
        sure(_mounting(sensor["mount"]), "mount"),
        sure(f"{100 * np.linalg.norm(sensor['lever_m']):.1f} cm", "lever_m"),
    ]


def _mounting(mount: list[float]) -> str:
    """Which of its axes points up is what someone who strapped it on can check."""
    up = to_matrices(np.array(mount))[2]
    axis = int(np.argmax(np.abs(up)))
    tilt_deg = np.degrees(np.arccos(min(abs(up[axis]), 1.0)))
    return f"{'XYZ'[axis]} {'up' if up[axis] > 0 else 'down'}, tilted {tilt_deg:.0f}°"


def _trace(report: Report, sensor: dict[str, Any]) -> Html:
    duration_s, threshold_m_s2 = (
        report["take"]["duration_s"],
        report.get("threshold_m_s2", report["settings"]["threshold_m_s2"]),
    )
    sizes_m_s2 = np.array(sensor["take_trace_m_s2"], dtype=float)
    own = [(index, each) for index, each in enumerate(report["impacts"]) if each["sensor"] == sensor["name"]]
    top_m_s2 = 1.2 * np.nanmax([*sizes_m_s2, threshold_m_s2])  # the marks stand in a row above the peaks
    plot = Plot(Axis(0, duration_s, "s"), Axis(0, top_m_s2, "m/s²"), 960, 130)
    marks = []
    for index, impact in own:
        css = "mark rejected" if impact["mute"] else "mark open" if is_open(impact) else "mark"
        x, y = plot.points(impact["time_s"], 0.96 * top_m_s2)[0]
        name = tag("title", f"Frame {impact['frame']:.0f}")
        marks.append(link(f"impact-{index}", tag("path", name, css=css, d=f"M{x:.1f} {y:.0f}{_MARKS[css]}")))
    drawing = plot.drawn(
        "Acceleration over the whole take",
        plot.boxes("window", report["windows_s"], (0, top_m_s2)),
        plot.line("felt", (np.arange(len(sizes_m_s2)) + 0.5) * duration_s / len(sizes_m_s2), sizes_m_s2),
        plot.line("threshold", (0, duration_s), threshold_m_s2),
        *marks,
    )
    return figure(sensor["name"], drawing, f" · hit hardest by {counted(len(own), 'impact')}" if own else "")
