"""Signs of a sensor that sits askew or drifts, which a rig's own conventions cannot explain.

A bent rest pose, odd bone axes or a forearm's twist turn a segment's frame, but leave a knee bending about one axis
that thigh and shin share. A slipped sensor does not. Elsewhere there is no such test, so there it is only named.

Two other things make thigh and shin disagree, and each is ruled out. A pose with a twisted knee does, so the knee must
bend deeply, several times, and not in replays of one clip. A solver that works from joint positions does, as from
video, but it only swings the shin and never twists it.
"""

from collections.abc import Collection

import numpy as np

from ...analysis.analysis import Analysis
from ...anatomy.joints import JOINTS, Joint
from ...anatomy.swing_twist import excursions_rad, to_angles
from ...anatomy.tables import Limits, load_limits
from ...arrays import Floats
from ...faults import SHORTEST_S, certainty_of, finding_in, spans_over
from ...motion.posing import excerpt
from ...motion.replays import distinct_spans
from ...motion.rotations import from_matrices
from ...step import Finding
from . import axes
from .windows import Windows

KIND = "slipped sensor"
_SAMPLES = 400
_AXES_APART_DEG, _OFFSET_DEG = 13.0, 12.0  # what sound knees reach, by anatomy and by retargeting
_LEAST_SPREAD_RAD, _MOST_WOBBLE_DEG = np.radians(8), 8.0
_BENDS = 4  # in fewer, a twist that goes with one pose looks the same
_DEEP_BEND_RAD = np.radians(35)  # from the knee's straightest. A walking step bends it by about 60 degrees
# The shin's twist over the disagreement. A sensor turned by 20 degrees gives 0.3 or more, and MediaPipe's takes 0.
_LEAST_TWIST = 0.15
_LONG_S, _MOSTLY, _PAST_DEG = 10.0, 0.6, 10.0
_CHECK_SENSOR = (
    "It lies past a gymnast's limits most of the time. If that is not how the rig is built, set Align to On "
    "(--on align)."
)


def slipped_sensors(take: Analysis, chosen: Collection[str], windows: Windows) -> list[Finding]:
    """A finding, for the whole take, in each chosen joint whose segments seem turned against each other."""
    frames, anatomy = windows.samples(_SAMPLES), take.rest_anatomy
    some = excerpt(take.motion, frames.ravel().tolist())
    some.keep_world()
    segments, angles_rad = anatomy.segments(some), take.anatomy.angles(some)
    knees = {
        joint: axes.relative(segments[joint.parent], segments[joint.child]).reshape(*frames.shape, 3, 3)
        for joint in anatomy.joints
        if joint.kind == "knee"
    }
    errors_deg = {joint: _knee_errors_deg(joint, each) for joint, each in knees.items()}
    findings, widest = [], load_limits("flexible")
    for joint in (each for each in anatomy.joints if each.name in chosen):
        if joint in knees:
            findings += _in_knee(take, joint, errors_deg[joint], errors_deg.get(JOINTS[joint.mirror]))
        elif take.motion.duration_s >= _LONG_S:
            findings += _always_past_limits(
                take, joint, widest[joint.name], angles_rad[joint.name].reshape(*frames.shape, 3)
            )
    return findings


def _knee_errors_deg(knee: Joint, rotations: Floats) -> Floats:
    """Measures how the knee departs from a hinge, in each window.

    The (windows, 5) columns are how far apart the axis lies in thigh and shin, its wobble, the mean sideways bend and
    twist, and the root mean square by which the shin twists beyond a pure swing.
    """
    errors = np.zeros((len(rotations), 5))
    for own, each in zip(errors, rotations, strict=True):
        if axes.bending_spread_rad(each) > _LEAST_SPREAD_RAD:
            in_thigh, in_shin = axes.knee_axes(each)
            own[0] = np.arccos(np.clip(in_thigh @ in_shin, -1, 1))
            own[1] = np.sqrt(np.mean(np.sum((each @ in_shin - in_thigh) ** 2, axis=1)))
            own[2:4] = to_angles(knee, each)[:, 1:].mean(axis=0)
            quats = np.abs(from_matrices(each))
            own[4] = np.sqrt(np.mean((2 * np.arctan2(quats[:, 3], quats[:, 0])) ** 2))
    return np.degrees(errors)


def _in_knee(take: Analysis, knee: Joint, errors_deg: Floats, mirror_deg: Floats | None) -> list[Finding]:
    apart_deg, wobble_deg, *offset_deg, twist_deg = errors_deg[worst := int(np.argmax(errors_deg[:, 0]))]
    if apart_deg < _AXES_APART_DEG:
        return []
    # What both knees do alike is the rig's or the performer's.
    unlike_deg = np.inf if mirror_deg is None else np.linalg.norm(offset_deg - mirror_deg[worst, 2:4])
    certainty = certainty_of(
        (apart_deg, _AXES_APART_DEG),
        (min(float(np.linalg.norm(offset_deg)), unlike_deg), _OFFSET_DEG),
        (_MOST_WOBBLE_DEG, max(wobble_deg, 1e-3)),
        (take.motion.duration_s, SHORTEST_S),
        (twist_deg, _LEAST_TWIST * apart_deg),
        (_distinct_bends(take, knee), _BENDS),
    )
    return [
        finding_in(take, slice(None), KIND, knee.name, apart_deg, "°", certainty=certainty, tolerance=_AXES_APART_DEG)
    ]


def _distinct_bends(take: Analysis, knee: Joint) -> int:
    """How many times the knee bends deeply, not counting replays."""
    flexion_rad = take.angles_rad[knee.name][:, 0]
    straight_rad = float(np.quantile(flexion_rad, 0.05))  # not the least, which one glitch would decide
    bends = spans_over(flexion_rad, straight_rad + _DEEP_BEND_RAD, take.motion.rate_hz, 0.1)
    return len(distinct_spans(take.motion, take.parts.values(), bends))


def _always_past_limits(take: Analysis, joint: Joint, limits: Limits, angles_rad: Floats) -> list[Finding]:
    past_deg = np.degrees(excursions_rad(angles_rad, limits))
    if (usual_deg := np.quantile(past_deg, 1 - _MOSTLY, axis=1).max()) < _PAST_DEG:
        return []
    more = {"certainty": 0.5, "tolerance": _PAST_DEG, "advice": _CHECK_SENSOR}
    return [finding_in(take, slice(None), KIND, joint.name, usual_deg, "°", **more)]
