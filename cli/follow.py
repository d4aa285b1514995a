"""`truetake follow`."""

from argparse import Namespace

import numpy as np

from ..core.arrays import Floats
from ..core.formats.writing import check_writable
from ..core.live.settings import FollowSettings
from ..core.live.udp import Address
from ..core.motion.keys import Timeline
from ..core.motion.motion import Motion
from ..headless import blender
from .flags.shared import given_settings
from .network import check_allowed, listen, tell
from .outputs import save_outputs, say

_RATE_HZ = 60


def run(options: Namespace) -> None:
    check_allowed([address := Address(options.host, options.port)])
    check_writable(options.output, [options.output.suffix.lower()], [options.take])
    with blender():
        import bpy

        from ..scene.animation.actions import assign, assigned_clip
        from ..scene.animation.building import key_motion
        from ..scene.drive.driving import stand
        from ..scene.exchange.files import load_take
        from ..scene.exchange.importing import set_fps
        from ..scene.live.sharing import Following

        armature = load_take(
            options.take, options.unit, options.rig, options.up or "auto", options.take_name, may_be_still=True
        )
        scene, poses, heard = bpy.context.scene, list[tuple[Floats, Floats]](), [0]
        for name, value in (given_settings(options, FollowSettings) | {"leader": options.name}).items():
            setattr(armature.truetake.live, name, value)
        rig, session = stand(armature, scene).rig, Following(armature, scene, address)

        def poll(now_s: float) -> float | None:
            if (pose := session.pose(armature, now_s)) is None:
                return None
            poses.append(pose)
            if (heard_s := session.remotes.by_name[session.leader].heard_s) == now_s:
                heard[0] = len(poses)
            return heard_s

        try:
            listen(options, session.inbox, 1 / _RATE_HZ, poll)
        finally:
            session.close(armature)
        quats, offsets_m = (np.array(each) for each in zip(*poses[: heard[0] + 1], strict=True))  # less the silence
        if (earlier := assigned_clip(armature)) is not None:
            earlier.action.use_fake_user = True
        set_fps(scene, _RATE_HZ)
        motion, timeline = Motion(rig.skeleton, _RATE_HZ, quats, offsets_m), Timeline(scene.frame_start, _RATE_HZ, 1.0)
        assign(armature, key_motion(session.leader, armature, [None, *rig.channels[1:]], motion, timeline))
        scene.frame_end, notes = scene.frame_start + len(quats) - 1, list[str]()
        save_outputs(options.output, {"notes": notes}, [], armature=armature, rate_hz=options.export_rate)
    for note in notes:
        tell(note)
    say(f"Wrote {options.output}")
