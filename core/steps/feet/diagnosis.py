"""What is wrong with how a take stands on the ground: with its root, with its floor, or with a single foot."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ...analysis.analysis import Analysis
from ...analysis.slip import Stance
from ...arrays import Floats
from ...faults import SHORTEST_S, certainty_of, finding_in, shares_of, spans_over
from ...step import SURE, CannotJudge, Finding
from .flight import flight_findings
from .ground import SKATING_M_S, floor_heights, floor_tilt_rad, is_borne, is_rootless, skating_of, standing

SKATING, FLOATING, TILT, OFF_ZERO, SLIDE = "skating", "floating", "tilted floor", "floor off zero", "foot slide"
ROOTLESS = "missing root motion"
BALL_HEIGHT_M = 0.02  # of an adult's toe joint above the sole

_SLIDE_M, DELIBERATE_M, _FLOATING_M, _OFF_ZERO_M = 0.05, 0.2, 0.05, 0.08  # for an adult; optical takes reach these
_MOSTLY, _PARTLY, _STRIDE_ERROR, _TILT_DEG = 0.6, 0.2, 0.12, 1.5
_HABIT, _NEIGHBOURS_S = 3, 6.0  # how many slides, within how long
_IN_DOUBT = "If that is not meant, set Feet to On (--on feet)."


def footing_findings(take: Analysis, feet: Collection[str]) -> list[Finding]:
    """The faults of the root and the floor, and each stance in which one of these feet slides."""
    if not take.footing.feet:
        raise CannotJudge("Sliding feet, as no foot of this rig was identified.")
    if take.footing.is_lying:
        raise CannotJudge("Sliding feet, as the figure never stands. If this BVH has Z up, import it so (--up z).")
    if not standing(take).any():
        raise CannotJudge("Sliding feet, as no foot bears the body's weight for long enough.")
    if is_rootless(take):
        rise_cm = 100 * np.ptp(np.hstack([*take.footing.soles_m.values()]).min(axis=1))
        more = {"certainty": 0.9, "tolerance": min(100 * _FLOATING_M * take.scale, rise_cm + 1e-6)}
        return [finding_in(take, slice(None), ROOTLESS, "root", rise_cm, "cm", **more)]
    if (skating := skating_of(take)).is_mostly_on_the_spot:
        raise CannotJudge(
            "Sliding feet, as the take plays on the spot. Root Path can make it travel (--root-path rebuild)."
        )
    of_root = _skating(take, skating.shares, skating.stride_error)
    is_rough = take.was_noisy or any(each.certainty >= SURE for each in of_root)
    of_root += _floor(take, is_rough=is_rough)
    sure = [each for each in of_root if each.certainty >= SURE and each.kind != OFF_ZERO]
    is_judged = (
        ~skating.is_on_the_spot & ~is_borne(take) & (shares_of(take, [e for e in sure if e.kind == SKATING]) < 1)
    )
    stances = [each for each in take.stances if each.foot in feet and is_judged[each.frames].mean() > 0.5]
    is_rough |= bool(sure)
    return [*of_root, *_slides(take, stances, is_rough=is_rough), *flight_findings(take, is_rough=is_rough)]


def root_faults(take: Analysis) -> list[Finding]:
    """The sure faults of the root and the floor, in a take that is known to be rough."""
    if not standing(take).any():
        return []
    skating = skating_of(take)
    findings = _skating(take, skating.shares, skating.stride_error) + _floor(take, is_rough=True)
    return [each for each in findings if each.certainty >= SURE]


def _skating(take: Analysis, shares: Floats, stride_error: float) -> list[Finding]:
    """A wrong stride lasts the take, and so does skating that fills most of it."""
    spans = [slice(*each) for each in spans_over(shares, _PARTLY, take.motion.rate_hz, SHORTEST_S).tolist()]
    stride = abs(stride_error) / _STRIDE_ERROR
    if (
        stride > 1
        or (take.was_noisy and spans)
        or sum(each.stop - each.start for each in spans) > _MOSTLY * len(shares)
    ):
        spans = [slice(None)]
    speeds_cm_s, weights, findings = 100 * np.linalg.norm(take.footing.ground_m_s, axis=1), standing(take), []
    for frames in spans:
        evidence = max(float(shares[frames].max()) / (_PARTLY if take.was_noisy else _MOSTLY), stride)
        if evidence > 0.75 and weights[frames].any():
            certainty = certainty_of((evidence, 1.0), (take.motion.duration_s, SHORTEST_S))
            size_cm_s = np.percentile(speeds_cm_s[frames][weights[frames] > 0], 90)
            more = {"certainty": certainty, "tolerance": 100 * SKATING_M_S * take.scale}
            findings.append(_advised(finding_in(take, frames, SKATING, "root", size_cm_s, "cm/s", **more)))
    return [each for each in findings if each.severity > 1]


def _floor(take: Analysis, *, is_rough: bool) -> list[Finding]:
    def whole(kind: str, size: float, unit: str, tolerance: float, certainty: float) -> list[Finding]:
        finding = finding_in(take, slice(None), kind, "root", size, unit, certainty=certainty, tolerance=tolerance)
        return [finding] * bool(size > tolerance)

    weights, lasting = standing(take), (take.motion.duration_s, SHORTEST_S)
    heights, scale_cm = floor_heights(take), 100 * take.scale
    floating_cm = 100 * float(np.ptp(heights.floating_m[weights > 0]))
    # Where nothing else is wrong it must be large, and show in feet that rise and sink as they stand.
    alone = ((floating_cm, 1.6 * _FLOATING_M * scale_cm), (0.6, heights.steadiness), (weights.mean(), 0.5))
    certainty = certainty_of(lasting, *[(1.5, 1.0)] if is_rough else alone)
    findings = [*map(_advised, whole(FLOATING, floating_cm, "cm", _FLOATING_M * scale_cm, certainty))]
    if tilt_deg := float(np.degrees(np.linalg.norm(floor_tilt_rad(take)))):
        findings += map(_advised, whole(TILT, tilt_deg, "°", _TILT_DEG, certainty_of(lasting, (len(take.stances), 6))))
    # A take may be meant to stand on a platform, unless its heights have shown that they mean nothing.
    is_adrift = take.was_noisy or any(each.certainty >= SURE for each in findings)
    off_cm = 100 * abs(floor_level_m(take))
    return findings + whole(OFF_ZERO, off_cm, "cm", _OFF_ZERO_M * scale_cm, 0.8 if is_adrift else 0.2)


def floor_level_m(take: Analysis) -> float:
    """The height of the lowest level that the take stands on."""
    heights = floor_heights(take)
    usual_m = np.average(heights.floating_m, weights=take.footing.bearing + 1e-9)
    return float(usual_m + heights.levels_m.min() - BALL_HEIGHT_M * take.scale)


def _slides(take: Analysis, stances: list[Stance], *, is_rough: bool) -> list[Finding]:
    """A slide is a fault where most steps around it slide too. One alone, or a long one, is likely meant."""
    slides_m = np.array([each.slide_m for each in stances]) / take.scale
    middles_s = np.array([each.frames.start + each.frames.stop for each in stances]) / 2 / take.motion.rate_hz
    is_suspect, findings = (slides_m > _SLIDE_M) & (slides_m < DELIBERATE_M), []
    for index in np.flatnonzero(slides_m > _SLIDE_M):
        stance, around = stances[index], is_suspect[np.abs(middles_s - middles_s[index]) <= _NEIGHBOURS_S]
        habit = [(1.5, 1.0)] if is_rough else [(around.sum(), _HABIT), (around.mean(), _MOSTLY)]
        certainty = certainty_of(*habit, (take.motion.duration_s, SHORTEST_S), (DELIBERATE_M, slides_m[index]))
        more = {"certainty": certainty, "tolerance": 100 * _SLIDE_M * take.scale}
        findings.append(
            _advised(finding_in(take, stance.frames, SLIDE, stance.foot, 100 * stance.slide_m, "cm", **more), 3)
        )
    return findings


def _advised(finding: Finding, least_severity: float = 2.0) -> Finding:
    """One that is too large to pass over, but may be meant, needs an animator."""
    return (
        replace(finding, advice=_IN_DOUBT)
        if finding.certainty < SURE and finding.severity > least_severity
        else finding
    )
