"""`truetake send`."""

from argparse import Namespace
from itertools import count

from ..core.live.clock import clock_s
from ..core.live.settings import SendSettings
from ..core.live.udp import drops_text
from ..headless import blender
from .flags.shared import given_settings
from .network import check_allowed, tell, wait_until

_REST_S = 0.3  # on the last pose, so that followers come to rest on it


def run(options: Namespace) -> None:
    check_allowed(options.to)
    with blender():
        import bpy

        from ..scene.exchange.files import load_take
        from ..scene.live.sessions import TICK_S
        from ..scene.live.sharing import Sending
        from ..scene.take.reading import scene_fps

        armature = load_take(options.take, options.unit, options.rig, options.up or "auto", options.take_name)
        scene, live = bpy.context.scene, armature.truetake.live
        for name, value in (given_settings(options, SendSettings) | {"sender": options.name or live.sender}).items():
            setattr(live, name, value)
        step, frames = TICK_S * options.speed * scene_fps(scene), max(scene.frame_end - scene.frame_start, 1)
        session, start_s = Sending(armature, scene, options.to), clock_s()
        tell(f"Sending {live.sender or armature.name} to {', '.join(map(str, options.to))}")
        try:
            for tick in count() if options.loop else range(round(frames / step + _REST_S / TICK_S)):
                whole, part = divmod(tick * step % frames if options.loop else min(tick * step, frames), 1)
                scene.frame_set(scene.frame_start + int(whole), subframe=part)
                wait_until(start_s + tick * TICK_S)
                session.tick(armature, start_s + tick * TICK_S)
        finally:
            session.close(armature)
        tell(f"Sent {session.outbox.sent:,} packets. {drops_text(session.outbox.drops)}".strip())
