from collections import Counter

import numpy as np
import synthetic

from truetake.core.drive.posing import with_sensed
from truetake.core.live.puppet import Puppet
from truetake.core.live.reckoning import Reckoner, Remotes
from truetake.core.live.settings import SendSettings
from truetake.core.motion.posing import excerpt
from truetake.core.motion.rotations import from_rotvecs

TIMES_S = np.arange(240) / 60


def packets(angles_rad, name="a", **settings):
    sender = Reckoner(name, [7])
    quats = from_rotvecs(np.outer(angles_rad, [0, 0, 1]))[:, None]
    return [
        sender.packet(100 + t, q, np.zeros(3), SendSettings(**settings)) for t, q in zip(TIMES_S, quats, strict=True)
    ]


def followed_rad(arrivals):
    remotes, quats = Remotes(Counter()), []
    for now_s, arrived in zip(TIMES_S, arrivals, strict=True):
        remotes.receive([each for each in arrived if each], now_s)
        quats.append(remotes.by_name["a"].at(now_s, 0.05)[0][0])
    return np.unwrap(2 * np.arctan2(np.array(quats)[:, 3], np.array(quats)[:, 0]))


def test_a_steady_turn_needs_only_the_interval_and_a_jerk_is_sent_at_once():
    assert sum(bool(each) for each in packets(2 * TIMES_S)) == 81  # the first knows no speed yet
    sent = packets(np.radians(4) * (np.arange(240) >= 100), interval_ms=500)
    assert sent[100] and not any(sent[91:100])


def test_followers_outlast_loss_and_reordering_and_other_senders():
    angles_rad, random = np.sin(3 * TIMES_S), np.random.default_rng(0)
    arrivals = [[each] for each in packets(-angles_rad, "b")]
    for frame, packet in enumerate(packets(angles_rad)):
        if not frame or random.random() > 0.2:
            arrivals[min(frame + random.integers(5) * bool(frame), 239)].append(packet)
    assert np.degrees(np.abs(followed_rad(arrivals) - angles_rad)[30:].mean()) < 3


def test_a_correction_is_spread_over_frames_and_a_lost_sender_comes_to_rest():
    sent = packets(0.5 * (TIMES_S > 1))
    shown_rad = followed_rad([[each] * (not 55 < frame < 80) for frame, each in enumerate(sent)])
    assert np.abs(np.diff(shown_rad)).max() < 0.2 and abs(shown_rad[-1] - 0.5) < 1e-3
    assert np.ptp(followed_rad([[each] * (k < 60) for k, each in enumerate(packets(TIMES_S))])[90:]) < 1e-9


def test_the_puppet_poses_as_the_solver_for_logs_does():
    take, parts = synthetic.take(), synthetic.parts()
    joints = [parts[name] for name in ("pelvis", "chest", "head", "thigh.L", "forearm.R")]
    base, world = excerpt(take, slice(1)), excerpt(take, slice(200, 201)).world_at_frames(joints)
    quats, _ = Puppet(base, parts, joints).pose(np.array([world[joint].rotations[0] for joint in joints]))
    expected = with_sensed(base, parts, {joint: world[joint].rotations for joint in joints}).quats[0]
    assert np.allclose(np.abs(np.sum(quats * expected, axis=1)), 1)
