"""Runs the pipeline on an armature. The scene changes only after the last yield, so stopping early loses nothing."""

import json
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import partial
from inspect import GEN_CLOSED, getgeneratorstate
from math import isclose
from typing import Any

import bpy

from ...core import checking, pipeline, review
from ...core.analysis.analysis import Analysis
from ...core.anatomy.findings import JointFinding, joint_findings
from ...core.anatomy.tables import load_limits
from ...core.config.reading import Config
from ...core.config.writing import means_the_same
from ...core.conventions import PARTS
from ...core.correcting import Result, job_of
from ...core.errors import TrueTakeError
from ...core.executor import SERIAL, Executor, all_threads
from ...core.heap import release_memory
from ...core.motion.motion import Motion
from ...core.motion.parts import find_joint
from ...core.progress import Progress, Work, computed, detached, finish, stage
from ...core.report.concerns import unlisted_concerns
from ...core.sensors.log import ImuLog
from ...core.sensors.placement import place_sensors, wearers
from ...core.sensors.scale import length_factor
from ...core.sensors.sensor import Sensor
from ...core.step import Report
from ...core.steps import OPTIONAL
from ...core.take import Take
from ...core.wording import LEFT_ALONE
from ..animation.actions import Clip
from ..datablocks.memory import Memory
from ..datablocks.rollback import all_or_nothing
from ..stored.contacts import show_contacts
from ..stored.findings import list_findings
from ..stored.impacts import show_impacts
from ..stored.joints import read_limits, show_findings, show_limits
from ..stored.modes import settle
from ..stored.recipes import recipe
from ..stored.selection import FORMAT_VERSION, chosen_steps
from ..stored.sensors import add_sensor, read_sensor, show_placement
from ..take import versions
from ..take.reading import Outline, RigTake, open_take
from ..take.results import keep_origin, keep_result, origin, stored_report
from ..take.writing import Writing

Measurements = tuple[Report, list[JointFinding]]

_SAME_CHECKSUM = 1e-4

_groundwork, _unfinished = Memory(), Memory()


def examine(armature: bpy.types.Object, scene: bpy.types.Scene) -> RigTake:
    """Finds the take's unit and parts, and shows them."""
    versions.follow(armature)
    take = open_take(armature, scene)
    show_take(take)
    return take


def add_logs(
    armature: bpy.types.Object, scene: bpy.types.Scene, logs: Sequence[ImuLog], worn_on: str = ""
) -> list[str]:
    """Adds each as a sensor on the named part or bone, or else on the one that it moves like."""
    return finish(adding_logs(armature, scene, logs, worn_on))


def adding_logs(
    armature: bpy.types.Object, scene: bpy.types.Scene, logs: Sequence[ImuLog], worn_on: str = ""
) -> Work[list[str]]:
    """As `add_logs`, with progress."""
    take = open_take(armature, scene)
    skeleton = take.rig.skeleton
    if worn_on:
        joints = [find_joint(skeleton, take.parts, worn_on)] * len(logs)
    else:
        motion = yield from take.reading_motion()
        joints = yield from computed(partial(wearers, motion, take.parts, logs), "Placing the sensors")
    show_take(take)
    parts = {joint: part for part, joint in take.parts.items()}
    for joint, log in zip(joints, logs, strict=True):
        add_sensor(armature, parts.get(joint, skeleton.names[joint]), skeleton.names[joint], log)
    return [f"{log.name} on {skeleton.names[joint]}" for joint, log in zip(joints, logs, strict=True)]


def check_joints(armature: bpy.types.Object, scene: bpy.types.Scene) -> str:
    """Measures the source, and corrects nothing."""
    return finish(checking_joints(armature, scene))


def checking_joints(armature: bpy.types.Object, scene: bpy.types.Scene) -> Work[str]:
    """As `check_joints`, with progress."""
    take, limits = open_take(armature, scene), read_limits(armature.truetake)
    motion = yield from take.reading_motion()
    measuring = computed(
        lambda: joint_findings(Analysis(motion, take.parts).anatomy, limits, motion, motion), "Measuring"
    )
    findings = yield from stage(measuring, 1.0, 1.0)
    if not findings:
        raise TrueTakeError("No joint of this rig was identified: choose its bones under Unit and Body Parts.")
    show_take(take)
    show_findings(armature.truetake, findings)
    return f"Measured {len(findings)} joints."


def check(armature: bpy.types.Object, scene: bpy.types.Scene) -> Work[Report]:
    """Lists what is wrong with the source, and changes no animation."""
    yield Progress(0.0, "Reading the take")
    versions.follow(armature)
    take = yield from stage((opened := open_take(armature, scene)).reading(), 0.0, 0.05)
    found = yield from stage(detached(checking.check(take, take.config, all_threads()), "Checking"), 0.05, 1.0)
    show_take(opened)
    list_findings(armature.truetake, found, is_forecast=True)
    armature.truetake.review.listed = "FINDINGS"
    return found


