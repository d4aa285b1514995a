"""What is wrong with how a take stands on the ground: with its root, with its floor, or with a single foot."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ...analysis.analysis import Analysis
from ...analysis.feet import STEP_S
from ...analysis.ground import Shape
from ...analysis.posture import is_hung
from ...arrays import Bools, Floats, Ints
from ...faults import SHORTEST_S, certainty_of, finding_in, frames_of, shares_of, spans_over
from ...motion.rotations import lengths
from ...motion.signals import blurred, smoothed
from ...step import SURE, CannotJudge, Finding
from .flight import flight_findings
from .floor import OFF_ZERO_M, is_floor_unknown, slope_rad, tilt_evidence

SKATING, FLOATING, TILT, OFF_ZERO, SLIDE = "skating", "floating", "tilted floor", "floor off zero", "foot slide"
ROOTLESS = "missing root motion"
DELIBERATE_M = 0.2  # a single slide that is longer is likely meant

# For an adult, what optical takes reach.
_SLIDE_M, _FLOATING_M, _TILT_DEG = 0.05, 0.05, 1.5
_SKATING_M_S, _CREEP_M_S = 0.1, 0.03
_ROOT_ERROR_M, _POSE_ERROR_M = 0.004, 0.002  # from which the solve would change anything that shows
_FLOATING_HZ = 0.8  # under the slowest cadence
_TREMBLING = 0.95  # a certainty
_PLAIN = 1.4  # times the slip of sound takes
_STRIDES_S, _STROLL_M_S = 1.5, 0.4  # the shortest and the slowest walk that shows its stride
_GROUNDED = 0.4  # of the time
_WORTH_A_LOOK = 0.25  # a certainty
_TELLING = 2.0  # log odds
_MOSTLY = 0.6
_HABIT, _NEIGHBOURS_S = 3, 6.0  # how many slides, within how long
_LEAST_STANDING = 0.15  # of the time: a sprinter is down for longer
_IN_DOUBT = "If that is not meant, set Feet to On (--on feet)."
_SLOPE_OR_TILT = "It may be a true slope, so it was left. If the floor was level, rotate the rig until it is."


def footing_findings(take: Analysis, feet: Collection[str]) -> list[Finding]:
    """The faults of the root and the floor, and where one of these feet slides."""
    footing = take.footing
    if not footing.feet:
        raise CannotJudge("Sliding feet, as no foot of this rig was identified.")
    if footing.is_lying and not take.tremble.root_m.any():
        raise CannotJudge("Sliding feet, as the figure never stands. If this BVH has Z up, import it so (--up z).")
    if np.mean(footing.chances.max(axis=1) > 0.5) < _LEAST_STANDING:
        raise CannotJudge("Sliding feet, as no foot bears the body's weight for long enough.")
    if rootless := _rootless(take):
        return rootless
    if footing.is_on_the_spot:
        raise CannotJudge(
            "Sliding feet, as the take plays on the spot. Root Path can make it travel (--root-path rebuild)."
        )
    of_root = _of_root(take)
    is_adrift = any(each.certainty >= SURE for each in of_root)
    findings = [*of_root, *_of_floor(take, is_adrift=is_adrift)]
    is_explained = shares_of(take, [each for each in of_root if each.certainty >= SURE], 0) == 1
    slides = _slides(take, is_adrift=is_adrift)
    for foot in feet:
        of_leg = _of_leg(take, foot, take.uncertainty.pose_m * ~is_explained)
        is_judged = _is_on_feet(take) & ~is_explained & (shares_of(take, of_leg, 0) < 1)
        findings += of_leg
        findings += [each for each in slides if each.part == foot and is_judged[frames_of(take, each)].all()]
    is_rough = is_adrift or take.was_noisy
    return findings + [
        e for e in flight_findings(take, is_rough=is_rough) if not is_explained[frames_of(take, e)].any()
    ]


def _is_on_feet(take: Analysis) -> Bools:
    """(frames,): whether nothing else bears weight. Else a foot may lie loose, and drag."""
    return np.asarray(take.footing.chances[:, ~take.footing.supports.is_foot].max(axis=1, initial=0.0) < 0.5)


def _rootless(take: Analysis) -> list[Finding]:
    """A pelvis that is fixed in space while the supports go about, in a take that is no cycle made to play so."""
    errors = take.uncertainty
    is_a_cycle = take.is_loop and (take.footing.is_on_the_spot or not take.was_noisy)
    if not is_hung(take.root_m) or is_a_cycle or not (errors.root_m.any() or errors.pose_m.any()):
        return []
    missing_m = take.footing.missing_travel_m(take.motion.rate_hz)
    missing_m[:, 2] = take.footing.supports.heights_m.min(axis=1)
    size_cm = 100 * np.linalg.norm(np.ptp(missing_m, axis=0))
    tolerance_cm = 100 * _FLOATING_M * take.scale
    if size_cm <= tolerance_cm:
        return []
    certainty = 0.9 if take.was_noisy else certainty_of((take.motion.duration_s, SHORTEST_S))
    return [finding_in(take, slice(None), ROOTLESS, "root", size_cm, "cm", certainty=certainty, tolerance=tolerance_cm)]


def _of_root(take: Analysis) -> list[Finding]:
    """In each stretch whose root cannot be trusted: how fast the supports skate, and how far they float."""
    footing, errors, rate_hz = take.footing, take.uncertainty, take.motion.rate_hz
    spans = spans_over(errors.root_m, _ROOT_ERROR_M * take.scale, rate_hz, SHORTEST_S).tolist()
    if not spans:
        return []
    weights = footing.chances**4
    means_m = np.average(footing.supports.heights_m - take.ground.heights_m, axis=1, weights=weights + 1e-12)
    above_m = smoothed(means_m, weights.max(axis=1), _FLOATING_HZ, rate_hz)
    is_borne = footing.chances.max(axis=1) > 0.5
    findings = []
    for frames in (slice(*each) for each in spans):
        if not is_borne[frames].any():
            continue
        certainty = _root_certainty(take, frames)
        skating_m_s = _skating_m_s(take, frames, np.arange(weights.shape[1]))
        floating_m = np.ptp(above_m[frames][is_borne[frames]])
        for kind, size, unit, tolerance in (
            (SKATING, skating_m_s, "cm/s", _SKATING_M_S),
            (FLOATING, floating_m, "cm", _FLOATING_M),
        ):
            if size > tolerance * take.scale:
                more = {"certainty": certainty, "tolerance": 100 * tolerance * take.scale}
                findings.append(_advised(finding_in(take, frames, kind, "root", 100 * size, unit, **more)))
    return findings


def _root_certainty(take: Analysis, frames: slice) -> float:
    """A root that trembles is a capture's. A smooth one is at fault if its stride is wrong, or if it slips by habit.

    A swimmer, a keyed cycle and a dancer who hardly lands slip too, so a habit needs long on the ground to show.
    """
    errors, rate_hz = take.uncertainty, take.motion.rate_hz
    if np.median(take.tremble.root_m[frames]) > _ROOT_ERROR_M * take.scale:
        return _TREMBLING
    lasts_s = (frames.stop - frames.start) / rate_hz
    is_plain = (float(np.median(errors.plainness[frames])), _PLAIN)
    steadiness = float(np.median(errors.steady_m_s[frames] / (errors.level_m_s[frames] + 1e-9)))
    steps_m = np.gradient(blurred(take.root_m[:, :2], STEP_S, rate_hz), axis=0)[frames]
    travel_m_s = float(lengths(steps_m).mean()) * rate_hz
    walking_s = lasts_s if _is_on_feet(take)[frames].all() else 0.0
    walks = [(travel_m_s, _STROLL_M_S * take.scale), (walking_s, _STRIDES_S)]
    by_stride = certainty_of(is_plain, (steadiness, _MOSTLY), *walks)
    borne = float(np.mean(take.footing.chances[frames].max(axis=1) > 0.5))
    by_habit = certainty_of(is_plain, (0.0 if take.is_loop else lasts_s, SHORTEST_S), (borne, _GROUNDED))
    return max(by_stride, by_habit)


def _skating_m_s(take: Analysis, frames: slice, points: Ints) -> float:
    """The root mean square speed along the floor of those of these points that bear weight."""
    steps_m = np.diff(take.footing.supports.points_m[frames][:, points, :2], axis=0)
    weights = take.footing.chances[frames][1:, points] ** 4 + 1e-12
    return float(np.sqrt(np.average(lengths(steps_m) ** 2, weights=weights))) * take.motion.rate_hz


def _of_floor(take: Analysis, *, is_adrift: bool) -> list[Finding]:
    findings = []
    tilt_deg = np.degrees(slope_rad(take))
    if take.ground.shape is Shape.SLOPING and tilt_deg > _TILT_DEG and (evidence := tilt_evidence(take)) > -_TELLING:
        is_tilt = evidence > _TELLING
        more = {"certainty": 0.9 if is_tilt else 0.5, "advice": "" if is_tilt else _SLOPE_OR_TILT}
        findings.append(finding_in(take, slice(None), TILT, "root", tilt_deg, "°", tolerance=_TILT_DEG, **more))
    # A take may be meant to stand on a platform, unless its root has shown that its heights mean little.
    off_cm, tolerance_cm = 100 * abs(take.ground.floor_m), 100 * OFF_ZERO_M * take.scale
    if off_cm > tolerance_cm:
        more = {"certainty": 0.8 if is_adrift and is_floor_unknown(take) else 0.2, "tolerance": tolerance_cm}
        findings.append(finding_in(take, slice(None), OFF_ZERO, "root", off_cm, "cm", **more))
    return findings


def _of_leg(take: Analysis, foot: str, pose_m: Floats) -> list[Finding]:
    """A foot that skates under a sound root, in each stretch whose poses cannot be trusted."""
    findings = []
    for first, past in spans_over(pose_m, _POSE_ERROR_M * take.scale, take.motion.rate_hz, SHORTEST_S).tolist():
        frames = slice(first, past)
        size_cm_s = 100 * _skating_m_s(take, frames, take.footing.supports.by_part[foot]) if past - first > 1 else 0
        if size_cm_s > (tolerance_cm_s := 50 * _SKATING_M_S * take.scale):
            more = {"certainty": 0.9 if take.was_noisy else 0.5, "tolerance": tolerance_cm_s}
            findings.append(finding_in(take, frames, SKATING, foot, size_cm_s, "cm/s", **more))
    return findings


def _slides(take: Analysis, *, is_adrift: bool) -> list[Finding]:
    """A slide is a fault where most steps around it slide too. One alone, or a long one, is likely meant."""
    spans_s = (
        np.array([(each.frames.start, each.frames.stop) for each in take.stances]).reshape(-1, 2) / take.motion.rate_hz
    )
    middles_s = spans_s.mean(axis=1)
    slides_m = np.array([each.slide_m for each in take.stances]) / take.scale
    tolerances_m = np.maximum(_SLIDE_M, _CREEP_M_S * np.diff(spans_s)[:, 0])
    is_suspect = (slides_m > tolerances_m) & (slides_m < DELIBERATE_M)
    findings = []
    for index in np.flatnonzero(slides_m > tolerances_m):
        stance = take.stances[index]
        around = is_suspect[np.abs(middles_s - middles_s[index]) <= _NEIGHBOURS_S]
        habit = [(1.5, 1.0)] if is_adrift else [(around.sum(), _HABIT), (around.mean(), _MOSTLY)]
        certainty = certainty_of(*habit, (take.motion.duration_s, SHORTEST_S), (DELIBERATE_M, slides_m[index]))
        more = {"certainty": certainty, "tolerance": 100 * tolerances_m[index] * take.scale}
        findings.append(
            _advised(finding_in(take, stance.frames, SLIDE, stance.foot, 100 * stance.slide_m, "cm", **more), 3)
        )
    return findings


def _advised(finding: Finding, least_severity: float = 2.0) -> Finding:
    """One that is too large to pass over, but may be meant, needs an animator."""
    if _WORTH_A_LOOK < finding.certainty < SURE and finding.severity > least_severity:
        return replace(finding, advice=_IN_DOUBT)
    return finding
