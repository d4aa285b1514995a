"""Reads what a rig's prop and walks need from the scene, and keys what comes of them."""

from collections.abc import Mapping
from dataclasses import replace

import bpy
import numpy as np

from ...core.anatomy.frames import find_anatomy
from ...core.drive.attitude import Attitude
from ...core.drive.poses import calibration_pose
from ...core.drive.settings import DriveSettings
from ...core.drive.solve import Driven
from ...core.errors import TrueTakeError
from ...core.motion.keys import Timeline
from ...core.motion.motion import Motion
from ...core.props.acting import Acted, ActJob, act
from ...core.props.aim import GRID, nine_poses
from ...core.props.prop import carried, size_of, with_hands
from ...core.props.settings import WALKS, PropSettings, WalkSettings
from ..animation import curves
from ..animation.actions import Clip, assigned_clip
from ..animation.building import key_motion
from ..stored.declaring import read_settings
from ..take.reading import Keys, RigTake, measure, scene_fps
from . import props
from .controls import read_channels


def read_loop(armature: bpy.types.Object, scene: bpy.types.Scene, action: bpy.types.Action) -> Motion:
    return _take(armature, scene, action).read_motion()


def read_aim_poses(armature: bpy.types.Object, scene: bpy.types.Scene, action: bpy.types.Action) -> Motion:
    take = _take(armature, scene, action)
    frames = np.unique(np.concatenate([curves.points(each)[:, 0] for each in take.keys.curves.values()]).round(2))
    if len(frames) != len(GRID):
        raise TrueTakeError(f"'{action.name}' has keys on {len(frames)} frames: give the aim poses exactly nine.")
    each = [replace(take, timeline=replace(take.timeline, first_frame=at), count=1).read_motion() for at in frames]
    return replace(each[0], quats=np.vstack([p.quats for p in each]), offsets_m=np.vstack([p.offsets_m for p in each]))


def add_aim_poses(armature: bpy.types.Object, scene: bpy.types.Scene, posed: Motion) -> bpy.types.Action:
    """The generated ones on frames 1 to 9, for the artist to edit."""
    stored, (rig, parts, _) = armature.truetake.drive, measure(armature, scene)
    anatomy = with_hands(find_anatomy(posed, parts))
    poses = nine_poses(calibration_pose(posed, anatomy, stored.pose), anatomy, stored.hand[0].upper())
    channels, timeline = [None, *rig.channels[1:]], Timeline(1, scene_fps(scene))
    stored.aim_poses = key_motion(f"{armature.name} aim poses", armature, channels, poses, timeline).action
    return stored.aim_poses


def add_prop(armature: bpy.types.Object, scene: bpy.types.Scene, posed: Motion) -> bpy.types.Object:
    stored, (_, parts, unit) = armature.truetake.drive, measure(armature, scene)
    anatomy = with_hands(find_anatomy(posed, parts))
    if prop := props.present(stored.prop, scene):
        props.check_free(prop, armature)
    stored.prop = props.complete_prop(prop, size_of(posed, anatomy), unit.length_m)
    return stored.prop


def acted_on(
    armature: bpy.types.Object,
    scene: bpy.types.Scene,
    driven: Driven,
    sensors: Mapping[int, Attitude],
    drive: DriveSettings,
    *,
    uses_log: bool,
) -> Acted:
    """Changes nothing in the scene."""
    stored = armature.truetake.drive
    if not (stored.use_prop or stored.use_walk):
        return Acted(driven.motion)
    channels, notes = read_channels(stored, scene, driven, uses_log=uses_log)
    settings = read_settings(PropSettings, stored), read_settings(WalkSettings, stored)
    job = ActJob(channels, *settings, drive, all(each.has_compass for each in sensors.values()))
    if stored.use_prop:
        for member in filter(None, (props.present(each, scene) for each in (stored.prop, stored.view))):
            props.check_free(member, armature)
        if prop := props.present(stored.prop, scene):
            size, unit_m = size_of(driven.pose, with_hands(driven.anatomy)), measure(armature, scene)[2].length_m
            job = replace(job, markers=props.read_markers(prop, size, unit_m)[0])
        if stored.aim_poses:
            job = replace(job, aim_poses=read_aim_poses(armature, scene, stored.aim_poses))
    job = replace(job, loops={way: read_loop(armature, scene, each) for way, each in walk_actions(armature).items()})
    acted = act(driven, job)
    return replace(acted, notes=[*notes, *acted.notes])


def walk_actions(armature: bpy.types.Object) -> dict[str, bpy.types.Action]:
    stored = armature.truetake.drive
    return {way: action for way in WALKS if stored.use_walk and (action := getattr(stored, f"walk_{way}"))}


def keep_prop(
    armature: bpy.types.Object, scene: bpy.types.Scene, driven: Driven, acted: Acted, timeline: Timeline
) -> None:
    """With no prop, the keys of an earlier one go, as they belong to another take."""
    stored = armature.truetake.drive
    prop, view = props.present(stored.prop, scene), props.present(stored.view, scene)
    if acted.prop is None or acted.view is None:
        for member in filter(None, (prop, view)):
            props.replace_keys(member, None)
        return
    size, unit_m = size_of(driven.pose, driven.anatomy), measure(armature, scene)[2].length_m
    prop, view = props.complete_prop(prop, size, unit_m), view or props.add_view(f"{armature.name} view", unit_m)
    frames = timeline.sample_frames(len(acted.motion.quats))
    held = props.key_object(prop, carried(acted.prop, props.read_markers(prop, size, unit_m)[1]), frames, unit_m)
    seen = props.key_object(view, acted.view, frames, unit_m, is_view=True)
    props.replace_keys(prop, held)
    props.replace_keys(view, seen)
    stored.prop, stored.view, scene.camera = prop, view, scene.camera or view


def _take(armature: bpy.types.Object, scene: bpy.types.Scene, action: bpy.types.Action) -> RigTake:
    playing = assigned_clip(armature)
    keys = Keys(armature, clip := Clip(action, playing.slot if playing else ""))
    timeline, count = keys.timeline(scene_fps(scene))
    return RigTake(armature, clip, keys, timeline, count, *measure(armature, scene))
