"""Carries a reviewer's decision on one impact into the result, by solving only that stretch again."""

import json
from dataclasses import replace
from typing import Any

import bpy
import numpy as np

from ...core.arrays import Floats
from ...core.correcting import Result
from ...core.errors import TrueTakeError
from ...core.keys.keying import Channel
from ...core.motion.signals import joined
from ...core.progress import Work, computed, detached, finish, stage
from ...core.report.data import needs_look_of, verdict_of
from ...core.review import complete, restoration_of
from ...core.step import Report
from ..animation.actions import Clip
from ..correction.jobs import groundwork, laying_groundwork
from ..datablocks.memory import Memory, played
from ..stored.findings import with_acceptances
from ..stored.impacts import listed_verdict, read_edits, show_revised
from ..take import results, versions
from ..take.baking import Bake
from ..take.reading import Outline, open_take
from ..take.writing import Writing
from .splicing import can_splice, splice

_ONE_STRETCH_S = 0.3

_key_frames = Memory(64)


def apply_decision(armature: bpy.types.Object, scene: bpy.types.Scene, impact: Any) -> None:
    """For an impact of the list that has changed, or moved."""
    start_s, peak_s, end_s = impact.solved_s
    spans_s = np.array([start_s, end_s]) + np.array([[0.0], [impact.time_s - peak_s]])
    revise(armature, scene, joined(spans_s, _ONE_STRETCH_S).tolist(), was_found=not impact.is_added)


def revise(
    armature: bpy.types.Object, scene: bpy.types.Scene, spans_s: list[list[float]], *, was_found: bool = False
) -> None:
    """A decision that cannot be applied now is kept for the next correction, and the sidebar says why."""
    stored, result = armature.truetake, results.result_clip(armature)
    try:
        if result is None or stored.source != results.source_clip(armature).action:
            raise TrueTakeError("This will apply when you correct the take.")
        _revise(armature, result, *groundwork(armature, scene, result), spans_s, was_found)
        stored.review.notice, stored.tissue.is_stale = "", True
    except TrueTakeError as error:
        stored.review.notice = str(error)
    played.forget()


def latest_report(armature: bpy.types.Object, scene: bpy.types.Scene) -> Report:
    """With the decisions that were made since the correction, and the tissue."""
    return finish(reporting(armature, scene))


def reporting(armature: bpy.types.Object, scene: bpy.types.Scene) -> Work[Report]:
    """As `latest_report`, with progress."""
    if (result := results.result_clip(armature)) is None:
        raise TrueTakeError("There is no result to report on: correct the take first.")
    if results.is_revised(result):
        _, solved = yield from stage(laying_groundwork(armature, scene, result), 0.0, 0.3)
        correction = yield from stage(
            detached(complete(solved.correction, read_edits(armature.truetake)), "Solving"), 0.3, 1.0
        )
        measuring = computed(lambda: json.dumps(replace(solved, correction=correction).report), "Measuring")
        results.keep_report(result, (yield from stage(measuring, 1.0, 1.0)))
    report, tissue = results.stored_report(result), armature.truetake.tissue
    if "findings" in report and armature.truetake.source == results.source_clip(armature).action:
        report = with_acceptances(report, armature.truetake)
        report["needs_look"] = needs_look_of(report)
    if tissue.report and not tissue.is_stale and result.action == armature.truetake.result:
        report["tissue"] = json.loads(tissue.report)
        report["notes"] += tissue.notes.splitlines()
    return report


def _revise(
    armature: bpy.types.Object,
    clip: Clip,
    outline: Outline,
    result: Result,
    spans_s: list[list[float]],
    was_found: bool,
) -> None:
    stored, settings, playing = armature.truetake, result.correction.job.settings, outline.playing(armature, clip)
    if (done := restoration_of(result.correction)) is None:
        raise TrueTakeError("This result was made without impacts: switch that step on, and correct the take.")
    if not set(outline.rig.skeleton.names[1:]) <= set(armature.data.bones.keys()):
        raise TrueTakeError("The rig's bones have changed since this result was made: correct it again.")
    bake = Bake(outline.playing(armature, results.flat_source_clip(armature)), result.keying)

    def key_frames(channel: Channel) -> Floats:
        return _key_frames.recall(
            (clip.action.session_uid, channel), lambda: bake.key_frames(channel, done.restorer.motion)
        )

    for start_s, end_s in spans_s:
        # A hit that was added by hand may have moved other bones where it lay before.
        if not (done.restorer.can_revise and (done.restorer.sensors or was_found)):
            _bake_afresh(armature, clip, _afresh(armature, result))
            break
        revision = done.restorer.revise(read_edits(stored), start_s, end_s)
        if can_splice(playing, revision):
            splice(playing, revision, bake, key_frames, settings.detail_hz)
            show_revised(stored, revision.findings)
            results.mark_revised(armature)
        else:
            _bake_afresh(armature, clip, _afresh(armature, result))
    stored.verdict = f"{verdict_of(result.correction, ['impacts'])} {listed_verdict(stored, settings.strength)}".strip()


def _afresh(armature: bpy.types.Object, result: Result) -> Result:
    return replace(result, correction=finish(complete(result.correction, read_edits(armature.truetake))))


def _bake_afresh(armature: bpy.types.Object, clip: Clip, result: Result) -> None:
    take, job = open_take(armature, bpy.context.scene), result.correction.job
    writing = Writing(take, job.motion, result.motion, result.keying, job.settings.detail_hz, job.executor)
    finish(writing.prepare(clip))
    versions.keep_edits(armature, clip)
    written = writing.write(clip.action.name, into=clip)
    versions.mark_unedited(clip)
    clip.action.update_tag()
    results.keep_unkeyed(clip, written.unkeyed)
    results.keep_report(clip, json.dumps(result.report))
    show_revised(armature.truetake, result.correction.details("impacts").findings)
