"""The impacts and the sensors as the report's data, and their outcome in a sentence."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Floats
from ...impact.findings import AROUND_PEAK_S, ImpactFinding
from ...impact.restorer import Restorer
from ...motion.keys import Timeline
from ...motion.motion import Motion
from ...motion.rotations import normalised
from ...page.markup import counted
from ...page.thinning import peaks_in_bins, rounded
from ...sensors.sensor import PlacedSensor
from ...step import Report
from .gains import gains_report

_TRACE_BINS = 900  # about one for each pixel of the page


class Restoration(NamedTuple):
    restorer: Restorer
    motion: Motion
    findings: list[ImpactFinding]

    @property
    def restored(self) -> list[ImpactFinding]:
        """The findings of those impacts that were neither rejected nor given no weight."""
        return [each for each in self.findings if each.impact.gain * self.restorer.settings.strength > 0]

    @property
    def verdict(self) -> str:
        """What became of the impacts, in a sentence."""
        rows = [[*(curve.max() for curve in _curves(each).values()), each.moved_m] for each in self.restored]
        return impacts_verdict(len(self.findings), np.array(rows), [each.impact.is_inferred for each in self.restored])


def impacts_verdict(found: int, restored: Floats, are_inferred: Sequence[bool] = ()) -> str:
    """The outcome in a sentence. A row of `restored` is the peak as measured, before and after, and the move in m."""
    if not (count := len(restored)):
        return f"None of the {found} impacts was restored, as their strength is 0 or they are rejected."
    if any(are_inferred):
        own, others = restored[np.array(are_inferred)], restored[~np.array(are_inferred)]
        (_, before, after), moved_mm = own[:, :3].mean(axis=0), 1000 * own[:, 3].max()
        return (
            f"{impacts_verdict(found, others) if len(others) else ''} Inferred {counted(len(own), 'impact')} from the "
            f"motion, as an estimate: the mean peak went from {before:.0f} to {after:.0f} m/s², "
            f"by moves of up to {moved_mm:.0f} mm."
        ).strip()
    measured, before, after = np.mean(restored[:, :3], axis=0)
    return (
        f"Restored {count} impact{'s' * (count != 1)}: the mean peak went from {before:.0f} to {after:.0f} m/s², and "
        f"the sensors measured {measured:.0f}. The largest move is {restored[:, 3].max() * 1000:.0f} mm."
    )


def impacts_data(done: Restoration | None, timeline: Timeline) -> Report:
    """The report's sensors, impacts, windows, summary and gains."""
    data: Report = {"sensors": [], "summary": {"restored": 0}, "gains": {"impacts": 0, "pelvis": None, "ankle": None}}
    data |= {"windows_s": [], "trace_times_s": rounded(AROUND_PEAK_S, 4), "impacts": []}
    if done is None:
        return data
    restorer, motion, findings = done
    for sensor, shock in zip(restorer.sensors, restorer.shocks, strict=True):
        trace_m_s2 = peaks_in_bins(shock.times_s, shock.size_m_s2, motion.duration_s, _TRACE_BINS)
        data["sensors"].append(
            _sensor(sensor, motion.skeleton.names[sensor.site.joint]) | {"take_trace_m_s2": trace_m_s2}
        )
    return data | {
        "threshold_m_s2": restorer.settings.threshold_m_s2,
        "summary": _summary(done.restored),
        "gains": gains_report(restorer.take, motion, [each.impact.time_s for each in done.restored]),
        "windows_s": [rounded([patch.start_s, patch.end_s], 4) for patch in motion.patches],
        "impacts": [_impact(finding, timeline, motion.skeleton.names) for finding in findings],
    }


def _curves(finding: ImpactFinding) -> dict[str, Any]:
    origin = "inferred" if finding.impact.is_inferred else "measured"
    return {origin: finding.measured_m_s2, "before": finding.before_m_s2, "after": finding.after_m_s2}


def _summary(restored: Sequence[ImpactFinding]) -> dict[str, Any]:
    if not restored:
        return {"restored": 0}
    counts = {"restored": len(restored), "inferred": sum(each.impact.is_inferred for each in restored)}
    restored = [each for each in restored if not each.impact.is_inferred] or restored
    peaks = {key: np.mean([_curves(each)[key].max() for each in restored]) for key in _curves(restored[0])}
    return {
        **counts,
        "mean_peak_m_s2": {key: rounded(peak, 1) for key, peak in peaks.items()},
        "median_error_left": None
        if restored[0].impact.is_inferred
        else rounded(np.median([e.error_left for e in restored]), 3),
        "largest_move_m": rounded(max(each.moved_m for each in restored), 5),
    }


def _sensor(sensor: PlacedSensor, bone: str) -> dict[str, Any]:
    log, calibration = sensor.trace.log, asdict(sensor.calibration)
    calibration["mount"] = normalised(calibration["mount"]) * (-1 if calibration["mount"][0] < 0 else 1)
    return {
        "name": sensor.name,
        "bone": bone,
        "log": log.name,
        "rate_hz": round(log.rate_hz, 3),
        "has_gyro": sensor.trace.has_gyro,
        "has_gravity": log.has_gravity,
        "match": round(sensor.match, 3),
        **{name: rounded(value, 5) for name, value in calibration.items()},
        "confidence": {
            name: rounded(sensor.confidences[name], 2) if name in sensor.confidences else None for name in calibration
        },
    }


def _impact(finding: ImpactFinding, timeline: Timeline, bones: Sequence[str]) -> dict[str, Any]:
    impact = finding.impact
    return {
        "time_s": round(impact.time_s, 4),
        "frame": rounded(timeline.frames(np.array(impact.time_s)), 2),
        "sensor": finding.sensor_name,
        "inferred": impact.is_inferred,
        "landings": [
            {
                "bone": bones[e.joint],
                "kind": e.kind,
                "strike": None if e.kind == "hit" else e.strike,
                "fall_m_s": round(e.fall_m_s, 2),
            }
            for e in impact.landings
        ],
        "weight": round(impact.weight, 3),
        "mute": impact.mute,
        "accepted": impact.accepted,
        "doubts": finding.doubts,
        "added": impact.found_at_s is None,
        "clipped": finding.is_clipped,
        "gap": finding.has_gap,
        "peak_m_s2": {key: rounded(curve.max(), 1) for key, curve in _curves(finding).items()},
        "error_left": None if impact.is_inferred else round(finding.error_left, 3),
        "moved_m": round(finding.moved_m, 5),
        "trace_m_s2": {key: rounded(curve, 1) for key, curve in _curves(finding).items()},
    }
