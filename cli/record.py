"""`truetake record`."""

from argparse import Namespace
from contextlib import closing
from math import ceil, inf
from typing import Any

from ..core.drive.mounting import STILL_S
from ..core.drive.settings import DriveSettings
from ..core.errors import TrueTakeError
from ..core.formats.writing import check_writable
from ..core.live.calibration import still_at
from ..core.live.settings import ListenSettings
from ..core.live.streams import Streams
from ..core.live.udp import Address, Inbox
from ..core.motion.parts import find_joint, named_joint
from ..core.progress import finish
from ..headless import blender
from .drive import load_rig, save_driven
from .flags.shared import given_settings
from .network import check_allowed, listen, tell
from .outputs import say

_POLL_S = 0.002  # it is also how well the arrival of a sample with no time is known


def run(options: Namespace) -> None:
    check_allowed([address := Address(options.host, options.port)])
    outputs = [options.output, *filter(None, [options.report])]
    for path in outputs:
        check_writable(path, [path.suffix.lower()], [options.take])
    settings = ListenSettings(**given_settings(options, ListenSettings))
    still_s = settings.countdown_s + STILL_S if options.calibrate_at_s is None else options.calibrate_at_s
    with blender():
        import bpy

        from ..scene.drive.driving import stand
        from ..scene.live.suits import Suited

        standing = stand(armature := load_rig(options), bpy.context.scene)
        skeleton, parts = standing.rig.skeleton, standing.parts
        chosen = {name: find_joint(skeleton, parts, part) for part, name in map(_part_and_name, options.sensor)}
        for name, value in given_settings(options, DriveSettings).items():
            setattr(armature.truetake.drive, name, value)
        with closing(Inbox(address)) as inbox:
            streams = Streams(settings.axes, inbox.drops, options.osc)
            wants_body = settings.prefer == "body" and not chosen
            _record(options, inbox, streams, still_s, wants_body=wants_body)
        if wants_body and streams.body.is_heard:
            report = Suited(armature, standing.scene).keep(armature, standing.scene, streams.body)
            try:
                save_driven(options, armature, report)
            except BaseException:
                _rescue(options)
                raise
        else:
            _solve(options, standing, streams, chosen, still_s)
    say(f"Wrote {', '.join(map(str, outputs))}")


def _solve(options: Namespace, standing: Any, streams: Streams, chosen: dict[str, int], still_s: float) -> None:
    from ..scene.live.recording import drive_from_recording, keep_recording

    armature, skeleton, parts = standing.armature, standing.rig.skeleton, standing.parts
    joints = chosen | {name: named_joint(skeleton, parts, name) for name in streams.by_name if name not in chosen}
    firsts = {joint: name for name, joint in reversed(joints.items()) if joint is not None}
    bones = {name: skeleton.names[joint] for joint, name in firsts.items()}
    try:
        still = still_at(streams, _start_s(streams) + still_s)
        report = finish(drive_from_recording(standing, keep_recording(armature, streams, -inf, still, bones)))
        save_driven(options, armature, report)
    except BaseException:
        keep_recording(armature, streams, -inf, None, bones)
        _rescue(options)
        raise


def _part_and_name(text: str) -> tuple[str, str]:
    part, _, name = text.partition("=")
    if not name:
        raise TrueTakeError(f"'{text}' is not PART=NAME: write it as in --sensor pelvis=imu3.")
    return part, name


def _start_s(streams: Streams) -> float:
    return min(each.rows[0] for each in streams.by_name.values())


def _record(options: Namespace, inbox: Inbox, streams: Streams, still_s: float, *, wants_body: bool) -> None:
    streams.recorded, told = 0, dict[str, str]()
    if wants_body:
        streams.body.record()

    def tell_news(about: str, line: str) -> None:
        if told.get(about) != line:
            told[about] = line
            tell(line)

    def poll(now_s: float) -> float | None:
        streams.receive(inbox.poll(), now_s)
        if wants_body and streams.body.is_heard:
            tell_news("", "Recording a whole body")
            streams.recorded = None  # its trackers are not needed
            return streams.body.heard_s
        for address in streams.unknown:
            tell_news(address, f"{address} is not understood: if it carries a quaternion, map it with --osc")
        if not streams.by_name:
            return None
        for name, each in streams.by_name.items():
            tell_news(name, f"{name} is {'silent' if each.is_silent(now_s) else 'sending'}")
        left_s = _start_s(streams) + still_s - STILL_S - max(each.last_s for each in streams.by_name.values())
        tell_news(
            "", f"Calibrating in {ceil(left_s)}" if left_s > 0 else "Hold still" if left_s > -2 * STILL_S else "Go"
        )
        return max(each.heard_s for each in streams.by_name.values())

    listen(options, inbox, _POLL_S, poll)


def _rescue(options: Namespace) -> None:
    """A performance cannot be had again."""
    from ..scene.exchange.files import save_copy

    paths = (options.output.with_suffix(f".unsolved{number or ''}.blend") for number in range(10**6))
    save_copy(path := next(each for each in paths if not each.exists()))
    tell(f"The recording is kept in {path}, which `truetake drive` can solve.")
