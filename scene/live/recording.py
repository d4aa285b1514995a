"""Keeps a live recording with its rig, as if its sensors' logs had been added, and makes a take of it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import bpy

from ...core.drive.attitude import Attitude
from ...core.drive.settings import DriveSettings
from ...core.errors import TrueTakeError
from ...core.live.calibration import Still, with_still
from ...core.live.streams import Streams
from ...core.progress import Work
from ..drive.attitudes import add_orientation_sensor, remove_orientation_sensor
from ..drive.driving import Stand, drive_from
from ..stored.declaring import read_settings

_LIVE = " (live)"


@dataclass(frozen=True, eq=False)
class Kept:
    sensors: dict[str, Attitude]  # by bone
    is_calibrated: bool
    notes: list[str]


def keep_recording(
    armature: bpy.types.Object, streams: Streams, first_s: float, still: Still | None, bones: Mapping[str, str]
) -> Kept:
    """It replaces the last one. `bones` is by sensor; those with none are kept too."""
    stored, attitudes = armature.truetake.drive, streams.attitudes(first_s)
    if not attitudes:
        return Kept({}, False, [])
    if still is not None:
        attitudes, stored.calibrate_at_s = with_still(still, streams, first_s)
    for index in reversed(range(len(stored.sensors))):
        if (mesh := stored.sensors[index].samples) is not None and mesh["name"].endswith(_LIVE):
            remove_orientation_sensor(stored, index)
    sensors, notes = {}, []
    for name, attitude in attitudes.items():
        bone, attitude = bones.get(name, ""), replace(attitude, name=name + _LIVE)
        if still is not None and name not in still.attitudes:
            bone = ""
            notes.append(f"{name} missed the calibration and drives nothing: remove it before driving again.")
        elif not bone:
            notes.append(f"{name} is kept, on no bone: choose one or remove it before driving again.")
        add_orientation_sensor(stored, name, bone, [attitude])
        if bone:
            sensors[bone] = attitude
    if others := [each.name for each in stored.sensors if each.name not in attitudes]:
        notes.append(f"The logs {', '.join(others)} are no part of this recording: remove them before driving again.")
    return Kept(sensors, still is not None, notes)


def drive_from_recording(standing: Stand, kept: Kept) -> Work[dict[str, Any]]:
    if not (kept.sensors or kept.notes):
        raise TrueTakeError("Nothing came in while recording: check the address and port that the sensors send to.")
    if not kept.is_calibrated:
        raise TrueTakeError("The recording is kept, but was not calibrated: set its still moment, and drive the rig.")
    armature, stored = standing.armature, standing.armature.truetake.drive
    sensors = {standing.rig.skeleton.names.index(bone): each for bone, each in kept.sensors.items()}
    report = yield from drive_from(standing, sensors, read_settings(DriveSettings, stored))
    armature.animation_data.action.use_fake_user = True  # the next recording replaces its samples
    report["notes"] += kept.notes
    stored.notes = "\n".join(report["notes"])
    return report
