"""The rate at which an export keeps a result's impacts, and the export that needs no Blender: BVH."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import ceil, log2
from pathlib import Path

import numpy as np

from .correcting import Result
from .formats.bvh_writing import write_bvh
from .impact.findings import AROUND_PEAK_S
from .motion.motion import Motion
from .motion.posing import followed_by
from .step import Report

_SAMPLES_PER_CYCLE = 4


def export_bvh(result: Result, path: Path, rate_hz: float | None = None) -> list[str]:
    """Writes the result in its file's unit and axes. It returns a warning if `rate_hz` is too low."""
    take, full_hz = result.take, full_rate_hz(result.report, result.motion.rate_hz)
    motion = result.motion.resampled(rate_hz or full_hz)
    if (pose := take.reference_pose) is not None:  # held for as long as it lasted, so that the rest keeps its time
        held = [0] * max(round(motion.rate_hz / pose.rate_hz), 1)
        motion = followed_by(replace(pose, quats=pose.quats[held], offsets_m=pose.offsets_m[held]), motion)
    write_bvh(motion, path, take.unit.length_m, take.config.up)
    return rate_warnings(result.report, rate_hz, full_hz, result.motion.resampled)


def full_rate_hz(report: Report, own_hz: float) -> float:
    """The take's own rate, doubled as often as its impacts need."""
    needed_hz = _SAMPLES_PER_CYCLE * report["settings"]["detail_hz"] if report.get("windows_s") else own_hz
    return float(own_hz * 2 ** max(ceil(log2(needed_hz / own_hz) - 0.01), 0))


def rate_warnings(report: Report, rate_hz: float | None, full_hz: float, at: Callable[[float], Motion]) -> list[str]:
    """How much of the impacts a chosen rate loses, if it loses any. `at` gives the result at a rate."""
    if (
        not (rate_hz and report.get("windows_s"))
        or rate_hz >= 0.99 * _SAMPLES_PER_CYCLE * report["settings"]["detail_hz"]
    ):
        return []
    motion, bones = at(2 * full_hz), {sensor["name"]: sensor["bone"] for sensor in report["sensors"]}
    joints = {name: joint for joint, name in enumerate(motion.skeleton.names)}
    hit = [
        (i["landings"][0]["bone"] if i.get("inferred") else bones[i["sensor"]], i["time_s"]) for i in report["impacts"]
    ]
    impacts = [(joints[bone], time_s) for bone, time_s in hit if bone in joints]
    kept = share_of_peaks_kept(motion, impacts, rate_hz)
    return [f"At {rate_hz:g} fps the impacts keep about {kept:.0%} of their peaks: export at {full_hz:g} instead."]


def share_of_peaks_kept(motion: Motion, impacts: Sequence[tuple[int, float]], rate_hz: float) -> float:
    """For impacts as joint and time: the peak acceleration at `rate_hz`, over that at the take's rate."""

    def peak_m_s2(joint: int, at_s: float, at_hz: float) -> float:
        first, last = (at_s + AROUND_PEAK_S[[0, -1]]) * at_hz
        times_s = np.clip(np.arange(np.floor(first) - 1, np.ceil(last) + 2) / at_hz, 0, motion.duration_s)
        positions_m = motion.world([joint], np.unique(times_s))[joint].positions_m
        return float(np.linalg.norm(np.diff(positions_m, 2, axis=0), axis=1).max(initial=0.0) * at_hz**2)

    thinned, whole = (sum(peak_m_s2(*impact, at_hz) for impact in impacts) for at_hz in (rate_hz, motion.rate_hz))
    return min(thinned / whole, 1.0) if whole else 1.0
