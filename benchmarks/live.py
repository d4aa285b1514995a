"""What a live frame costs with 17 sensors, and what dead reckoning costs and misses with nine senders.

The motion is the synthetic runner's, or that of a take given as the argument. The network is simulated.
"""

import heapq
import json
import os
import sys
import time
from collections import Counter
from pathlib import Path

import bpy
import numpy as np

import truetake
from truetake.core.arrays import Floats
from truetake.core.demo.performance import performance
from truetake.core.demo.recording import captured
from truetake.core.drive.attitude import Attitude
from truetake.core.live.reckoning import Reckoner, Remotes
from truetake.core.live.replay import timed_packets
from truetake.core.live.settings import LOOPBACK, FollowSettings, SendSettings
from truetake.core.live.udp import Outbox
from truetake.core.motion.keys import Timeline
from truetake.core.motion.motion import Motion
from truetake.core.motion.parts import find_parts
from truetake.core.motion.rotations import from_matrices
from truetake.scene.animation.building import build_take
from truetake.scene.exchange.files import empty_scene, load_take
from truetake.scene.live import sessions as live
from truetake.scene.take.reading import open_take

FPS, SENDERS, DURATION_S, HEADERS_BYTES = 60, 9, 7.0, 28
NETWORKS = {  # loss, least delay, jitter: more than a frame of it reorders packets
    "perfect": (0.0, 0.0, 0.0),
    "10 % lost": (0.1, 0.0, 0.0),
    "30 % lost": (0.3, 0.0, 0.0),
    "50 ms late": (0.0, 0.05, 0.0),
    "0 to 60 ms late, reordered": (0.0, 0.0, 0.06),
    "10 % lost, 50 to 110 ms late": (0.1, 0.05, 0.06),
}


def seen(motion: Motion, times_s: Floats) -> tuple[Floats, Floats]:
    joints = [joint for joint, name in enumerate(motion.skeleton.names) if name]
    world = motion.world(joints, times_s)
    quats = np.stack([from_matrices(world[joint].rotations) for joint in joints], axis=1)
    return quats, world[find_parts(motion.skeleton)["pelvis"]].positions_m


def frame_ms(motion: Motion, form: str) -> dict[str, float]:
    """One tick over a real socket: receiving, parsing, recording, posing and writing. Then Blender's own update."""
    empty_scene()
    rig = build_take("Runner", captured(motion, FPS), Timeline(1, FPS, 1.0))
    parts, names, times_s = find_parts(motion.skeleton), motion.skeleton.names, np.arange(100 * DURATION_S) / 100
    joints = list(dict.fromkeys([*parts.values(), *range(len(names) - 1, 0, -1)]))[:17]
    world = motion.world(joints, times_s)
    sensors = {
        names[j]: Attitude("", times_s, from_matrices(world[j].rotations), np.ones((len(times_s), 3))) for j in joints
    }
    rig.truetake.live.host, rig.truetake.live.port = LOOPBACK, 0
    bpy.ops.truetake.listen()
    bpy.ops.truetake.record()
    session, packets, costs_s = live.session_of(rig, "listen"), list(timed_packets(sensors, form)), []
    outbox, session.calibrates_at_s = Outbox([session.inbox.address]), None
    for frame in range(round(DURATION_S * FPS)):
        while packets and packets[0][0] <= frame / FPS:
            outbox.send(packets.pop(0)[1])
        session.calibrates_at_s = 0.0 if frame == FPS else None
        start_s = time.perf_counter()
        live.tick()
        ticked_s = time.perf_counter()
        bpy.context.view_layer.update()
        costs_s.append((ticked_s - start_s, time.perf_counter() - ticked_s))
    assert session.still and len(session.joints) == 17 and not session.inbox.drops
    live.stop_all()
    outbox.close()
    own_ms, blender_ms = 1000 * np.array(costs_s[FPS + 1 :]).T
    return {"median": np.median(own_ms), "99 %": np.percentile(own_ms, 99), "Blender's": np.median(blender_ms)}


def shared(motion: Motion, settings: SendSettings, loss: float, delay_s: float, jitter_s: float) -> dict[str, float]:
    """Errors are against the senders' poses as they were the least delay ago, which no follower can know."""
    random, times_s = np.random.default_rng(0), np.arange(FPS * DURATION_S) / FPS
    starts_s = np.linspace(0.2, motion.duration_s - DURATION_S, SENDERS)
    now, then = ([seen(motion, start_s + times_s - ago_s) for start_s in starts_s] for ago_s in (0.0, delay_s))
    senders = [Reckoner(f"Sender {k}", range(now[0][0].shape[1])) for k in range(SENDERS)]
    remotes, flying, sizes, cosines, misses_m = Remotes(Counter()), list[tuple[float, bytes]](), [], [], []
    for frame, now_s in enumerate(times_s):
        for sender, (quats, roots_m) in zip(senders, now, strict=True):
            if (packet := sender.packet(now_s, quats[frame], roots_m[frame], settings)) is not None:
                sizes.append(len(packet) + HEADERS_BYTES)
                if random.random() >= loss:
                    heapq.heappush(flying, (now_s + delay_s + jitter_s * random.random(), packet))
        while flying and flying[0][0] <= now_s + 1e-9:
            remotes.receive([heapq.heappop(flying)[1]], now_s)
        for name, remote in remotes.by_name.items():
            (quats, root_m), k = remote.at(now_s, FollowSettings.converge_ms / 1000), int(name[-1])
            if now_s > 0.5:
                cosines.append([np.abs(np.sum(quats * each[k][0][frame], axis=1)) for each in (then, now)])
                misses_m.append(np.linalg.norm(root_m - then[k][1][frame]))
    errors_deg, with_delay_deg = np.degrees(2 * np.arccos(np.minimum(cosines, 1))).swapaxes(0, 1)
    return {
        "packets/s each": len(sizes) / DURATION_S / SENDERS,
        "kbit/s in all": sum(sizes) * 8 / 1000 / DURATION_S,
        "mean °": errors_deg.mean(),
        "99 % °": np.percentile(errors_deg, 99),
        "mean ° with the delay": with_delay_deg.mean(),
        "root mm": 1000 * np.mean(misses_m),
    }


def show(title: str, figures: dict[str, float]) -> None:
    print(title, json.dumps({name: round(float(each), 2) for name, each in figures.items()}, ensure_ascii=False))


if __name__ == "__main__":
    truetake.register()
    take = performance()
    for packet_form in ("osc", "text"):
        show(f"ms a frame, {packet_form}", frame_ms(take, packet_form))
    if sys.argv[1:]:
        take = open_take(load_take(Path(sys.argv[1])), bpy.context.scene).read_motion()
    print(sum(map(bool, take.skeleton.names)), "bones")
    show("every frame", shared(take, SendSettings(interval_ms=10), 0.0, 0.0, 0.0))
    for label, network in NETWORKS.items():
        show(label, shared(take, SendSettings(), *network))
    sys.stdout.flush()
    os._exit(0)
