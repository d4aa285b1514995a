"""Keeps track of which action is a result, and of what, and flips a rig between the two."""

import json

import bpy

from ...core.errors import TrueTakeError
from ...core.step import Report
from ..animation.actions import Clip, assign, assigned_clip
from ..animation.tissue_tracks import follow_action

_SOURCE, _UNKEYED, _REPORT = "truetake_source", "truetake_unkeyed", "truetake_report"
_RECIPE, _DIGEST, _CHECKSUM, _REVISED = "truetake_recipe", "truetake_digest", "truetake_checksum", "truetake_revised"

ChannelValues = dict[tuple[str, int], float]


def source_clip(rig: bpy.types.Object) -> Clip:
    """What a correction starts from: never an earlier result."""
    clip = assigned_clip(rig)
    if clip is None:
        raise TrueTakeError(f"'{rig.name}' has no action: import a take, or assign one in the Action Editor.")
    if _SOURCE in clip.action and clip.action[_SOURCE] is None:
        raise TrueTakeError(f"The source of '{clip.action.name}' was deleted: assign or import the original take.")
    return Clip(clip.action.get(_SOURCE, clip.action), clip.slot)


def result_clip(rig: bpy.types.Object) -> Clip | None:
    """The latest result of the action that the rig has now."""
    clip, latest = assigned_clip(rig), rig.truetake.result
    if clip is None or shows_result(rig):
        return clip
    return Clip(latest, clip.slot) if latest is not None and latest.get(_SOURCE) == clip.action else None


def shows_result(rig: bpy.types.Object) -> bool:
    clip = assigned_clip(rig)
    return clip is not None and clip.action.get(_SOURCE) is not None


def unkeyed_values(rig: bpy.types.Object) -> ChannelValues:
    """What the source rests at on channels that only the assigned result animates."""
    clip = assigned_clip(rig)
    stored = json.loads(clip.action.get(_UNKEYED, "[]")) if clip else []
    return {(data_path, index): value for data_path, index, value in stored}


def keep_result(rig: bpy.types.Object, result: Clip, source: Clip, unkeyed: ChannelValues, report_json: str) -> None:
    show_source(rig)
    result.action[_SOURCE] = source.action
    keep_report(result, report_json)
    keep_unkeyed(result, unkeyed)
    rig.truetake.result = result.action
    _switch(rig, result)


def keep_unkeyed(result: Clip, unkeyed: ChannelValues) -> None:
    result.action[_UNKEYED] = json.dumps([[*channel, value] for channel, value in unkeyed.items()])


def keep_report(result: Clip, report_json: str) -> None:
    result.action[_REPORT], result.action[_REVISED] = report_json, False


def keep_origin(result: Clip, recipe: str, keys_digest: str, pose_checksum: float) -> None:
    result.action[_RECIPE], result.action[_DIGEST], result.action[_CHECKSUM] = recipe, keys_digest, pose_checksum


def origin(result: Clip) -> tuple[str, str, float]:
    """The settings that made it, a digest of its source's keys, and a checksum of its source's first pose."""
    return result.action.get(_RECIPE, ""), result.action.get(_DIGEST, ""), result.action.get(_CHECKSUM, 0.0)


def mark_revised(rig: bpy.types.Object) -> None:
    """The result's report no longer holds the latest decisions."""
    if result := result_clip(rig):
        result.action[_REVISED] = True


def is_revised(result: Clip) -> bool:
    return bool(result.action.get(_REVISED, False))


def report_json(result: Clip) -> str:
    return str(result.action[_REPORT])


def stored_report(result: Clip) -> Report:
    """The report that was made with it."""
    return dict(json.loads(report_json(result)))


def show_source(rig: bpy.types.Object) -> None:
    if not shows_result(rig):
        return
    unkeyed, rig.truetake.result = unkeyed_values(rig), rig.animation_data.action
    _switch(rig, source_clip(rig))
    prefixes = ("", *(bone.path_from_id() for bone in rig.pose.bones))
    for (data_path, index), value in unkeyed.items():
        if data_path.rpartition(".")[0] in prefixes:  # the bone may have been renamed since
            rig.path_resolve(data_path)[index] = value


def play(rig: bpy.types.Object, action: bpy.types.Action) -> None:
    """Another of the rig's takes."""
    show_source(rig)
    current = assigned_clip(rig)
    _switch(rig, Clip(action, current.slot if current else ""))


def show_result(rig: bpy.types.Object) -> None:
    if result := result_clip(rig):
        _switch(rig, result)


def _switch(rig: bpy.types.Object, clip: Clip) -> None:
    assign(rig, clip)
    follow_action(rig)
