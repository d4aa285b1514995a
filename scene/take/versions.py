"""Every result of a rig, each with the settings and decisions that made it. Only the animator deletes one."""

from collections.abc import Mapping
from typing import Any

import bpy

from ..animation.actions import Clip
from ..animation.stack import SOURCE
from ..stored import states
from . import results

Spans = Mapping[str, tuple[float, float]]  # by data path: a first and a last frame


def results_of(rig: bpy.types.Object) -> list[bpy.types.Action]:
    """Of the take that it plays, oldest first."""
    if (clip := results.playing_clip(rig)) is None:
        return []
    source = clip.action[SOURCE] if results.shows_result(rig) else clip.action
    known = dict.fromkeys([*(each.action for each in rig.truetake.versions), rig.truetake.result])
    return [each for each in known if each is not None and each.get(SOURCE) == source]


def add(rig: bpy.types.Object, result: Clip) -> None:
    """Lists a new result, with what the rig has stored now."""
    mark_unedited(result)
    states.put_aside(rig.truetake, _version(rig, result.action))


def follow(rig: bpy.types.Object) -> None:
    """Keeps the latest decisions with their result. If another take or result plays now, its own come back."""
    stored, playing = rig.truetake, results.playing_clip(rig)
    if stored.source is None or playing is None:
        return
    shown = playing.action if results.shows_result(rig) else None
    if stored.result is not None and stored.result.get(SOURCE) == stored.source:
        is_new = not (version := _version(rig, stored.result)).state  # as that of an earlier release is
        if is_new or stored.findings_of != "CHECK":
            states.put_aside(stored, version, states.EVERYTHING if is_new else states.DECISIONS)
    if (source := shown[SOURCE] if shown else playing.action) != stored.source:
        states.put_aside(stored, _version(rig, stored.source))
        _bring_back(rig, source)
    if shown is not None and shown != stored.result:
        _bring_back(rig, shown, keeps_spare_sensors=True)


def switch(rig: bpy.types.Object, take: bpy.types.Action, settings: dict[str, Any] | None = None) -> None:
    """Plays another take, or its latest result. With `settings`, those replace the ones that come back with it."""
    follow(rig)
    if (playing := results.playing_clip(rig)) is not None:
        _version(rig, playing.action)  # which keeps it in the file
    results.play(rig, take)
    follow(rig)
    results.show_result(rig)
    if settings is not None:
        states.load_settings(rig.truetake, settings)


def choose(rig: bpy.types.Object, result: bpy.types.Action) -> None:
    """Plays one of `results_of` the rig, with its settings and decisions."""
    follow(rig)
    results.show_source(rig)
    if result != rig.truetake.result:
        _bring_back(rig, result, keeps_spare_sensors=True)
    rig.truetake.result = result
    results.show_result(rig)


def delete(rig: bpy.types.Object, result: bpy.types.Action) -> None:
    """Takes it off the rig's list, and out of the file unless something else uses it."""
    stored, others = rig.truetake, [each for each in results_of(rig) if each != result]
    if (current := results.result_clip(rig)) and current.action == result:
        if others:
            choose(rig, others[-1])
        else:
            results.show_source(rig)
            results.drop_layer(rig)
            stored.result, stored.findings_of = None, ""
    for index, version in reversed(list(enumerate(stored.versions))):
        for held in (each for each in version.held if each.action == result):
            held.action = None
        if version.action == result:
            stored.versions.remove(index)
    result.use_fake_user = False
    if not result.users:
        bpy.data.actions.remove(result)


def is_edited(result: Clip, spans: Spans | None = None) -> bool:
    """Whether its keys, or those of these spans, were changed by hand. Of an old result, that is not known."""
    from .checksums import differ

    return differ(result.action, spans)


def mark_unedited(result: Clip, spans: Spans | None = None) -> None:
    """Its keys, or those of these spans, are TrueTake's as they stand."""
    from .checksums import mark

    mark(result.action, spans)


def edit_notes(rig: bpy.types.Object) -> list[str]:
    """What to tell the animator, if the result that a new one is about to follow was changed by hand."""
    if (result := results.result_clip(rig)) is None or not is_edited(result):
        return []
    return [f"The keys that you set on '{result.action.name}' are not in this result. That one is kept under Versions."]


def keep_edits(rig: bpy.types.Object, result: Clip, spans: Spans | None = None) -> None:
    """Before these keys are written over: if they were changed by hand, a copy becomes a result of its own."""
    if is_edited(result, spans):
        copy = result.copy(f"{result.action.name} edited").action
        copy.use_fake_user, stored = True, rig.truetake
        states.put_aside(stored, _version(rig, copy))
        stored.notes = f"{stored.notes}\nThe keys that you set are kept under Versions, as '{copy.name}'.".strip()


def _version(rig: bpy.types.Object, action: bpy.types.Action) -> Any:
    if (version := next((each for each in rig.truetake.versions if each.action == action), None)) is None:
        version = rig.truetake.versions.add()
        version.action = action
    return version


def _bring_back(rig: bpy.types.Object, action: bpy.types.Action, *, keeps_spare_sensors: bool = False) -> None:
    if version := next((each for each in rig.truetake.versions if each.action == action and each.state), None):
        states.bring_back(rig.truetake, version, keeps_spare_sensors=keeps_spare_sensors)
        if action.get(SOURCE) == rig.truetake.source:
            rig.truetake.result = action
