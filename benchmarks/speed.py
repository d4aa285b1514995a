"""Measures the speed figures in the docs, on synthetic data. Run it with `python tools/dev.py bench`."""

import tempfile
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from truetake.core import pipeline
from truetake.core.anatomy.joints import JOINTS
from truetake.core.demo.choreography import SECOND_LANDING_S
from truetake.core.demo.performance import performance
from truetake.core.demo.recording import askew, captured, looped, random_calibration, recorded
from truetake.core.formats.logs import read_log
from truetake.core.impact.detection import Impact
from truetake.core.impact.gaussian import GaussianMethod
from truetake.core.impact.spline import SplineMethod
from truetake.core.impact.targets import band_limited_target
from truetake.core.motion.parts import find_parts
from truetake.core.motion.rotations import normalised
from truetake.core.progress import Work, finish
from truetake.core.sensors.placement import place_sensors
from truetake.core.sensors.sensor import Sensor
from truetake.core.sensors.site import Site


def median_s(job: Callable[[], Work[object]], repeats: int) -> float:
    times_s = []
    for _ in range(repeats):
        start_s = time.perf_counter()
        finish(job())
        times_s.append(time.perf_counter() - start_s)
    return float(np.median(times_s))


def demo_job() -> pipeline.Job:
    truth, random = performance(), np.random.default_rng(0)
    parts, sensors = find_parts(truth.skeleton), []
    for part in ("pelvis", "foot.L", "foot.R"):
        site, calibration = Site(parts[part]), random_calibration(random.uniform(-0.08, 0.08, 3), random)
        sensors.append(Sensor(part, recorded(truth, site, calibration, part, 400, random), site))
    return pipeline.Job(captured(truth, 60), parts, tuple(sensors))


def windows(job: pipeline.Job) -> None:
    placed, at_s = finish(place_sensors(job.motion, job.parts, job.sensors, "each")), SECOND_LANDING_S + 0.03
    landing = [Impact(at_s, at_s, at_s, 0, 0.0, None)]
    targets = [band_limited_target(sensor, job.settings.detail_hz) for sensor in placed]
    spline = SplineMethod(job.analysis(), targets, job.settings)
    gaussian = GaussianMethod(job.analysis(), placed, job.settings)
    print(f"250 ms window, {len(placed)} sensors:")
    print(f"  spline   {1000 * median_s(lambda: spline.patches(landing), 50):7.1f} ms")
    print(f"  gaussian {1000 * median_s(lambda: gaussian.patches(landing), 3):7.1f} ms")


def alignment(job: pipeline.Job) -> None:
    sound = spoilt = looped(job.motion, 250)
    random = np.random.default_rng(0)
    for joint in JOINTS.values():
        spoilt = askew(spoilt, job.parts, joint.child, np.outer(sound.times_s / 250, normalised(random.normal(size=3))))
    print(f"align, {len(sound.quats)} samples of {len(JOINTS)} joints:")
    for label, motion in (("sound", sound), ("every sensor drifting by 57 degrees", spoilt)):
        aligning = partial(pipeline.correct, replace(job, motion=motion, steps=("align",)))
        print(f"  {label:<36} {median_s(aligning, 3):5.2f} s")


def reading() -> None:
    header = "time (s),acc_x (m/s^2),acc_y (m/s^2),acc_z (m/s^2),gyr_x (rad/s),gyr_y (rad/s),gyr_z (rad/s)\n"
    readings = [",".join(f"{each:.6f}" for each in row) for row in np.random.default_rng(0).normal(5, 3, (1000, 6))]
    print("reading CSV:")
    with tempfile.TemporaryDirectory() as folder:
        for rows in (160_000, 1_600_000):
            path = Path(folder) / "log.csv"
            path.write_text(header + "".join(f"{k / 1000:.3f},{readings[k % 1000]}\n" for k in range(rows)))
            start_s = time.perf_counter()
            read_log(path)
            took_s = time.perf_counter() - start_s
            tracemalloc.start()
            read_log(path)
            peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
            print(f"  {path.stat().st_size / 1e6:4.0f} MB {took_s:5.2f} s, at most {peak_mb:.0f} MB")
            tracemalloc.stop()
            start_s = time.perf_counter()
            np.loadtxt(path, delimiter=",", skiprows=1)
            print(f"          {time.perf_counter() - start_s:5.2f} s by numpy.loadtxt, which checks nothing")


if __name__ == "__main__":
    reading()
    demo = demo_job()
    alignment(demo)
    windows(demo)
    windows(replace(demo, sensors=demo.sensors[:1]))
