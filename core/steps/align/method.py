"""The `align` step: one slowly changing rotation for each segment, from the pelvis outwards."""

from collections.abc import Collection
from dataclasses import replace

from ...analysis.analysis import Analysis
from ...anatomy.frames import Anatomy
from ...anatomy.joints import Joint
from ...anatomy.swing_twist import X
from ...anatomy.tables import LimitTable
from ...arrays import Floats
from ...faults import SHORTEST_S
from ...motion.motion import Motion
from ...motion.posing import rotated
from ...progress import Progress, Work
from ...step import CannotJudge, Chapter, Finding, Inputs, Treatment
from . import AlignSettings
from .constraint import constrained
from .evidence import slipped_sensors
from .geometry import aligned_forearm, aligned_leg, bending_windows
from .report import drift_between, drift_data, drift_section
from .windows import Windows, windows_over

CHAPTER = Chapter(drift_data, {"Drift": drift_section})


def diagnose(take: Analysis, inputs: Inputs) -> list[Finding]:
    """The joints whose segments are turned against each other in the same way for a long time."""
    if take.motion.duration_s < SHORTEST_S:
        raise CannotJudge(f"Slipped sensors and the capture's habits, which need {SHORTEST_S:g} s of motion to show.")
    windows = windows_over(take.motion.times_s, inputs.settings.align_window_s, inputs.settings.align_stride_s)
    return slipped_sensors(take, inputs.scope.joints, windows)


def apply(take: Analysis, inputs: Inputs) -> Work[Treatment]:
    """The take with each segment turned back by its sensor's slowly changing error. Automatic, by its hinge alone."""
    motion, anatomy = take.motion, take.rest_anatomy
    if motion.duration_s < SHORTEST_S:
        note = f"Align needs {SHORTEST_S:g} s of motion to tell an error from a pose, so it was skipped."
        return Treatment(motion, notes=(note,) * inputs.in_full)
    settings = inputs.settings
    if not inputs.in_full and settings.knee_method != "limits":
        settings = replace(settings, caution=1.0, mean_pull=0.0)
    aligned = (yield from align(motion, anatomy, inputs.joints, inputs.limits, settings)) if inputs.joints else motion
    return Treatment(aligned, details=drift_between(motion, aligned, anatomy, take.start_s))


def align(
    motion: Motion, anatomy: Anatomy, chosen: Collection[str], limits: LimitTable, settings: AlignSettings
) -> Work[Motion]:
    """The motion with each segment's sensor error removed. Rotating one segment leaves the others as they lie."""
    anatomy = anatomy.with_hinges_of(motion, ("elbow",))  # rigs disagree on an elbow's axis, but not on a knee's
    windows = windows_over(motion.times_s, settings.align_window_s, settings.align_stride_s)
    source = anatomy.segments(motion)
    segments, joints = dict(source), [joint for joint in anatomy.joints if joint.name in chosen]
    hinged: set[str] = set()
    for knee in (joint for joint in joints if joint.kind == "knee" and _shows_axis(joint, source, windows, settings)):
        leg = aligned_leg(source.get("pelvis"), source[knee.parent], source[knee.child], windows, settings.knee_method)
        segments[knee.parent], segments[knee.child] = leg
        hinged |= {knee.parent, knee.child}
    for done, joint in enumerate(joints):
        yield Progress(done / len(joints), f"Aligning {joint.name}")
        parent, child = segments[joint.parent], segments[joint.child]
        if joint.kind == "elbow" and _shows_axis(joint, segments, windows, settings):
            child = aligned_forearm(parent, child, windows, settings.elbow_method)
            hinged.add(joint.child)
        # What the hinge has settled stays settled: only a rotation about the hinge itself is left to the limits.
        only_about = X if joint.child in hinged else None
        segments[joint.child] = constrained(joint, parent, child, limits[joint.name], windows, settings, only_about)
    changed = {
        anatomy.parts[name]: segments[name] @ anatomy.frames[name].T
        for name in source
        if segments[name] is not source[name]
    }
    below = [joint for joint in anatomy.parts.values() if _nearest_part_above(motion, anatomy, joint) in changed]
    world = motion.world_at_frames(below)
    return rotated(motion, {joint: world[joint].rotations for joint in below} | changed)


def _shows_axis(joint: Joint, segments: dict[str, Floats], windows: Windows, settings: AlignSettings) -> bool:
    method = settings.knee_method if joint.kind == "knee" else settings.elbow_method
    return method != "limits" and bool(bending_windows(segments[joint.parent], segments[joint.child], windows).any())


def _nearest_part_above(motion: Motion, anatomy: Anatomy, joint: int) -> int:
    return max(set(motion.skeleton.lineage(joint)[:-1]) & set(anatomy.parts.values()), default=-1)