def sync(armature: bpy.types.Object, scene: bpy.types.Scene) -> Work[str]:
    """Fits each sensor's clock, mounting, lever arm and bias, and shows them."""
    yield Progress(0.0, "Reading the take")
    take, stored = open_take(armature, scene), armature.truetake
    motion = (yield from stage(take.reading(), 0.0, 0.1)).motion
    placing = place_sensors(motion, take.parts, _sensors(take), stored.sync)
    placed = yield from stage(detached(placing, "Syncing"), 0.1, 1.0)
    show_take(take)
    for sensor, placement in zip(stored.sensors, placed, strict=True):
        show_placement(sensor, placement)
    return "Synced: " + ", ".join(f"{each.name} matches {each.match:.0%}" for each in placed) + "."


def correct(
    armature: bpy.types.Object,
    scene: bpy.types.Scene,
    steps: tuple[str, ...] | None = None,
    *,
    is_final: bool = False,
    automatic: Collection[str] = (),
) -> Work[Report]:
    """Corrects the rig's take into a new action, by the named steps in full, or else as the rig's modes say.

    With `is_final`, nothing is kept in memory for a review.
    """
    yield Progress(0.0, "Reading the take")
    versions.follow(armature)
    take = open_take(armature, scene)
    result = yield from stage(_solved(take, steps, automatic), 0.05, 0.9)
    clip, report = yield from stage(bake(take, result, scene), 0.9, 1.0)
    if not is_final:
        _groundwork.keep(clip.action.session_uid, (take.outline, result))
    return report


def measurements(result: Result) -> Measurements:
    """What is shown of a result: its report, and its joints' angles."""
    return result.report, result.correction.joints


def bake(
    take: RigTake, result: Result, scene: bpy.types.Scene, measured: Callable[[], Measurements] | None = None
) -> Work[tuple[Clip, Report]]:
    """Writes a result as a new action, which the rig then plays, and shows what was found.

    `measured` waits for its `measurements`, where another thread is taking them.
    """
    job, stored = result.correction.job, take.armature.truetake
    executor = replace(job.executor, meanwhile=partial(measurements, result))
    writing = Writing(take, job.motion, result.motion, result.keying, job.settings.detail_hz, executor)
    yield from writing.prepare()
    report, joints = yield from stage(computed(measured or partial(measurements, result), "Measuring"), 1.0, 1.0)
    edit_notes = versions.edit_notes(take.armature)
    noted = report | {"notes": [*report["notes"], *edit_notes]}
    text = yield from stage(computed(partial(json.dumps, noted), "Measuring"), 1.0, 1.0)
    result.forget_world()
    result.save_memory()
    with all_or_nothing(scene):
        clip, unkeyed, flat, notes = writing.write(f"{take.source.action.name} corrected")
    release_memory()
    report = report | {"notes": [*report["notes"], *notes, *edit_notes]}
    settle(stored)
    keep_result(take.armature, clip, take.source, unkeyed, json.dumps(report) if notes else text, flat)
    show_take(take)
    _show(stored, result.correction, report, joints)
    keep_origin(clip, recipe(stored, job.steps, job.automatic), take.keys.digest(), _checksum(job.motion))
    versions.add(take.armature, clip)
    return clip, report


def groundwork(armature: bpy.types.Object, scene: bpy.types.Scene, clip: Clip) -> tuple[Outline, Result]:
    """What a result's impacts were solved on. In a file that was just opened, it is worked out once more."""
    return finish(laying_groundwork(armature, scene, clip, all_threads()))


def laying_groundwork(
    armature: bpy.types.Object, scene: bpy.types.Scene, clip: Clip, executor: Executor = SERIAL
) -> Work[tuple[Outline, Result]]:
    """As `groundwork`, with progress. It may be left at any yield, and a later call goes on from there.

    Blender is read before the first yield. Threads would outlive a pause, so only who will finish it may ask for them.
    """
    key = clip.action.session_uid
    if _groundwork.get(key) is None:
        outline, work = _unfinished.recall(key, partial(_rebuilding, armature, scene, clip, executor))
        try:
            while True:
                yield next(work)
        except StopIteration as stop:
            _groundwork.keep(key, (outline, stop.value))
        finally:
            if getgeneratorstate(work) == GEN_CLOSED:
                _unfinished.forget()
    laid: tuple[Outline, Result] = _groundwork.get(key)
    return laid


def _rebuilding(
    armature: bpy.types.Object, scene: bpy.types.Scene, clip: Clip, executor: Executor
) -> tuple[Outline, Work[Result]]:
    take, report, (made_by, digest, checksum) = open_take(armature, scene), stored_report(clip), origin(clip)
    steps, automatic, read = tuple(report["steps"]), report.get("automatic", ()), take.read()
    if (
        means_the_same(recipe(armature.truetake, steps, automatic), made_by)
        and take.keys.digest() == digest
        and isclose(_checksum(read.motion), checksum, abs_tol=_SAME_CHECKSUM)
    ):
        return take.outline, _run(read, *_asked(take, read, steps, automatic, executor), review.prepare)
    raise TrueTakeError("The settings or the source have changed since this result was made: correct it again.")


