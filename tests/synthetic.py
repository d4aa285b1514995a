"""The demo's synthetic performance as test data, and the real recordings where they are at hand."""

import os
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from truetake.compatibility import make_admissible
from truetake.core.anatomy.frames import find_anatomy
from truetake.core.demo.performance import performance
from truetake.core.demo.recording import captured, random_calibration, recorded
from truetake.core.motion.parts import find_parts
from truetake.core.motion.rotations import angles_between
from truetake.core.pipeline import Job, StepPlan, correct
from truetake.core.progress import finish
from truetake.core.sensors.sensor import Calibration, Sensor
from truetake.core.sensors.site import Site
from truetake.core.steps import Settings

SAMPLES = Path(os.environ.get("TRUETAKE_SAMPLES", Path(__file__).parents[2] / "shared" / "samples"))
needs_samples = pytest.mark.skipif(not SAMPLES.is_dir(), reason="set TRUETAKE_SAMPLES to the real recordings")
truth = cache(performance)


class Worn(NamedTuple):
    sensor: Sensor
    calibration: Calibration


@cache
def take(fps=60):
    return captured(truth(), fps)


@cache
def parts():
    return find_parts(truth().skeleton)


@cache
def worn(part, seed=0, rate_hz=400, skin=(), **overrides):
    random = np.random.default_rng([seed, *part.encode()])
    calibration = replace(random_calibration(random.uniform(-0.08, 0.08, 3), random), **overrides)
    site = Site(parts()[part], skin)
    return Worn(Sensor(part, recorded(truth(), site, calibration, f"{part}.csv", rate_hz, random), site), calibration)


def with_log(sensor, **changes):
    return replace(sensor, log=replace(sensor.log, **changes))


def corrected(sensors, edits=(), motion=None, **settings):
    sensors = tuple(worn(each).sensor if isinstance(each, str) else each for each in sensors)
    return finish(correct(Job(motion or take(), parts(), sensors, Settings(**settings), ("impacts",), edits)))


def admissible(motion, steps, plan=None, **settings):
    return finish(make_admissible(motion, parts(), steps.split(), plan or StepPlan(), Settings(**settings)))


def track(motion, part):
    return motion.world_at_frames([parts()[part]])[parts()[part]]


def apart_deg(a, b, part):
    return np.degrees(angles_between(track(a, part).rotations, track(b, part).rotations))


def apart_m(a, b, part):
    return np.linalg.norm(track(a, part).positions_m - track(b, part).positions_m, axis=1)


def angles_deg(motion, joint):
    return np.degrees(find_anatomy(motion, parts()).angles(motion)[joint])


def acceleration(motion, joint, times_s, step_s=1 / 480):
    before, at, after = (motion.world([joint], times_s + k * step_s)[joint].positions_m for k in (-1, 0, 1))
    return (before - 2 * at + after) / step_s**2


def around_impacts(outcome):
    return np.add.outer([each.impact.time_s for each in outcome.impacts], np.arange(-0.03, 0.06, 0.002)).ravel()


def error_left(outcome, part):
    """Against the true motion, which the product never sees."""
    motions = (truth(), outcome.job.motion, outcome.motion)
    real, before, after = (acceleration(each, parts()[part], around_impacts(outcome)) for each in motions)
    return np.linalg.norm(after - real) / np.linalg.norm(before - real)


def write_csv(log, path):
    header = "time (s),acc_x (m/s^2),acc_y (m/s^2),acc_z (m/s^2),gyr_x (rad/s),gyr_y (rad/s),gyr_z (rad/s)"
    np.savetxt(path, np.c_[log.times_s, log.acc_m_s2, log.gyro_rad_s], "%.5f", ",", header=header, comments="")
    return path


def write_bvh(motion, path, unit_m=0.01):
    skeleton, y_up, order = motion.skeleton, Rotation.from_euler("x", -90, degrees=True), []

    def offset(vector_m):
        return "OFFSET " + " ".join(f"{each:.5f}" for each in y_up.apply(vector_m) / unit_m)

    def block(joint):
        order.append(joint)
        word, channels = ("JOINT", "3") if joint else ("ROOT", "6 Xposition Yposition Zposition")
        lines = [f"{word} {skeleton.names[joint]}", "{", offset(skeleton.rest_offsets_m()[joint])]
        lines.append(f"CHANNELS {channels} Zrotation Yrotation Xrotation")
        children = [line for child, parent in enumerate(skeleton.parents) if parent == joint for line in block(child)]
        tip = ["End Site", "{", offset(skeleton.tips_m[joint] - skeleton.heads_m[joint]), "}"]
        return [*lines, *(children or tip), "}"]

    header = ["HIERARCHY", *block(0), "MOTION", f"Frames: {len(motion.quats)}", f"Frame Time: {1 / motion.rate_hz:.7f}"]
    turns = [y_up * Rotation.from_quat(motion.quats[:, joint], scalar_first=True) * y_up.inv() for joint in order]
    rows = np.hstack(
        [y_up.apply(motion.offsets_m[:, 0]) / unit_m, *(each.as_euler("ZYX", degrees=True) for each in turns)]
    )
    np.savetxt(path, rows, "%.6f", header="\n".join(header), comments="")
    return path
