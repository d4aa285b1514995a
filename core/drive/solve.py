"""The one path from sensors to a take, for logs and live recordings alike."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ..anatomy.frames import Anatomy, find_anatomy
from ..anatomy.swing_twist import X, Z
from ..arrays import Floats
from ..conventions import MOST_SAMPLES
from ..errors import TrueTakeError
from ..motion.keys import standard_rate_hz
from ..motion.motion import Motion
from ..motion.parts import Parts
from ..motion.posing import excerpt
from ..motion.rotations import about, apply
from ..motion.signals import smoothstep
from ..progress import Progress, Work
from .attitude import Attitude, on_one_clock
from .gaps import has_lost_heading, rejoined
from .heading import Headings, Segment, drifts_rad, find_headings, surge_m_s2
from .mounting import REFERENCES, Mounting, reference_heading_rad, still_turn
from .poses import calibration_pose, facing_frame
from .posing import repeated, with_sensed
from .posture import Stay, stays
from .settings import DriveSettings
from .travel import travelling

_FASTEST_HZ = 240.0
_LEGS = ("hip", "knee", "ankle")


@dataclass(frozen=True, eq=False)
class DriveJob:
    posed: Motion  # one frame: the rig as it stands
    parts: Parts
    sensors: Mapping[int, Attitude]  # by joint
    settings: DriveSettings = field(default_factory=DriveSettings)
    base: Motion | None = None  # what bones with no sensor do. With none, they keep the calibration pose
    loose: Mapping[str, Attitude] = field(default_factory=dict)  # sensors on no bone, such as a prop's


@dataclass(frozen=True, eq=False)
class Driven:
    motion: Motion
    anatomy: Anatomy
    pose: Motion  # of the calibration
    mountings: dict[int, Mounting]
    start_s: float  # of the take, on the logs' clock
    loose: dict[str, Attitude]  # on the take's clock
    compass_heading_rad: float  # the reference's, which serves a loose sensor
    stays: list[Stay]
    notes: list[str]


def drive(job: DriveJob) -> Work[Driven]:
    if not job.sensors:
        raise TrueTakeError("There is no sensor to drive the rig: add a log for each part (--imu PART=LOG).")
    yield Progress(0.0, "Calibrating")
    settings, joints, everything = job.settings, sorted(job.sensors), [*job.sensors.values(), *job.loose.values()]
    shifted, notes = on_one_clock(everything)
    sensors = dict(zip(job.sensors, shifted, strict=False))
    rate_hz = min(
        standard_rate_hz(round(float(np.median([each.rate_hz for each in sensors.values()])), 1)), _FASTEST_HZ
    )
    count = int(max(each.times_s[-1] for each in sensors.values()) * rate_hz + 1.01)
    if not 8 <= count <= MOST_SAMPLES:
        raise TrueTakeError(f"The logs would make a take of {count:,} frames: check their times.")
    times_s, anatomy = np.arange(count) / rate_hz, find_anatomy(job.posed, job.parts)
    if any(map(has_lost_heading, sensors.values())):
        in_order = {joint: sensors[joint] for joint in joints}
        sensors = rejoined(in_order, _neighbours(job, anatomy), times_s, settings.calibrate_at_s)
    pose, stills = calibration_pose(job.posed, anatomy, settings.pose), {}
    for joint in joints:
        stills[joint], restless = still_turn(sensors[joint], settings.calibrate_at_s)
        notes += [*sensors[joint].notes, *restless]
    turns = {joint: sensors[joint].turns_at(times_s) for joint in joints}
    changes = {joint: turns[joint] @ stills[joint].T for joint in joints}
    yield Progress(0.2, "Finding the headings")
    felt_m_s2 = {joint: acc for joint in joints if (acc := sensors[joint].world_acc_at(times_s)) is not None}
    surges_m_s2 = {joint: surge_m_s2(acc, rate_hz) for joint, acc in felt_m_s2.items()}
    segments = _segments(pose, anatomy, changes, sensors, surges_m_s2)
    reference, (headings, do_compasses_agree) = _headings(job, segments, stills, facing_frame(pose, anatomy))
    world = pose.world_at_frames(joints)
    mountings = {joint: Mounting(stills[joint], world[joint].rotations[0], headings[joint]) for joint in joints}
    sensed, accs_m_s2 = {}, {}
    for joint, own in segments.items():
        sensed[joint], heading_rad = mountings[joint].bone_turns(turns[joint]), np.full(count, headings[joint])
        if not do_compasses_agree and own.kind in _LEGS:
            above, below = [sensed[j] @ (mountings[j].posed.T @ segments[j].frame) for j in (own.parent, joint)]
            drift_rad = drifts_rad(
                above, below, own.kind, rate_hz, min(round(settings.calibrate_at_s * rate_hz), count - 1)
            )
            sensed[joint], heading_rad = about(Z, drift_rad) @ sensed[joint], heading_rad + drift_rad
        if joint in felt_m_s2:
            accs_m_s2[joint] = apply(about(Z, heading_rad), felt_m_s2[joint])
    yield Progress(0.6, "Walking")
    motion = with_sensed(
        repeated(job.base or pose, count, rate_hz), job.parts, _with_pelvis(sensed, mountings, pose, job.parts)
    )
    motion = travelling(motion, pose, job.parts, accs_m_s2, on_the_spot=settings.travel == "none")
    thighs = [name for name in ("thigh.L", "thigh.R") if name in anatomy.frames and job.parts[name] in sensors]
    held = stays(list(anatomy.segments(motion, thighs).values()), rate_hz) if thighs else []
    start_s, loose = (
        float(everything[0].times_s[0] - shifted[0].times_s[0]),
        dict(zip(job.loose, shifted[len(sensors) :], strict=True)),
    )
    return Driven(motion, anatomy, pose, mountings, start_s, loose, headings[reference], held, notes)


def _sensed_parent(job: DriveJob, joint: int) -> int:
    return next((each for each in reversed(job.posed.skeleton.lineage(joint)[:-1]) if each in job.sensors), -1)


def _neighbours(job: DriveJob, anatomy: Anatomy) -> dict[tuple[int, int], bool]:
    hinges = {anatomy.parts[each.child] for each in anatomy.joints if each.kind in ("knee", "ankle", "elbow")}
    return {(parent, joint): joint in hinges for joint in job.sensors if (parent := _sensed_parent(job, joint)) >= 0}


def _segments(
    pose: Motion,
    anatomy: Anatomy,
    changes: Mapping[int, Floats],
    sensors: Mapping[int, Attitude],
    surges_m_s2: Mapping[int, Floats],
) -> dict[int, Segment]:
    frames = {anatomy.parts[name]: each[0] for name, each in anatomy.segments(excerpt(pose, slice(1))).items()}
    kinds = {(anatomy.parts[each.parent], anatomy.parts[each.child]): each.kind for each in anatomy.joints}
    facing = facing_frame(pose, anatomy)
    segments: dict[int, Segment] = {}
    for joint in changes:
        above = [each for each in pose.skeleton.lineage(joint)[:-1] if each in changes]
        parent = above[-1] if above else -1
        frame = frames.get(joint, segments[parent].frame if above else facing)
        segments[joint] = Segment(
            changes[joint],
            frame,
            sensors[joint].has_compass,
            parent,
            kinds.get((parent, joint), ""),
            surges_m_s2.get(joint),
        )
    return segments


def _headings(
    job: DriveJob, segments: Mapping[int, Segment], stills: Mapping[int, Floats], facing: Floats
) -> tuple[int, Headings]:
    settings, part = job.settings, next((name for name in REFERENCES if job.parts.get(name) in segments), "")
    reference = job.parts[part] if part else min(segments)
    reference_rad = reference_heading_rad(
        stills[reference], part or job.posed.skeleton.names[reference], settings.forward, facing
    )
    lost = [job.sensors[joint].name for joint, each in segments.items() if not each.has_compass and joint != reference]
    if lost and settings.heading == "compass":
        raise TrueTakeError(f"{lost[0]} has no compass to go by: take the heading from the motion.")
    found = find_headings(segments, reference, reference_rad, is_sure=settings.forward != "auto")
    if settings.heading == "motion" or found.do_compasses_agree:  # then the motion also tells how the reference sat
        return reference, found
    return reference, Headings(dict.fromkeys(segments, reference_rad), do_compasses_agree=True)


def _with_pelvis(
    sensed: dict[int, Floats], mountings: Mapping[int, Mounting], pose: Motion, parts: Parts
) -> dict[int, Floats]:
    """A pelvis with no sensor faces as the thighs do, as in the paper, or else as the chest. It lies down with them."""
    guides = [parts[name] for name in ("thigh.L", "thigh.R") if parts.get(name) in sensed]
    guides = guides or [parts[name] for name in ("chest",) if parts.get(name) in sensed]
    if "pelvis" not in parts or parts["pelvis"] in sensed or not guides:
        return sensed
    anatomy = find_anatomy(pose, parts)
    facing = facing_frame(pose, anatomy)
    frames = np.mean([sensed[joint] @ (mountings[joint].posed.T @ facing) for joint in guides], axis=0)
    yaws_rad, pitches_rad = np.arctan2(frames[:, 1, 0], frames[:, 0, 0]), np.arctan2(frames[:, 2, 1], frames[:, 2, 2])
    lying_rad = pitches_rad * smoothstep(pitches_rad, np.radians(20), np.radians(60))
    change = about(Z, yaws_rad) @ about(X, lying_rad) @ facing.T
    return sensed | {parts["pelvis"]: change @ pose.world_at_frames([parts["pelvis"]])[parts["pelvis"]].rotations}
