"""Keeps track of which action is a result, and of what, and flips a rig between the two."""

import json
from collections.abc import Iterator
from contextlib import contextmanager

import bpy

from ...core.errors import TrueTakeError
from ...core.step import Report
from ..animation.actions import Clip, active_clip, assign, assign_to_strip, play_in_strip, strip_clip
from ..animation.stack import LAYER, ONTO, PLAIN, SOURCE, is_plain, layer_of, main_clip, source_of
from ..animation.tissue_tracks import follow_action

_UNKEYED, _REPORT, _PLAYED, _STACK = "truetake_unkeyed", "truetake_report", "truetake_played", "truetake_stack"
_RECIPE, _DIGEST, _CHECKSUM, _REVISED = "truetake_recipe", "truetake_digest", "truetake_checksum", "truetake_revised"

ChannelValues = dict[tuple[str, int], float]


def playing_clip(rig: bpy.types.Object) -> Clip | None:
    """The result that is shown, or else the source."""
    layer = layer_of(rig)
    return strip_clip(layer.strips[0]) if layer and not layer.mute else main_clip(rig)


def source_clip(rig: bpy.types.Object) -> Clip:
    """What a correction starts from: never an earlier result, unless the animator has made a strip of one."""
    if (clip := playing_clip(rig)) is None:
        raise TrueTakeError(f"'{rig.name}' has no action: import a take, or assign one in the Action Editor.")
    if clip == active_clip(rig) and clip.action.get(SOURCE, True) is None and ONTO not in clip.action:
        raise TrueTakeError(f"The source of '{clip.action.name}' was deleted: assign or import the original take.")
    return Clip(clip.action[SOURCE], clip.slot) if shows_result(rig) else clip


def flat_source_clip(rig: bpy.types.Object) -> Clip:
    """The source as one action. Of a stack, that is how it played when it was last corrected."""
    result, source = result_clip(rig), source_clip(rig)
    return Clip(result.action.get(_PLAYED) or source.action, source.slot) if result else source


def result_clip(rig: bpy.types.Object) -> Clip | None:
    """The latest result of the action that the rig has now."""
    clip, latest = playing_clip(rig), rig.truetake.result
    if clip is None or shows_result(rig):
        return clip
    return Clip(latest, clip.slot) if latest is not None and latest.get(SOURCE) == clip.action else None


def shows_result(rig: bpy.types.Object) -> bool:
    """Whether a result plays, as the active action or as a layer."""
    clip, layer = active_clip(rig), layer_of(rig)
    return not layer.mute if layer else clip is not None and source_of(clip.action) is not None


def is_source_plain(rig: bpy.types.Object) -> bool:
    """Whether the source is an active action that simply replaces what lies below it, shown or not."""
    if not shows_result(rig) or (clip := active_clip(rig)) is None:
        return is_plain(rig)
    stack = json.loads(clip.action.get(_STACK, "{}"))
    return bool(stack.get("animation", PLAIN) == PLAIN and not stack.get("solo"))


def unkeyed_values(rig: bpy.types.Object) -> ChannelValues:
    """What the source rests at on channels that only the shown result animates."""
    clip = playing_clip(rig)
    stored = json.loads(clip.action.get(_UNKEYED, "[]")) if clip else []
    return {(data_path, index): value for data_path, index, value in stored}


def keep_result(
    rig: bpy.types.Object,
    result: Clip,
    source: Clip,
    unkeyed: ChannelValues,
    report_json: str,
    flat: Clip | None = None,
) -> None:
    """Makes it the rig's result, and shows it. `flat` is the source as one action, if it is a stack."""
    show_source(rig)
    action = result.action
    action[SOURCE], action.use_fake_user = source.action, True
    for inherited in [each for each in (_PLAYED, LAYER, ONTO, _STACK) if each in action]:
        del action[inherited]
    if flat is not None:
        action[_PLAYED] = flat.action
    keep_report(result, report_json)
    keep_unkeyed(result, unkeyed)
    rig.truetake.result = action
    show_result(rig)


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


def report_of_playing(rig: bpy.types.Object) -> Report:
    """That of the result or the retargeted take that plays, and else an empty one."""
    clip = playing_clip(rig)
    return stored_report(clip) if clip and _REPORT in clip.action else {}


def stored_report(result: Clip) -> Report:
    """The report that was made with it."""
    return dict(json.loads(report_json(result)))


