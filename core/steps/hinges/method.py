"""The `hinges` step, after Balasubramanyam et al.: a sideways bend becomes a twist of the thigh or upper arm.

The limb is rebuilt between its two ends, which stay put. Their distance fixes the bend, which leaves one degree of
freedom: which way the knee or elbow points. Well bent, it points where it did. Near straight that direction is noise,
so it points where the upper limb says.
"""

from collections.abc import Collection
from functools import partial

import numpy as np

from ...analysis.analysis import Analysis
from ...anatomy.frames import Anatomy
from ...anatomy.joints import Joint
from ...anatomy.swing_twist import X, Y
from ...arrays import Floats
from ...executor import SERIAL, Executor
from ...faults import SHORTEST_S, certainty_of, finding_in, peaks_over, spans_over
from ...motion.motion import Motion
from ...motion.posing import rotated
from ...motion.reach import frame_of
from ...motion.rotations import about, compose, exponential, normalised, shortest_arc, transposed
from ...motion.rotations import apply as rotate
from ...motion.signals import blurred, smoothstep, softly_within
from ...progress import finish
from ...step import SURE, Finding, Inputs, Treatment

_KIND = "sideways bend"
_PLAY_DEG = {"knee": 7.0, "elbow": 20.0}  # what real joints have. A forearm angles outwards by up to 15 degrees
_HABIT = 3  # times
_FARTHEST_M = 0.09  # a knee or elbow is moved this far at most to spare the upper limb a twist
_FASTEST_SWIVEL_RAD_S, _GENTLE_SWIVEL_RAD_S = np.radians([500, 180])
_SWIVEL_BLUR_S = 0.025
_LEAST_BEND_RAD = np.radians(1.5)  # rounds the corner where a limb touches straight; it costs the foot 0.1 mm
_ALREADY_A_HINGE_RAD = np.radians(0.1)
_PRONATION_RAD, _PRONATION_MARGIN_RAD = np.radians(90), np.radians(10)


def diagnose(take: Analysis, inputs: Inputs) -> list[Finding]:
    """The knees and elbows that bend sideways. Doing so again and again is the capture's habit, and lasts the take."""
    hinges = [joint for joint in take.anatomy.joints if joint.is_hinge and joint.name in inputs.scope.joints]
    sideways_deg = {joint: np.degrees(np.abs(take.angles_rad[joint.name][:, 1])) for joint in hinges}
    counts = {
        joint: len(spans_over(each, _PLAY_DEG[joint.kind], take.motion.rate_hz)) for joint, each in sideways_deg.items()
    }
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
    motion = make_hinges(take.motion, take.anatomy, inputs.joints, inputs.executor, is_gentle=not inputs.in_full)
    return Treatment(motion)


def make_hinges(
    motion: Motion, anatomy: Anatomy, chosen: Collection[str], executor: Executor = SERIAL, *, is_gentle: bool = False
) -> Motion:
    """The motion with the chosen knees and elbows bending about one axis, and their hands and feet in place.

    `is_gentle` does the least that serves: the upper limb swivels more slowly, and the lower one keeps its twist.
    """
    hinges = [joint for joint in anatomy.joints if joint.is_hinge and joint.name in chosen]
    jobs = [partial(_hinged_limb, motion, anatomy, joint, is_gentle) for joint in hinges]
    limbs = finish(executor.run(jobs, "Hinges"))
    return rotated(motion, {bone: rotations for limb in limbs for bone, rotations in limb.items()})


def _hinged_limb(motion: Motion, anatomy: Anatomy, joint: Joint, is_gentle: bool) -> dict[int, Floats]:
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
    if np.abs(aside).max() < _ALREADY_A_HINGE_RAD:
        new_upper, bend_rad = old_upper, np.arctan2(inward, along)
    else:
        straight_rad = _FARTHEST_M / float(np.linalg.norm(upper_m[0]))
        fastest_rad_s = _GENTLE_SWIVEL_RAD_S if is_gentle else _FASTEST_SWIVEL_RAD_S
        swivel_rad = _swivel_rad(np.arctan2(aside, inward), bend_rad / straight_rad, fastest_rad_s, motion.rate_hz)
        bend_rad = np.hypot(bend_rad, _LEAST_BEND_RAD * np.exp(-((bend_rad / (3 * _LEAST_BEND_RAD)) ** 2)))
        new_upper = _aimed(compose(old_upper, about(X, swivel_rad)), upper_m, lower_m, bend_rad)
    new_lower = compose(new_upper, about(Y, bend_rad))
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


def _swivel_rad(heading_rad: Floats, bend: Floats, fastest_rad_s: float, rate_hz: float) -> Floats:
    """How far to twist the upper limb: the least sum of squared twist and squared displacement of the joint.

    At a `bend` of 1 the two weigh the same.
    """
    wanted_rad = np.unwrap(np.angle(bend**2 * np.exp(1j * heading_rad) + 1))
    # The mean of the tightest slope-limited curves above and below it is slope-limited too, and lags neither way.
    ramp = np.arange(len(wanted_rad)) * fastest_rad_s / rate_hz

    def below(values: Floats) -> Floats:
        forwards = np.minimum.accumulate(values - ramp) + ramp
        return np.asarray(np.minimum(forwards, np.minimum.accumulate((values + ramp)[::-1])[::-1] - ramp))

    return blurred((below(wanted_rad) - below(-wanted_rad)) / 2, _SWIVEL_BLUR_S, rate_hz)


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
