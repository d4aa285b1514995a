"""Brings a take from a file into the scene, in metres and with its first sample at the scene's first frame."""

from math import ceil
from pathlib import Path

import bpy

from ...core.conventions import TAKE_SUFFIXES
from ...core.errors import TrueTakeError, one_of
from ...core.motion.keys import Timeline, standard_rate_hz
from ...core.motion.parts import find_parts
from ...core.motion.posing import followed_by
from ...core.motion.units import AS_GIVEN, MEASURED, Unit, find_unit
from ...core.take import ARRAY_SUFFIXES, Take, read_take
from ..animation import curves
from ..animation.actions import Clip, all_curves, assign, assigned_clip
from ..animation.building import activate, build_take
from ..animation.rigs import describe
from ..datablocks.rollback import all_or_nothing, datablocks
from ..take.gaps import keep_gaps
from ..take.reading import Keys, imported, scene_fps
from .foreign import run_importer


def import_take(
    path: Path,
    scene: bpy.types.Scene,
    unit_m: float | None = None,
    up: str = "auto",
    take_name: str | None = None,
    *,
    may_be_still: bool = False,
) -> bpy.types.Object:
    """A scene with nothing animated takes the take's frame rate. Any other keeps its own, and the take its speed.

    Of several takes the first is assigned unless one is named. The rest stay in the file, and are listed on the rig.
    """
    if path.suffix.lower() not in TAKE_SUFFIXES:
        raise TrueTakeError(f"{path.name} is not a take that TrueTake opens: use {', '.join(TAKE_SUFFIXES)}.")
    if path.suffix.lower() in ARRAY_SUFFIXES:
        return add_take(read_take(path, unit_m, up), scene)
    given, keeps_rate = None if unit_m is None else Unit(unit_m, AS_GIVEN), any(map(is_timed, scene.objects))
    with all_or_nothing(scene):
        armature, unit = _import(path, scene, given, keeps_rate, take_name, may_be_still)
        return _settled(armature, scene, unit, "z" if up == "z" else "y", keeps_rate)


def add_take(take: Take, scene: bpy.types.Scene) -> bpy.types.Object:
    """A new armature that plays a take of arrays."""
    take.check_unit()
    keeps_rate, rate_hz = any(map(is_timed, scene.objects)), take.motion.rate_hz
    with all_or_nothing(scene):
        timeline = timeline_at(scene, rate_hz, keeps_rate=keeps_rate)
        whole = followed_by(take.reference_pose, take.motion) if take.reference_pose else take.motion
        armature = build_take(take.name, whole, timeline)
        if take.missing is not None:
            keep_gaps(armature.animation_data.action, take.motion.skeleton.names, take.missing)
        imported.keep(armature.session_uid, take.motion)
        return _settled(armature, scene, take.unit, take.config.up, keeps_rate)


def _settled(
    armature: bpy.types.Object, scene: bpy.types.Scene, unit: Unit, up: str, keeps_rate: bool
) -> bpy.types.Object:
    stored, clip = armature.truetake, assigned_clip(armature)
    last_frame = ceil(clip.action.curve_frame_range[1] - 1e-3) if clip else scene.frame_end
    scene.frame_end = max(last_frame, scene.frame_end) if keeps_rate else last_frame
    activate(armature)
    stored.file_unit, stored.file_unit_m, stored.file_up = str(unit), unit.length_m, up
    if unit.origin in (AS_GIVEN, MEASURED):
        stored.unit = "m"
    return armature


def timeline_at(scene: bpy.types.Scene, rate_hz: float, *, keeps_rate: bool) -> Timeline:
    """Where a new take's samples go. Unless the scene keeps its frame rate, it is set to the take's."""
    if not keeps_rate:
        set_fps(scene, rate_hz)
    return Timeline(scene.frame_start, scene_fps(scene), scene_fps(scene) / rate_hz if keeps_rate else 1.0)


def set_fps(scene: bpy.types.Scene, fps: float) -> None:
    scene.render.fps = max(round(fps), 1)
    scene.render.fps_base = scene.render.fps / fps


def is_timed(member: bpy.types.Object) -> bool:
    """Whether a new frame rate would change its speed."""
    owners = (member, member.data, getattr(member.data, "shape_keys", None), member.active_material)
    animations = filter(None, (getattr(each, "animation_data", None) for each in owners))
    return bool(
        member.rigid_body or member.particle_systems or any(each.action or each.nla_tracks for each in animations)
    )


def _import(
    path: Path, scene: bpy.types.Scene, unit: Unit | None, keeps_rate: bool, take_name: str | None, may_be_still: bool
) -> tuple[bpy.types.Object, Unit]:
    before, timing = datablocks(), (scene.render.fps, scene.render.fps_base)
    armature = run_importer(path, scene)
    rig = describe(armature)
    if unit is None:
        found = find_unit(rig.skeleton, find_parts(rig.skeleton))
        unit = (
            Unit(rig.unit_m * found.length_m, found.origin)
            if found and found.length_m != 1
            else Unit(rig.unit_m, "the file's")
        )
    if abs((factor := unit.length_m / rig.unit_m) - 1) > 1e-4:
        if path.suffix.lower() == ".fbx":
            bpy.data.batch_remove(datablocks() - before)
            armature = run_importer(path, scene, factor)
        else:
            _scale_from_above(datablocks() - before, factor)
    actions = [each for each in datablocks() - before if isinstance(each, bpy.types.Action)]
    if may_be_still and not actions:
        scene.render.fps, scene.render.fps_base = timing
        return armature, unit
    timeline, _ = Keys(armature, _choose_take(armature, actions, path, take_name)).timeline(scene_fps(scene))
    if keeps_rate:
        scene.render.fps, scene.render.fps_base = timing
    elif path.suffix.lower() != ".blend":
        set_fps(scene, standard_rate_hz(timeline.fps / timeline.step_frames))
    for curve in (curve for action in actions for curve in all_curves(action)):
        curves.retime(curve, timeline.first_frame, scene.frame_start, scene_fps(scene) / timeline.fps)
    return armature, unit


def _scale_from_above(imported: set[bpy.types.ID], factor: float) -> None:
    """A parent rescales root motion and skins along with the bones."""
    holder = bpy.data.objects.new("Unit", None)
    holder.scale = (factor,) * 3
    bpy.context.collection.objects.link(holder)
    for each in imported:
        if isinstance(each, bpy.types.Object) and each.parent is None:
            each.parent = holder
    bpy.context.view_layer.update()


def _choose_take(armature: bpy.types.Object, actions: list[bpy.types.Action], path: Path, name: str | None) -> Clip:
    current, bones = assigned_clip(armature), tuple(f"{bone.path_from_id()}." for bone in armature.pose.bones)
    takes = {
        action.name: action
        for action in sorted(actions, key=lambda each: (current is None or each != current.action, each.name))
        if "truetake_source" not in action and any(curve.data_path.startswith(bones) for curve in all_curves(action))
    }
    if not takes:
        raise TrueTakeError(f"{path.name} has a skeleton but no animation: export it again with its take.")
    named = [
        each
        for each in takes
        if name is None or name in (each, *each.split("|"), each.removesuffix(f"_{armature.name}"))
    ]
    if not named:
        raise TrueTakeError(f"{path.name} has no take '{name}': {one_of(str(name), takes)}")
    clip = Clip(takes[named[0]], current.slot if current else "")
    assign(armature, clip)
    for track in armature.animation_data.nla_tracks:
        track.mute = True
    armature.truetake.takes.clear()
    for action in takes.values() if len(takes) > 1 else ():
        armature.truetake.takes.add().action = action
    return clip
