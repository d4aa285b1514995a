"""Drives an armature from its stored sensors, into a new action. The scene changes only after the last yield."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from math import ceil
from typing import Any

import bpy
import numpy as np

from ...core.drive.attitude import Attitude
from ...core.drive.settings import DriveSettings
from ...core.drive.solve import DriveJob, Driven, drive
from ...core.errors import TrueTakeError
from ...core.executor import SERIAL
from ...core.formats.imu.recording import Recording
from ...core.motion.keys import Timeline
from ...core.motion.motion import Motion
from ...core.motion.parts import find_joint, named_joint
from ...core.motion.rotations import IDENTITY, inverse, sandwich
from ...core.progress import Progress, Work, detached, finish, stage
from ...core.props.acting import Acted
from ...core.report.drive import drive_report
from ..animation.actions import Clip, assign, assigned_clip
from ..animation.building import key_motion
from ..animation.channels import rotation_property
from ..animation.obstacles import check_editable
from ..animation.rigs import Rig, current_values, owners
from ..animation.tissue_tracks import follow_action
from ..correction.jobs import examine
from ..datablocks.rollback import all_or_nothing
from ..exchange.importing import is_timed, timeline_at
from ..stored.declaring import read_settings
from ..take.reading import measure, scene_fps
from ..take.results import show_source, source_clip
from .acting import acted_on, keep_prop, read_loop, walk_actions
from .attitudes import add_orientation_sensor, both_attitudes, chosen_attitude, store_attitude, stored_attitude
from .controls import set_samples

_POSED = "truetake_posed"  # on a driven action: the pose that the rig had before


@dataclass(frozen=True, eq=False)
class Stand:
    """A rig that is about to be driven."""

    armature: bpy.types.Object
    scene: bpy.types.Scene
    rig: Rig
    parts: dict[str, int]
    posed: Motion  # one frame


def stand(armature: bpy.types.Object, scene: bpy.types.Scene) -> Stand:
    """Driving again starts from the pose that was set before, not from a frame of the last result."""
    check_editable(armature)
    bpy.context.view_layer.update()  # a rig that was just imported is not posed yet
    rig, parts, _ = measure(armature, scene)
    pairs = list(zip(owners(armature), rig.channels, strict=True))
    quats = np.hstack(
        [own.quats(current_values(owner, rotation_property(owner))[None])[:, None] for owner, own in pairs]
    )
    offsets_m = np.hstack([own.offsets_m(current_values(owner, "location")[None])[:, None] for owner, own in pairs])
    before = source_clip(armature).action.get(_POSED) if assigned_clip(armature) else None
    if before is not None and len(kept := np.array(json.loads(before))) == len(pairs):
        for joint, own in enumerate(rig.channels[1:], 1):
            quats[0, joint] = sandwich(own.left, kept[joint, :4], own.right)
            offsets_m[0, joint] = own.offsets_m(kept[joint, 4:])
    return Stand(armature, scene, rig, parts, Motion(rig.skeleton, scene_fps(scene), quats, offsets_m))


def read_action(standing: Stand, action: bpy.types.Action) -> Motion:
    return read_loop(standing.armature, standing.scene, action)


def add_prop_recording(stored: Any, recording: Recording, axes: str) -> None:
    set_samples(stored, "prop_samples", store_attitude(both_attitudes(recording, axes, stored.fusion)[0]))
    stored.use_prop = True


def add_recordings(
    armature: bpy.types.Object, scene: bpy.types.Scene, recordings: Sequence[Recording], worn_on: str, axes: str
) -> list[str]:
    """Returns the names of those that say no bone."""
    return finish(adding_recordings(armature, scene, recordings, worn_on, axes))


def adding_recordings(
    armature: bpy.types.Object, scene: bpy.types.Scene, recordings: Sequence[Recording], worn_on: str, axes: str
) -> Work[list[str]]:
    """As `add_recordings`, with progress."""
    stored, (rig, parts, _) = armature.truetake.drive, measure(armature, scene)
    if worn_on and len(recordings) > 1:
        raise TrueTakeError(f"{len(recordings)} sensors cannot all be on {worn_on}: clear Worn On, or add one.")
    joints = [
        find_joint(rig.skeleton, parts, worn_on) if worn_on else named_joint(rig.skeleton, parts, each.name)
        for each in recordings
    ]
    fusing = [partial(both_attitudes, each, axes, stored.fusion) for each in recordings]
    attitudes = yield from detached(SERIAL.run(fusing, "Finding orientations"), "Finding orientations")
    for recording, joint, own in zip(recordings, joints, attitudes, strict=True):
        add_orientation_sensor(
            stored, worn_on or recording.name, "" if joint is None else rig.skeleton.names[joint], own
        )
    return [each.name for each, joint in zip(recordings, joints, strict=True) if joint is None]


def drive_from_logs(armature: bpy.types.Object, scene: bpy.types.Scene) -> Work[dict[str, Any]]:
    yield Progress(0.0, "Reading the rig")
    stored, standing, sensors = armature.truetake.drive, stand(armature, scene), {}
    for each in stored.sensors:
        if not each.bone:
            raise TrueTakeError(f"The sensor '{each.name}' is on no bone: choose one in its Bone field.")
        if (joint := find_joint(standing.rig.skeleton, {}, each.bone)) in sensors:
            raise TrueTakeError(f"Two sensors are on '{each.bone}': remove one, or choose another bone.")
        sensors[joint] = chosen_attitude(each, stored.fusion)
    return (yield from drive_from(standing, sensors, read_settings(DriveSettings, stored), uses_logs=True))


def drive_from(
    standing: Stand, sensors: Mapping[int, Attitude], settings: DriveSettings, *, uses_logs: bool = False
) -> Work[dict[str, Any]]:
    """Returns the report. The stored logs of the prop and the controls belong to the stored sensors' take alone."""
    stored, posed = standing.armature.truetake.drive, standing.posed
    is_posed = np.abs(np.abs(posed.quats[0, 1:] @ IDENTITY) - 1).max() > 1e-6
    base = read_action(standing, stored.base) if stored.base else posed if is_posed else None
    has_prop_log = uses_logs and stored.use_prop and stored.prop_samples is not None
    loose = {"prop": stored_attitude(stored.prop_samples, "prop")} if has_prop_log else {}
    job = DriveJob(posed, standing.parts, sensors, settings, base, loose)
    driven = yield from stage(detached(drive(job), "Driving"), 0.05, 0.8)
    yield Progress(0.8, "Holding and walking")
    acted = acted_on(standing.armature, standing.scene, driven, sensors, settings, uses_log=uses_logs)
    driven = replace(driven, motion=acted.motion, notes=[*driven.notes, *acted.notes])
    yield Progress(0.9, "Keying")
    _keep(standing, driven, acted)
    report = drive_report(driven, sensors, settings, acted.figures)
    stored.verdict, stored.notes = report["verdict"], "\n".join(report["notes"])
    return report


