"""The `hinges` step, after Balasubramanyam et al.: a sideways bend becomes a twist of the thigh or upper arm.

The limb is rebuilt between its two ends, which stay put. Their distance fixes the bend, which leaves one degree of
freedom: which way the knee or elbow points. Well bent, it points where it did. Near straight that direction is noise,
so it points where the upper limb says.

The same distance is spanned by a bend forwards and by one backwards, and a joint that locks does go a little past
straight. So each stretch that is past straight either stays so or is bent forwards, whichever changes the limb less.
"""

from collections.abc import Collection
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ...analysis.analysis import Analysis
from ...anatomy.frames import Anatomy
from ...anatomy.joints import Joint
from ...anatomy.swing_twist import X, Y
from ...arrays import Floats
from ...executor import SERIAL, Executor
from ...faults import SHORTEST_S, certainty_of, finding_in, peaks_over, spans_over
from ...motion.motion import Motion
from ...motion.posing import rotated
from ...motion.reach import frame_of, span_m
from ...motion.replays import distinct_spans
from ...motion.rotations import about, compose, exponential, lengths, normalised, shortest_arc, transposed
from ...motion.rotations import apply as rotate
from ...motion.signals import blurred, envelope, slope_limited, smoothstep, softly_within, stretches
from ...progress import finish
from ...step import SURE, Finding, Inputs, Treatment

Complexes = NDArray[np.complex128]

_KIND = "sideways bend"
_PLAY_DEG = {"knee": 7.0, "elbow": 20.0}  # what real joints have. A forearm angles outwards by up to 15 degrees
_HABIT = 3  # times
_FARTHEST_M = 0.09  # a knee or elbow is moved this far at most to spare the upper limb a twist
_FASTEST_SWIVEL_RAD_S, _GENTLE_SWIVEL_RAD_S = np.radians([500, 180])
_SWIVEL_BLUR_S = 0.025
_LEAST_BEND_RAD = np.radians(1.5)  # rounds the corner where a limb touches straight; it costs the foot 0.1 mm
# A dancer's knee locks at 17 degrees past straight. Beyond that, it is ever likelier that the upper limb has rolled.
_LOCKED_RAD, _PAST_LOCKING_RAD = np.radians([25, 35])
_CROSSING_BLUR_S = 0.025  # as for the swivel
_GIVING_WAY_S = 0.1  # of 0.025, 0.05 and 0.1 s, this left takes from video least jerky
# Moving a hand or foot so far weighs as much as a radian of twist for so long. In full the ends come first, and the gap
# is what rounding the corner costs. Gently it is a tenth of the slide that Feet takes for a fault.
_END_GAP_M, _GENTLE_END_GAP_M = 0.0001, 0.005
_END_GAP_S = 0.1
_ALREADY_A_HINGE_RAD = np.radians(0.1)
_PRONATION_RAD, _PRONATION_MARGIN_RAD = np.radians(90), np.radians(10)


def diagnose(take: Analysis, inputs: Inputs) -> list[Finding]:
    """The knees and elbows that bend sideways. Doing so again and again is the capture's habit, and lasts the take."""
    hinges = [joint for joint in take.anatomy.joints if joint.is_hinge and joint.name in inputs.scope.joints]
    sideways_deg = {joint: np.degrees(np.abs(take.angles_rad[joint.name][:, 1])) for joint in hinges}
    counts = {}
    for joint, own_deg in sideways_deg.items():
        spans = spans_over(own_deg, _PLAY_DEG[joint.kind], take.motion.rate_hz)
        counts[joint] = len(distinct_spans(take.motion, take.parts.values(), spans))
    findings = []
    for joint, own_deg in sideways_deg.items():
        # One suit and one solver made both sides, so each is evidence about the other.
        times = max(count for other, count in counts.items() if other.kind == joint.kind)
        certainty, play_deg = certainty_of((times, _HABIT), (take.motion.duration_s, SHORTEST_S)), _PLAY_DEG[joint.kind]
        if certainty < SURE:
            findings += peaks_over(take, _KIND, {joint.name: own_deg}, 2 * play_deg, "°", certainty=certainty)
        elif own_deg.max() > play_deg / 2:
            more = {"certainty": certainty, "tolerance": play_deg}
            findings.append(finding_in(take, slice(None), _KIND, joint.name, own_deg.max(), "°", **more))
    return findings


