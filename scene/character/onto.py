"""Reads what a take's rig plays, and keys it on a character as a new action."""

import json
from collections.abc import Mapping
from dataclasses import replace
from math import ceil
from typing import Any

import bpy
import numpy as np

from ...core.analysis.analysis import Analysis
from ...core.analysis.contacts import ContactRules
from ...core.errors import TrueTakeError
from ...core.keys.keying import Keying
from ...core.motion.detail import Windows
from ...core.progress import Progress, Work, detached, stage
from ...core.retarget.controls import on_controls
from ...core.retarget.directions import at_rest
from ...core.retarget.matching import Figure, Link, check_humanoid, matched
from ...core.retarget.method import character_of, retarget
from ..animation import curves
from ..animation.actions import Clip, new_clip
from ..animation.channels import path_prefix, rotation_property
from ..animation.controls import controls_of
from ..animation.obstacles import check_editable, overruled
from ..animation.rigs import Rig, control_rig, current_values
from ..animation.stack import ONTO, PLAIN, SOURCE
from ..datablocks.rollback import all_or_nothing
from ..stored.contacts import read_contact_edits
from ..stored.recipes import stored_settings
from ..take import results, versions
from ..take.baking import Bake
from ..take.keys import Keys
from ..take.played import keys_of
from ..take.reading import RigTake, measure, open_take

_AT_REST = {"location": (0, 0, 0), "scale": (1, 1, 1), "rotation_quaternion": (1, 0, 0, 0), "rotation_euler": (0, 0, 0)}
_AT_REST["rotation_axis_angle"] = (0, 0, 1, 0)


class _RestKeys(Keys):
    """Those of a character that has no take yet: its bones rest, and its object stays."""

    def __init__(self) -> None:
        self.curves, self.spoilt = {}, set()

    def sample(self, owner: Any, name: str, frames: Any) -> Any:
        values = current_values(owner, name) if isinstance(owner, bpy.types.Object) else np.array(_AT_REST[name], float)
        return np.tile(values, (len(frames), 1))


def show_map(armature: bpy.types.Object, scene: bpy.types.Scene, given: Mapping[str, str] | None = None) -> None:
    """Lists the take's bone that each of the character's follows. What was set by hand, or is given, wins."""
    take, (rig, parts, _) = open_take(armature, scene), measured_at_rest(_character(armature), scene)
    figure, links = _matched(take, rig, parts, given)
    found = matched(Figure(take.rig.skeleton, take.parts), Figure(rig.skeleton, parts), {})[1]
    _show(armature, take, figure, links)
    for joint, link in enumerate(armature.truetake.character.links, 1):
        link.by_hand |= link.name in (given or {}) and links.get(joint) != found.get(joint)


def listed_map(armature: bpy.types.Object) -> dict[str, str]:
    """By the character's bone: the take's that it follows, or "" where it was cleared by hand."""
    return {each.name: each.source for each in armature.truetake.character.links if each.source or each.by_hand}


def put_onto(armature: bpy.types.Object, scene: bpy.types.Scene) -> Work[str]:
    """What the rig plays goes onto its character, which then plays it. The scene changes only after the last yield."""
    yield Progress(0.0, "Reading the take")
    stored, character, take = armature.truetake, _character(armature), open_take(armature, scene)
    rig, parts, unit = measured_at_rest(character, scene)
    figure, links = _matched(take, rig, parts)
    check_humanoid(Figure(take.rig.skeleton, take.parts), f"The take on '{armature.name}'")
    check_humanoid(figure, f"The character '{character.name}'")
    if not (preset := control_rig(character)):
        _check_keyable(character, figure, links)
    report, settings, playing = (
        results.report_of_playing(armature),
        stored_settings(stored),
        results.playing_clip(armature),
    )
    assert playing is not None, "open_take has checked it"
    played = replace(take, keys=keys_of(armature, scene, playing, of_result=results.shows_result(armature)))
    reading = (
        played.reading_detail(Windows.over(spans_s))
        if (spans_s := report.get("windows_s"))
        else played.reading_motion()
    )
    motion = yield from stage(reading, 0.0, 0.2)
    source = Analysis(motion, take.parts, ContactRules(settings.contact_speed_m_s, read_contact_edits(stored)))
    body = character_of(figure, motion.rate_hz, has_exact_hinges=preset is not None)
    work = retarget(source, body, links, stored.character.root_motion, needs_hinges=preset is not None)
    motion = yield from stage(detached(work, "Matching the poses"), 0.2, 0.6)
    keying = Keying(body.after(motion), settings)
    if preset:
        rig, controls = controls_of(character, preset, unit.length_m)
        keying = keying.of_controls(motion := on_controls(motion, controls))
    target = RigTake(character, playing, _RestKeys(), take.timeline, take.count, rig, {}, unit, preset=preset)
    bake = Bake(target, keying)
    yield from stage(
        bake.prepare(at_rest(rig.skeleton, take.count, motion.rate_hz), motion, settings.detail_hz), 0.6, 1.0
    )
    with all_or_nothing(scene):
        clip = new_clip(f"{take.source.action.name} on {character.name}", character)
        bake.write(clip, is_last=True)
        _key_the_rest(character, clip, take.timeline.first_frame)
    clip.action[SOURCE], clip.action[ONTO], clip.action.use_fake_user = take.source.action, True, True
    if report:
        results.keep_report(clip, json.dumps(report))
    _play(character, clip)
    _show(armature, take, figure, links)
    scene.frame_end = max(scene.frame_end, ceil(clip.action.frame_range[1] - 1e-3))
    return (
        f"{len(links)} bones of {character.name} follow the take{f', by its {preset.name} controls' if preset else ''}."
    )