def _own_pose(standing: Stand) -> list[list[float]]:
    """In each bone's own axes, which still hold after the rig has been turned or scaled."""
    joints = zip(standing.rig.channels, standing.posed.quats[0], standing.posed.offsets_m[0], strict=True)
    return [
        [*sandwich(inverse(own.left), quat, inverse(own.right)), *own.locations(at_m)] for own, quat, at_m in joints
    ]


def _keep(standing: Stand, driven: Driven, acted: Acted) -> Timeline:
    """A scene in which nothing else is animated takes the sensors' rate."""
    armature, scene, motion = standing.armature, standing.scene, driven.motion
    moves_object = np.ptp(motion.offsets_m[:, 0], axis=0).any() or np.ptp(motion.quats[:, 0], axis=0).any()
    channels = [standing.rig.channels[0] if moves_object else None, *standing.rig.channels[1:]]
    with all_or_nothing(scene):
        stored = armature.truetake.drive
        keeps_rate = bool(stored.base or walk_actions(armature)) or any(
            is_timed(each) for each in scene.objects if each not in (armature, stored.prop, stored.view)
        )
        timeline = timeline_at(scene, motion.rate_hz, keeps_rate=keeps_rate)
        clip = key_motion(f"{armature.name} driven", armature, channels, motion, timeline)
        keep_prop(armature, scene, driven, acted, timeline)
    clip.action[_POSED] = json.dumps(_own_pose(standing))
    play_new_take(armature, scene, clip, float(timeline.frames(np.array(motion.duration_s))), keeps_range=keeps_rate)
    return timeline


def play_new_take(
    armature: bpy.types.Object, scene: bpy.types.Scene, clip: Clip, last_frame: float, *, keeps_range: bool
) -> None:
    """Makes a clip the rig's take. The one before it stays in the file, unless driving can make that again."""
    show_source(armature)
    if (earlier := assigned_clip(armature)) is not None and _POSED not in earlier.action:
        earlier.action.use_fake_user = True  # or Blender would drop it on saving
    assign(armature, clip)
    follow_action(armature)
    scene.frame_end = max(ceil(last_frame - 1e-3), scene.frame_end * keeps_range)
    examine(armature, scene)