def apply(take: Analysis, inputs: Inputs) -> Treatment:
    """The take with its knees and elbows made hinges."""
    is_automatic = not inputs.in_full
    motion = make_hinges(
        take.motion, take.anatomy, inputs.joints, inputs.executor, is_gentle=is_automatic, may_give_way=is_automatic
    )
    return Treatment(motion)


def make_hinges(
    motion: Motion,
    anatomy: Anatomy,
    chosen: Collection[str],
    executor: Executor = SERIAL,
    *,
    is_gentle: bool = False,
    may_give_way: bool = False,
) -> Motion:
    """The motion with the chosen knees and elbows bending about one axis, and their hands and feet in place.

    `is_gentle` does the least that serves: the upper limb swivels more slowly, and the lower one keeps its twist.
    With `may_give_way`, a sideways bend is left in the frames where taking it out would move the joint far.
    """
    hinges = [joint for joint in anatomy.joints if joint.is_hinge and joint.name in chosen]
    jobs = [partial(_hinged_limb, motion, anatomy, joint, is_gentle, may_give_way) for joint in hinges]
    limbs = finish(executor.run(jobs, "Hinges"))
    return rotated(motion, {bone: rotations for limb in limbs for bone, rotations in limb.items()})


def _hinged_limb(
    motion: Motion, anatomy: Anatomy, joint: Joint, is_gentle: bool, may_give_way: bool
) -> dict[int, Floats]:
    bones = [anatomy.parts[part] for part in (joint.parent, joint.child, joint.end)]
    upper, lower, end = map(motion.world_at_frames(bones).__getitem__, bones)
    upper_m, lower_m = lower.positions_m - upper.positions_m, end.positions_m - lower.positions_m
    # Here a limb's frame has x along the bone and y along the hinge, signed so that bending is a positive rotation.
    hinge = X * joint.signs[0]
    upper_axis, lower_axis = (
        rotate(upper.rotations, anatomy.frames[joint.parent] @ hinge),
        rotate(lower.rotations, anatomy.frames[joint.child] @ hinge),
    )
    old_upper, old_lower = frame_of(upper_m, upper_axis), frame_of(lower_m, lower_axis)
    along, aside, inward = rotate(transposed(old_upper), normalised(lower_m)).T * np.array([[1], [1], [-1]])
    bend_rad = np.arctan2(np.hypot(aside, inward), along)
    left_rad: Floats = np.zeros(len(bend_rad))  # the swivel that is left undone
    if np.abs(aside).max() < _ALREADY_A_HINGE_RAD:
        new_upper, bend_rad = old_upper, np.arctan2(inward, along)
    else:
        straight_rad = _FARTHEST_M / float(np.linalg.norm(upper_m[0]))
        fastest_rad_s = _GENTLE_SWIVEL_RAD_S if is_gentle else _FASTEST_SWIVEL_RAD_S
        heading_rad = np.arctan2(aside, inward)
        pulls = (bend_rad / straight_rad) ** 2 * np.exp(1j * heading_rad)
        lengths_m = float(np.linalg.norm(upper_m[0])), float(np.linalg.norm(lower_m[0]))
        gaps_m = sum(lengths_m) - span_m(*lengths_m, bend_rad)
        gaps = gaps_m / (_GENTLE_END_GAP_M if is_gentle else _END_GAP_M)
        sides = _sides(pulls, bend_rad, gaps, motion.rate_hz)
        shares = np.abs(blurred(sides, _CROSSING_BLUR_S, motion.rate_hz))
        swivel_rad = _swivel_rad(sides * shares * pulls, fastest_rad_s, motion.rate_hz)
        if may_give_way:
            radii_m = lengths(np.cross(upper_m, normalised(upper_m + lower_m + 1e-12)))
            offsets_m = sides * radii_m * np.exp(1j * (heading_rad - swivel_rad))
            left_rad = _left_undone_rad(offsets_m, motion.rate_hz)
        bend_rad = sides * _hinged_bend_rad(bend_rad, heading_rad, shares)
        new_upper = _aimed(compose(old_upper, about(X, swivel_rad + left_rad)), upper_m, lower_m, bend_rad)
    new_lower = compose(new_upper, about(Y, bend_rad))
    new_upper = compose(new_upper, about(X, -left_rad))
    if is_gentle:
        new_lower = compose(exponential(shortest_arc(old_lower[..., 0], new_lower[..., 0])), old_lower)
    elif joint.kind == "elbow":
        new_lower = compose(new_lower, about(X, _pronation_rad(compose(transposed(new_lower), old_lower))))
    rotations = (
        compose(compose(new_upper, transposed(old_upper)), upper.rotations),
        compose(compose(new_lower, transposed(old_lower)), lower.rotations),
        end.rotations,
    )
    return dict(zip(bones, rotations, strict=True))