def _character(armature: bpy.types.Object) -> bpy.types.Object:
    if (character := armature.truetake.character.rig) is None:
        raise TrueTakeError("No character is chosen: pick its armature in the Character field.")
    check_editable(character)
    return character


def measured_at_rest(character: bpy.types.Object, scene: bpy.types.Scene) -> tuple[Rig, dict[str, int], Any]:
    """A character's rig in metres, its parts and the world's unit, however its bones are posed now."""
    bpy.context.view_layer.update()
    return measure(
        character, scene, lambda owner, name: _RestKeys().sample(owner, name, [0])[0], control_rig(character)
    )


def _matched(
    take: RigTake, rig: Rig, parts: dict[str, int], given: Mapping[str, str] | None = None
) -> tuple[Figure, dict[int, Link]]:
    own = take.armature.truetake.character.links
    chosen = {each.name: each.source for each in own if each.by_hand and each.name in rig.skeleton.names}
    return matched(Figure(take.rig.skeleton, take.parts), Figure(rig.skeleton, parts), chosen | dict(given or {}))


def _show(armature: bpy.types.Object, take: RigTake, figure: Figure, links: Mapping[int, Link]) -> None:
    own = armature.truetake.character.links
    by_hand = {each.name for each in own if each.by_hand}
    own.clear()
    for joint, name in list(enumerate(figure.skeleton.names))[1:]:
        link = own.add()
        link.name, link.source = name, take.rig.skeleton.names[links[joint].source] if joint in links else ""
        link.by_hand = name in by_hand


def _check_keyable(character: bpy.types.Object, figure: Figure, links: Mapping[int, Link]) -> None:
    names, reasons = [figure.skeleton.names[joint] for joint in sorted(links)], overruled(character)
    if stuck := [
        name for name in names if name in reasons and figure.skeleton.names.index(name) in figure.parts.values()
    ]:
        raise TrueTakeError(
            f"'{character.name}' is a control rig that TrueTake does not know, and keys would not move "
            f"{', '.join(stuck)}: map its FK controls in the bone map, "
            "or use a baked copy of it (Baked Copy, or --baked-copy)."
        )


def _key_the_rest(character: bpy.types.Object, clip: Clip, frame: float) -> None:
    """A channel with no keys would keep whatever pose an earlier action left it in."""
    keyed, driven = {each.data_path for each in clip.curves}, overruled(character)
    for bone in (each for each in character.pose.bones if each.name not in driven):
        for name in ("location", rotation_property(bone), "scale"):
            if (
                path_prefix(bone) + name not in keyed
                and np.abs(current_values(bone, name) - _AT_REST[name]).max() > 1e-5
            ):
                for index, value in enumerate(_AT_REST[name]):
                    curves.write_linear(
                        clip.curve(path_prefix(bone) + name, index, bone.name), np.array([frame]), np.array([value])
                    )


def _play(character: bpy.types.Object, clip: Clip) -> None:
    versions.switch(character, clip.action)
    for name, value in PLAIN.items():
        setattr(character.animation_data, name, value)
