"""What the three plots show: an impact, a joint, or a log's sync."""

from bisect import bisect_left
from typing import Any

import bpy
import numpy as np

from ..core.anatomy.joints import JOINTS
from ..core.anatomy.swing_twist import around_middle
from ..core.arrays import Floats
from ..core.errors import TrueTakeError
from ..scene.datablocks.columns import stored_column
from ..scene.datablocks.memory import Memory
from ..scene.review.playback import Playback
from ..scene.stored.decisions import chosen_impact, is_doubtful
from ..scene.stored.joints import limits_of
from ..scene.stored.selection import chosen_joint, chosen_sensor
from .canvas import MEASURED, RESULT, SOURCE, Colour
from .charts import Chart, Curve, Pane

_DOUBTFUL, _PLAIN = (1.0, 0.85, 0.1, 1.0), (1.0, 1.0, 1.0, 0.8)
_PAST_LIMITS_DEG = 10

_angles = Memory()


def chart_of(context: bpy.types.Context, rig: bpy.types.Object) -> Chart:
    stored, now_frame = rig.truetake, context.scene.frame_current_final
    span_s = stored.review.span_s
    start_s = (now_frame - stored.first_frame) / stored.fps - span_s / 2
    if stored.review.plot == "JOINT":
        title, times_s, panes = _joint(stored, start_s, start_s + span_s)
    elif stored.review.plot == "SENSOR" and (impact := chosen_impact(stored)) and impact.inferred:
        title, times_s, panes = _inferred(Playback(rig, context.scene), impact.sensor, start_s, start_s + span_s)
    elif (sensor := chosen_sensor(stored)) is None:
        raise TrueTakeError("There is no sensor to plot: add a log, and choose it in the list.")
    else:
        plot = _impact if stored.review.plot == "SENSOR" else _sync
        title, times_s, panes = plot(Playback(rig, context.scene), sensor, start_s, start_s + span_s)
    marks = _marks(stored, start_s, start_s + span_s) if stored.review.plot == "SENSOR" else []
    frames = stored.first_frame + times_s * stored.fps
    return Chart(title, frames, now_frame, span_s * stored.fps, stored.fps, panes, marks)


def _inferred(playback: Playback, part: str, start_s: float, end_s: float) -> tuple[str, Floats, list[Pane]]:
    times_s, sizes = playback.part_accelerations_m_s2(part, start_s, end_s)
    curves = [Curve("source", sizes[:, 0], SOURCE), Curve("inferred", sizes[:, 1], RESULT, 2)]
    return f"{part}, inferred", times_s, [Pane("Acceleration (m/s²)", curves, 0, _ceiling(sizes, 20))]


def _impact(playback: Playback, sensor: Any, start_s: float, end_s: float) -> tuple[str, Floats, list[Pane]]:
    if not sensor.is_placed:
        raise TrueTakeError(f"{sensor.name} is not synced yet: correct the take.")
    times_s, sizes = playback.accelerations_m_s2(sensor, start_s, end_s)
    threshold = sensor.id_data.truetake.threshold_m_s2
    curves = [
        Curve("measured", sizes[:, 0], MEASURED, 6),
        Curve("source", sizes[:, 1], SOURCE),
        Curve("result", sizes[:, 2], RESULT, 2),
    ]
    pane = Pane("Acceleration (m/s²)", curves, 0, _ceiling(sizes, 1.5 * threshold), level=threshold)
    return f"{sensor.name}, threshold dashed", times_s, [pane]


def _sync(playback: Playback, sensor: Any, start_s: float, end_s: float) -> tuple[str, Floats, list[Pane]]:
    times_s, sizes = playback.slow_sizes(sensor, start_s, end_s)
    panes = [
        Pane(label, [Curve("log", own[:, 0], MEASURED, 4), Curve("take", own[:, 1], SOURCE)], 0, _ceiling(own, least))
        for label, own, least in (("Accelerometer (m/s²)", sizes[..., 0], 15), ("Gyroscope (rad/s)", sizes[..., 1], 1))
    ]
    has_gyro = "gyro_rad_s" in sensor.samples.attributes
    return f"{sensor.name}, offset {sensor.offset_s:.3f} s", times_s, panes[: 1 + has_gyro]


def _joint(stored: Any, start_s: float, end_s: float) -> tuple[str, Floats, list[Pane]]:
    item = chosen_joint(stored)
    if item is None or stored.angles is None or f"{item.name} before" not in stored.angles.attributes:
        raise TrueTakeError("This joint is not measured: press Check Joints, or choose another.")
    limits, joint = limits_of(item), JOINTS[item.name]

    def whole() -> tuple[Floats, Floats, Floats]:
        both = np.stack([stored_column(stored.angles, f"{item.name} {when}") for when in ("before", "after")])
        both_deg = np.degrees(around_middle(both, limits))
        reached = np.vstack(
            [*both_deg, np.subtract(limits.low_deg, _PAST_LIMITS_DEG), np.add(limits.high_deg, _PAST_LIMITS_DEG)]
        )
        return both_deg, reached.min(axis=0), reached.max(axis=0)

    both_deg, lows, highs = _angles.recall((stored.angles.session_uid, item.name, limits), whole)
    rows = np.arange(*np.clip(np.array([start_s, end_s]) * stored.rate_hz + 1, 0, both_deg.shape[1]).astype(int))
    panes = [
        Pane(
            f"{label} (°)",
            [
                Curve("source", both_deg[0, rows, axis], SOURCE, 5),
                Curve("result", both_deg[1, rows, axis], RESULT, 2.5),
            ],
            lows[axis],
            highs[axis],
            allowed=(limits.low_deg[axis], limits.high_deg[axis]),
        )
        for axis, label in enumerate(joint.labels)
    ]
    return f"{joint.label}, tinted past its limits", rows / stored.rate_hz, panes


def _marks(stored: Any, start_s: float, end_s: float) -> list[tuple[float, str, Colour]]:
    first, last = (bisect_left(stored.impacts, at_s, key=lambda each: each.time_s) for at_s in (start_s, end_s))
    return [
        (each.frame, "rejected" if each.mute else "▼", _DOUBTFUL if is_doubtful(each) else _PLAIN)
        for each in stored.impacts[first:last]
    ]


def _ceiling(values: Floats, least: float) -> float:
    """In coarse steps, so that the axis holds still as the curves pass."""
    return float(least * 1.5 ** np.ceil(np.log(np.nanmax(values, initial=least) / least) / np.log(1.5)))