def solve(armature: bpy.types.Object, scene: bpy.types.Scene) -> Work[pipeline.Correction]:
    """As `correct`, with nothing baked."""
    return (yield from _solved(open_take(armature, scene), None)).correction


def measure_unit(armature: bpy.types.Object, scene: bpy.types.Scene) -> float | None:
    """By the sensors: what the take's lengths, as they are taken now, must be multiplied by."""
    return finish(measuring_unit(armature, scene))


def measuring_unit(armature: bpy.types.Object, scene: bpy.types.Scene) -> Work[float | None]:
    """As `measure_unit`, with progress."""
    take = open_take(armature, scene)
    motion = yield from take.reading_motion()
    return (yield from computed(partial(length_factor, motion, _sensors(take)), "Measuring"))


def _solved(opened: RigTake, steps: tuple[str, ...] | None, automatic: Collection[str] = ()) -> Work[Result]:
    take = yield from stage(opened.reading(), 0.0, 0.0)
    return (yield from _run(take, *_asked(opened, take, steps, automatic, all_threads()), pipeline.correct))


def _asked(
    opened: RigTake, take: Take, steps: tuple[str, ...] | None, automatic: Collection[str], executor: Executor
) -> tuple[Config, pipeline.Job]:
    runs, config = (
        steps or chosen_steps(opened.armature.truetake),
        take.config.with_steps(steps, automatic) if steps else take.config,
    )
    sensors = _sensors(opened) if any(OPTIONAL[each].needs_sensors for each in runs) else []
    return config, job_of(take, config, sensors, executor)


def _run(
    take: Take, config: Config, job: pipeline.Job, run: Callable[[pipeline.Job], Work[pipeline.Correction]]
) -> Work[Result]:
    return Result(take, config, (yield from detached(run(job), "Correcting")))


def _sensors(take: RigTake) -> list[Sensor]:
    sensors = [read_sensor(each, take.rig.skeleton) for each in take.armature.truetake.sensors]
    take.check_movable(joint for sensor in sensors for joint in sensor.site.joints)
    return sensors


def _show(stored: Any, correction: pipeline.Correction, report: Report, joints: list[JointFinding]) -> None:
    if done := review.restoration_of(correction):
        for sensor, placement in zip(stored.sensors, done.restorer.sensors, strict=True):
            show_placement(sensor, placement)
        show_impacts(stored, done.findings)
    if feet := correction.details("feet"):
        show_contacts(stored, feet.found)
    show_findings(stored, joints)
    list_findings(stored, report)
    has_faults = any(each.status != LEFT_ALONE for each in stored.findings)
    stored.review.listed = "IMPACTS" if stored.impacts and not has_faults else "FINDINGS"
    stored.concerns = "\n".join(unlisted_concerns(report))
    stored.verdict, stored.notes = report["verdict"], "\n".join(report["notes"])
    stored.review.notice, stored.tissue.is_stale = "", True


def _checksum(motion: Motion) -> float:
    """For the rest pose and what has no keys. No hash, as another Blender rounds those differently."""
    return float(motion.quats[0].sum() + motion.offsets_m[0].sum() + motion.rate_hz)


def show_take(take: RigTake) -> None:
    """Stores what the take was found to be, for the sidebar. Edits that were made on another take are dropped."""
    stored, names = take.armature.truetake, take.rig.skeleton.names
    if stored.source != take.source.action:
        for edits in (stored.impacts, stored.contacts, stored.joint_edits, stored.findings):
            edits.clear()
        stored.findings_of = ""
        show_findings(stored, [])
    if not stored.joints:
        show_limits(stored, load_limits())
    stored.format_version, stored.source, stored.found_unit = FORMAT_VERSION, take.source.action, str(take.unit)
    stored.has_reference_pose = take.has_reference_pose
    stored.first_frame, stored.fps = take.timeline.first_frame, take.timeline.fps
    stored.rate_hz = take.timeline.fps / take.timeline.step_frames
    stored.duration_s = (take.count - 1) / stored.rate_hz
    # The locators are measured against these two, so those that were not set by hand must follow.
    automatic = [(s, q) for s in stored.sensors for q in ("lever_m", "mount") if not getattr(s, f"{q}_by_hand")]
    stored.rest_quat, stored.armature_unit_m = take.rig.rest_quat, take.rig.unit_m
    for sensor, quantity in automatic:
        setattr(sensor, f"{quantity}_by_hand", False)
    for part in PARTS:
        item = stored.parts.get(part) or stored.parts.add()
        if not item.by_hand:
            item.name, item.bone = part, names[take.parts[part]] if part in take.parts else ""
            item.by_hand = False