def show_source(rig: bpy.types.Object) -> None:
    """Gives the rig the stack that it had before a result was shown."""
    if not shows_result(rig) or (result := playing_clip(rig)) is None:
        return
    unkeyed, rig.truetake.result, animation = unkeyed_values(rig), result.action, rig.animation_data
    if layer := layer_of(rig):
        layer.mute = True
    else:
        stack, animation.use_tweak_mode = json.loads(result.action.get(_STACK, "{}")), False
        assign(rig, source_clip(rig))
        for name, value in stack.get("animation", {}).items():
            setattr(animation, name, value)
        for track in (each for each in animation.nla_tracks if each.name == stack.get("solo")):
            track.is_solo = True
    follow_action(rig)
    _rest(rig, unkeyed)


def _rest(rig: bpy.types.Object, unkeyed: ChannelValues) -> None:
    prefixes = ("", *(bone.path_from_id() for bone in rig.pose.bones))
    for (data_path, index), value in unkeyed.items():
        if data_path.rpartition(".")[0] in prefixes:  # the bone may have been renamed since
            rig.path_resolve(data_path)[index] = value


def show_result(rig: bpy.types.Object) -> None:
    """It plays over the whole stack, as it holds all that the stack did."""
    if shows_result(rig) or (result := result_clip(rig)) is None:
        return
    animation = rig.animation_data
    animation.use_tweak_mode, solo = False, next((each for each in animation.nla_tracks if each.is_solo), None)
    if layer := layer_of(rig):
        assign_to_strip(layer.strips[0], result)
        result.action[LAYER], layer.mute = True, False
    else:
        kept = {name: getattr(animation, name) for name in PLAIN} | ({} if active_clip(rig) else {"action": None})
        result.action[_STACK] = json.dumps({"animation": kept, "solo": solo and solo.name})
        for name, value in PLAIN.items():
            setattr(animation, name, value)
        assign(rig, result)
    if solo:
        solo.is_solo = False
    follow_action(rig)


@contextmanager
def showing(rig: bpy.types.Object, *, result: bool | None) -> Iterator[None]:
    """The source or the result for a moment, or with None whatever plays."""
    switches = (show_source, show_result) if result == (not (was_shown := shows_result(rig))) else ()
    if switches:
        switches[not was_shown](rig)
    try:
        yield
    finally:
        if switches:
            switches[was_shown](rig)


@contextmanager
def tried(rig: bpy.types.Object, clip: Clip, unkeyed: ChannelValues) -> Iterator[None]:
    """Plays an action over the whole stack for a moment."""
    animation, active = rig.animation_data, active_clip(rig)
    kept = {name: getattr(animation, name) for name in (*PLAIN, "use_nla", "use_tweak_mode")}
    try:
        for name, value in (PLAIN | {"use_tweak_mode": False, "use_nla": False}).items():
            setattr(animation, name, value)
        assign(rig, clip)
        yield
    finally:
        animation.action = None
        if active is not None:
            assign(rig, active)
        for name, value in kept.items():
            setattr(animation, name, value)
        _rest(rig, unkeyed)


def play(rig: bpy.types.Object, action: bpy.types.Action) -> None:
    """Another of the rig's takes."""
    show_source(rig)
    current = playing_clip(rig)
    rig.animation_data_create().use_tweak_mode = False
    assign(rig, Clip(action, current.slot if current else ""))
    follow_action(rig)


def as_layer(rig: bpy.types.Object) -> None:
    """Pushes the source down, and puts the result in a track above it, whose influence can be keyed."""
    if layer_of(rig) or (result := result_clip(rig)) is None:
        return show_result(rig)
    show_source(rig)
    animation = rig.animation_data
    animation.use_tweak_mode, animation.use_nla = False, True
    if (source := active_clip(rig)) is not None:
        below = play_in_strip(_new_track(rig, source.action.name), source)
        below.blend_type, below.extrapolation = animation.action_blend_type, animation.action_extrapolation
        if animation.action_influence < 1:
            _key_influence(below, animation.action_influence)
        animation.action = None
    _key_influence(play_in_strip(_new_track(rig, "TrueTake correction"), result), 1.0)
    result.action[LAYER] = True
    return follow_action(rig)


def drop_layer(rig: bpy.types.Object) -> None:
    """The source stays where it is."""
    if layer := layer_of(rig):
        show_source(rig)
        rig.animation_data.nla_tracks.remove(layer)


def _new_track(rig: bpy.types.Object, name: str) -> bpy.types.NlaTrack:
    tracks = rig.animation_data.nla_tracks
    track = tracks.new(prev=tracks[-1] if tracks else None)
    track.name = name
    return track


def _key_influence(strip: bpy.types.NlaStrip, influence: float) -> None:
    strip.use_animated_influence, strip.influence = True, influence
    strip.keyframe_insert("influence", frame=strip.frame_start)
