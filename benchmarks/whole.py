"""Whole commands, each in a process of its own and beside Blender's own importer, on the synthetic runner.

With `hour` as its argument it also corrects an hour, which takes minutes and several gigabytes.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from truetake.core.demo.performance import performance
from truetake.core.demo.recording import captured, random_calibration, recorded
from truetake.core.formats.bvh_writing import write_bvh
from truetake.core.motion.motion import Motion
from truetake.core.motion.parts import find_parts
from truetake.core.sensors.site import Site

TRUETAKE = Path(sys.executable).with_name("truetake")
HEADER = "time (s),acc_x (m/s^2),acc_y (m/s^2),acc_z (m/s^2),gyr_x (rad/s),gyr_y (rad/s),gyr_z (rad/s)"


def session(duration_s: float) -> Motion:
    """The runner there and back, with pauses of any length between, so that a log fits in one place only."""
    once, random = performance(), np.random.default_rng(0)
    there, count = range(len(once.quats)), round(duration_s * once.rate_hz)
    frames: list[int] = []
    while len(frames) < count:
        frames += [*there, *reversed(there), *[0] * round(random.uniform(1, 6) * once.rate_hz)]
    del frames[count:]
    return replace(once, quats=once.quats[frames], offsets_m=once.offsets_m[frames])


def write_shoot(folder: Path, duration_s: float) -> list[str]:
    truth, random, flags = session(duration_s), np.random.default_rng(0), []
    write_bvh(captured(truth, 60), folder / "take.bvh", 0.01, "y")
    for part in ("pelvis", "foot.L", "foot.R"):
        calibration = replace(random_calibration(random.uniform(-0.08, 0.08, 3), random), drift_ppm=10.0)
        log = recorded(truth, Site(find_parts(truth.skeleton)[part]), calibration, part, 400, random)
        rows = np.c_[log.times_s, log.acc_m_s2, log.gyro_rad_s]
        np.savetxt(folder / f"{part}.csv", rows, "%.4f", ",", header=HEADER, comments="")
        flags.append(f"--imu={part}={folder / part}.csv")
    return flags


def memory_gb(pid: int) -> float:
    """Of a process and its workers together, with what they share counted once. It needs Linux."""
    try:
        own_kb = int(Path(f"/proc/{pid}/smaps_rollup").read_text().partition("Pss:")[2].split()[0])
        children = [
            child for each in Path(f"/proc/{pid}/task").glob("*/children") for child in each.read_text().split()
        ]
    except (OSError, IndexError):  # it has just ended
        return 0.0
    return own_kb / 1e6 + sum(memory_gb(int(each)) for each in children)


def cost(*command: object) -> tuple[float, float]:
    """Seconds, and the most memory in GB. Looking at the workers' takes time, so that is done only in a long run."""
    start_s, most_gb = time.perf_counter(), 0.0
    process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
        is_long = time.perf_counter() > start_s + 15
        most_gb = max(most_gb, memory_gb(process.pid)) if is_long else 0.0
        time.sleep(0.3 if is_long else 0.01)
    assert not ended[1], command
    return time.perf_counter() - start_s, max(most_gb, ended[2].ru_maxrss / 1e6)


def shown(label: str, *command: object) -> None:
    seconds, gigabytes = cost(*command)
    print(f"  {label:<44} {seconds:6.1f} s, {gigabytes:.1f} GB", flush=True)


def shoot(folder: Path, duration_s: float) -> list[str]:
    """A process starts with its parent's memory on its account, so the files are made in another."""
    return subprocess.check_output([sys.executable, __file__, "write", folder, str(duration_s)], text=True).splitlines()


def compare(folder: Path, minutes: float) -> None:
    flags, take, result = shoot(folder, 60 * minutes), folder / "take.bvh", ("-o", folder / "a.blend")
    print(f"{minutes:g} min:")
    shown("align, hinges and impacts", TRUETAKE, "correct", take, *flags, "--steps=align,hinges,impacts", *result)
    shown("the defaults, with the sensors", TRUETAKE, "correct", take, *flags, *result)
    shown("the defaults, with none", TRUETAKE, "correct", take, *result)
    shown("check", TRUETAKE, "check", take)
    if minutes < 60:
        saving = f"bpy.ops.wm.save_mainfile(filepath={str(folder / 'b.blend')!r})"
        importing = f"import bpy; bpy.ops.import_anim.bvh(filepath={str(take)!r}); {saving}"
        shown("Blender's import alone", sys.executable, "-c", importing)


def batch(folder: Path, count: int = 100) -> None:
    shoot(folder, 5)
    (takes := folder / "takes").mkdir()
    for number in range(count):
        shutil.copy(folder / "take.bvh", takes / f"{number}.bvh")
    print("Takes of 5 s:")
    shown("one, corrected by itself", TRUETAKE, "correct", takes / "0.bvh", "-o", folder / "a.blend")
    shown(f"{count} in a batch", TRUETAKE, "batch", takes, "-o", folder / "out")


if __name__ == "__main__":
    if sys.argv[1:2] == ["write"]:
        print(*write_shoot(Path(sys.argv[2]), float(sys.argv[3])), sep="\n")
    else:
        with tempfile.TemporaryDirectory() as name:
            for length in (0.5, 5, *[6, 60] * ("hour" in sys.argv)):
                compare(Path(name), length)
            batch(Path(name))
