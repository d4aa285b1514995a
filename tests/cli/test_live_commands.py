"""The commands, each in a process of its own, on loopback."""

import re
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager

import numpy as np
import pytest
import synthetic
import vmc_sender
from pythonosc.udp_client import UDPClient

from truetake.core.formats.bvh import read_bvh
from truetake.core.motion.rotations import from_matrices

COMMAND = [sys.executable, "-c", "from truetake.cli.main import program; program()"]


@pytest.fixture
def logs(tmp_path):
    """Synthetic orientations."""
    times_s = np.arange(300) / 100
    for part in ("pelvis", "thigh.L", "shin.L"):
        quats = from_matrices(synthetic.take().world([joint := synthetic.parts()[part]], times_s)[joint].rotations)
        table = np.column_stack([times_s, quats])
        np.savetxt(tmp_path / f"{part}.csv", table, delimiter=",", header="time_s,qw,qx,qy,qz", comments="")
    return sorted(tmp_path.glob("*.csv"))


def run(folder, *arguments):
    return subprocess.run([*COMMAND, *map(str, arguments)], cwd=folder, capture_output=True, text=True, timeout=120)


@contextmanager
def listening(folder, *arguments):
    """Gives the port, and afterwards the status and what was said."""
    command, ended = [*COMMAND, *map(str, arguments), "--port", "0", "--silence", "1.5"], {}
    with subprocess.Popen(command, cwd=folder, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield next(line for line in process.stderr if "Listening" in line).split()[-1], ended
            ended |= {"said": process.communicate(timeout=120)[1], "status": process.returncode}
        finally:
            process.kill()


@pytest.mark.parametrize("form", ["osc", "text"])
def test_a_replay_is_recorded_at_its_own_times(files, logs, tmp_path, form):
    with listening(tmp_path, "record", files / "take.bvh", "--calibrate-at", 0.3, "-o", "out.bvh") as (to, ended):
        assert run(tmp_path, "replay", *logs, "--to", to, "--speed", 5, "--format", form).returncode == 0
    assert ended["status"] == 0 and "3 bones for 3.0 s" in ended["said"]


def test_a_recording_that_cannot_be_solved_is_kept(files, logs, tmp_path):
    with listening(tmp_path, "record", files / "take.bvh", "--calibrate-at", 50, "-o", "out.blend") as (to, ended):
        run(tmp_path, "replay", *logs, "--to", to, "--speed", 5)
    assert ended["status"] == 1 and "is kept" in ended["said"]
    assert (
        run(tmp_path, "drive", tmp_path / "out.unsolved.blend", "--calibrate-at", 0.3, "-o", "out.blend").returncode
        == 0
    )


def test_a_sent_take_is_followed(files, tmp_path):
    with listening(tmp_path, "follow", files / "take.bvh", "--name", "Ann", "-o", "out.bvh") as (to, ended):
        assert run(tmp_path, "send", files / "take.bvh", "--name", "Ann", "--to", to, "--speed", 8).returncode == 0
    assert ended["status"] == 0
    sent, followed = (read_bvh(path) for path in (files / "take.bvh", tmp_path / "out.bvh"))
    assert np.abs(np.sum(sent.quats[-1] * followed.quats[-1], axis=1)).min() > 0.999


def test_a_looping_sensor_of_any_name_is_recorded_for_the_duration(files, logs, tmp_path):
    odd = logs[1].rename(tmp_path / "imu7.csv")
    flags = ["--sensor", "shin.L=imu7", "--sensor", "head=unheard", "--duration", 2, "--calibrate-at", 0.3]
    with ExitStack() as replaying, listening(tmp_path, "record", files / "take.bvh", *flags, "-o", "o.bvh") as heard:
        command = [*COMMAND, "replay", logs[0], odd, logs[2], "--to", heard[0], "--speed", "5", "--loop"]
        replaying.callback(replaying.enter_context(subprocess.Popen(command)).kill)
    assert heard[1]["status"] == 0
    assert float(re.search(r"3 bones for ([\d.]+) s", heard[1]["said"])[1]) > 3.5  # more than one lap


def test_a_follower_waits_for_its_leader_and_no_longer(files, tmp_path):
    with listening(tmp_path, "follow", files / "take.bvh", "--wait", 0.1, "-o", "o.bvh") as (_, ended):
        pass
    assert (ended["status"], "Nothing of use" in ended["said"], (tmp_path / "o.bvh").exists()) == (1, True, False)


def test_a_vmc_body_is_recorded(files, tmp_path):
    with listening(tmp_path, "record", files / "take.bvh", "-o", "out.bvh") as (to, ended):
        client = UDPClient("127.0.0.1", int(to.partition(":")[2]))
        for packet in vmc_sender.packets(synthetic.walk(steps=6)):
            client.send(packet)
            time.sleep(0.004)
    assert ended["status"] == 0 and "from the feet" in ended["said"]
    assert np.ptp(read_bvh(tmp_path / "out.bvh").offsets_m[:, 0, 1]) > 150