def _sides(pulls: Complexes, bend_rad: Floats, gaps: Floats, rate_hz: float) -> Floats:
    """For each frame, 1 where the joint is to bend forwards and -1 where it stays past straight.

    The cost that `_swivel_rad` minimises comes to a constant less 2 |1 + side * pull|. Against what a stretch saves of
    that stands the gap by which the limb's end moves as it passes through straight, on the way in and out.
    """
    savings = 2 * (np.abs(1 - pulls) - np.abs(1 + pulls))
    savings *= 1 - 2 * smoothstep(bend_rad, _LOCKED_RAD, _PAST_LOCKING_RAD)
    crossings_s = _END_GAP_S * gaps**2
    sides = np.ones(len(pulls))
    for first, past in stretches(pulls.real < 0).tolist():
        cost_s = sum(crossings_s[edge - 1 : edge + 1].min() for edge in (first, past) if 0 < edge < len(pulls))
        if savings[first:past].sum() / rate_hz > cost_s:
            sides[first:past] = -1
    return sides


def _hinged_bend_rad(bend_rad: Floats, heading_rad: Floats, shares: Floats) -> Floats:
    """The size of the new bend. It takes up only a share of the sideways one, so that it can pass through straight."""
    rounding_rad = _LEAST_BEND_RAD * np.exp(-((bend_rad / (3 * _LEAST_BEND_RAD)) ** 2))
    taken_up_rad = shares * np.hypot(bend_rad * np.sin(heading_rad), rounding_rad)
    return np.asarray(np.hypot(bend_rad * np.cos(heading_rad), taken_up_rad))


def _swivel_rad(pulls: Complexes, fastest_rad_s: float, rate_hz: float) -> Floats:
    """How far to twist the upper limb: the least sum of squared twist and squared displacement of the joint.

    A pull's angle is the twist that would leave the joint in place, and its size is the weight of the displacement.
    """
    wanted_rad = np.unwrap(np.angle(pulls + 1))
    return blurred(slope_limited(wanted_rad, fastest_rad_s / rate_hz), _SWIVEL_BLUR_S, rate_hz)


def _left_undone_rad(offsets_m: Complexes, rate_hz: float) -> Floats:
    """The angle by which the joint stays out of the hinge's plane, where the swivel lags too far behind the bend.

    The joint can lie anywhere on a circle about the line between the limb's ends. `offsets_m` say where on it the
    joint was, and the hinge wants it at the angle 0.
    """
    hinged_m = np.abs(offsets_m)
    moves_m = envelope(np.abs(offsets_m - hinged_m), _GIVING_WAY_S, rate_hz)
    shares = smoothstep(moves_m, _FARTHEST_M, 2 * _FARTHEST_M)
    return np.asarray(np.angle(hinged_m + shares * (offsets_m - hinged_m)))


def _aimed(upper: Floats, upper_m: Floats, lower_m: Floats, bend_rad: Floats) -> Floats:
    """The upper limb's frame, turned the least that puts the end of the newly bent limb where the old end was."""
    upper_length_m, lower_length_m = np.linalg.norm(upper_m, axis=1), np.linalg.norm(lower_m, axis=1)
    end_m = np.column_stack(
        [upper_length_m + lower_length_m * np.cos(bend_rad), 0 * bend_rad, -lower_length_m * np.sin(bend_rad)]
    )
    return compose(exponential(shortest_arc(rotate(upper, end_m), upper_m + lower_m)), upper)


def _pronation_rad(rotations: Floats) -> Floats:
    """The twist about x, kept within range. Towards half a turn, where it would flip sides, it fades out."""
    twist_rad = np.arctan2(rotations[:, 2, 1] - rotations[:, 1, 2], rotations[:, 1, 1] + rotations[:, 2, 2])
    within_rad = softly_within(twist_rad, -_PRONATION_RAD, _PRONATION_RAD, _PRONATION_MARGIN_RAD)
    return within_rad * smoothstep(np.abs(twist_rad), np.pi, 0.7 * np.pi)
