"""`truetake drive`."""

import json
import sys
from argparse import Namespace
from contextlib import ExitStack
from typing import Any

from ..core.drive.settings import AXES, DriveSettings
from ..core.errors import TrueTakeError, one_of
from ..core.formats.logs import read_recording
from ..core.formats.writing import check_writable, replacing
from ..core.motion.parts import find_joint
from ..core.progress import finish
from ..headless import blender
from .flags.shared import given_settings
from .layouts import chosen_layout
from .outputs import save_outputs, say
from .props import set_up_acting


def run(options: Namespace) -> None:
    recordings = {part: read_recording(path, chosen_layout(options)) for part, path in options.imu}
    if len(recordings) < len(options.imu):
        raise TrueTakeError("Two logs are on the same part: give each part one.")
    axes, outputs = _axes(options), [options.output, *filter(None, [options.report])]
    logs = [*(log for _, log in options.imu), *filter(None, [options.prop_imu, options.controls])]
    for path in outputs:
        check_writable(path, [path.suffix.lower()], [options.take, *logs])
    with blender():
        import bpy

        from ..scene.drive import driving
        from ..scene.drive.attitudes import add_orientation_sensor, both_attitudes

        armature, scene = load_rig(options), bpy.context.scene
        stored, standing = armature.truetake.drive, driving.stand(armature, scene)
        if options.calibrate_at_s is None and not stored.sensors:
            raise TrueTakeError(
                "The still moment is not known: say how far into the logs it is, as in --calibrate-at 2."
            )
        for name, value in given_settings(options, DriveSettings).items():
            setattr(stored, name, value)
        skeleton = standing.rig.skeleton
        for part, recording in recordings.items():
            attitudes = both_attitudes(recording, axes.get(part, axes.get("", "auto")), stored.fusion)
            add_orientation_sensor(stored, part, skeleton.names[find_joint(skeleton, standing.parts, part)], attitudes)
        set_up_acting(options, stored, axes.get("prop", axes.get("", "auto")))
        save_driven(options, armature, finish(driving.drive_from_logs(armature, scene)))
    say(f"Wrote {', '.join(map(str, outputs))}")


def load_rig(options: Namespace) -> Any:
    """A take that is named with --take is the base. Else the pose that the rig has is."""
    from ..scene.animation.actions import assigned_clip
    from ..scene.exchange.files import load_take
    from ..scene.tissue.simulating import give_body

    armature = load_take(
        options.take, options.unit, options.rig, options.up or "auto", options.take_name, may_be_still=True
    )
    if options.take_name is not None and (clip := assigned_clip(armature)) is not None:
        armature.truetake.drive.base = clip.action
    if options.plumpness is not None:
        armature.truetake.tissue.plumpness = options.plumpness
    if options.body:
        give_body(armature, armature.users_scene[0])
    return armature


def save_driven(options: Namespace, armature: Any, report: dict[str, Any]) -> None:
    with ExitStack() as drafts:
        if options.report is not None:
            drafts.enter_context(replacing(options.report)).write_text(json.dumps(report) + "\n", encoding="utf-8")
        save_outputs(options.output, report, [], armature=armature, rate_hz=options.export_rate)
    for line in (*report["notes"], report["verdict"]):
        print(f"truetake: {line}", file=sys.stderr)


def _axes(options: Namespace) -> dict[str, str]:
    """By part, and under "" for the rest."""
    chosen = {part: axes for part, _, axes in (each.rpartition("=") for each in options.axes)}
    for part, axes in chosen.items():
        if axes not in AXES:
            raise TrueTakeError(f"'{axes}' names no axes: {one_of(axes, AXES)}")
        if part and part not in dict(options.imu) and not (part == "prop" and options.prop_imu):
            raise TrueTakeError(f"--axes names '{part}', which has no log: {one_of(part, dict(options.imu))}")
    return chosen
