"""The demo's synthetic performance as test data, and the real recordings where they are at hand."""

import os
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.spatial.transform import Rotation

from truetake.compatibility import make_admissible
from truetake.core.anatomy.frames import find_anatomy
from truetake.core.body.figure import figure_skeleton
from truetake.core.demo.performance import performance
from truetake.core.demo.recording import captured, random_calibration, recorded
from truetake.core.motion.motion import Motion
from truetake.core.motion.parts import find_parts
from truetake.core.motion.posing import rotated, shifted
from truetake.core.motion.reach import frame_of, middle_joint_m
from truetake.core.motion.rotations import angles_between, from_rotvecs, multiply
from truetake.core.motion.signals import lowpass, smoothstep
from truetake.core.pipeline import Job, StepPlan, correct
from truetake.core.progress import finish
from truetake.core.sensors.sensor import Calibration, Sensor
from truetake.core.sensors.site import Site
from truetake.core.steps import STEPS, Settings

SAMPLES = Path(os.environ.get("TRUETAKE_SAMPLES", Path(__file__).parents[2] / "shared" / "samples"))
needs_samples = pytest.mark.skipif(not SAMPLES.is_dir(), reason="set TRUETAKE_SAMPLES to the real recordings")
truth = cache(performance)
BALLS = [figure_skeleton().names.index(side + "ToeBase") for side in ("Left", "Right")]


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


def by_default(motion, off=(), missing=None, plan=None, named=None, **settings):
    """As Correct Take with no sensor: every step automatic. `named` are the parts of another skeleton."""
    steps = tuple(name for name in STEPS if name not in ("impacts", *off))
    job = Job(motion, named or parts(), (), Settings(**settings), steps, automatic=frozenset(steps), missing=missing)
    return finish(correct(replace(job, plan=plan or StepPlan())))


def turned(motion, part, frames, degrees):
    quats = motion.quats.copy()
    quats[frames, parts()[part]] = multiply(quats[frames, parts()[part]], from_rotvecs(np.radians(degrees)))
    return replace(motion, quats=quats)


def shaken(motion, seed=0, degrees=1.2, joints=slice(None), frames=slice(None), below_hz=None):
    """With noise on the joints alone, white or low-passed."""
    turns_rad = np.zeros((*motion.quats.shape[:2], 3))
    noise_rad = np.random.default_rng(seed).normal(0, np.radians(degrees), turns_rad.shape)
    if below_hz:
        noise_rad = lowpass(noise_rad, below_hz, motion.rate_hz, 2)
        noise_rad *= np.radians(degrees) / noise_rad.std()
    turns_rad[frames, joints] = noise_rad[frames, joints]
    return replace(motion, quats=multiply(motion.quats, from_rotvecs(turns_rad)))


def tracked(motion, seed=0, sight=(0.6, 0.8, 0.0)):
    """Synthetic errors like a camera's: slow, in the pose too, and in the root mostly along the line of sight."""
    random, count = np.random.default_rng(seed), len(motion.quats)

    def slow(*shape):
        kept = np.exp(-1 / (0.3 * motion.rate_hz))
        return lfilter([np.sqrt(1 - kept**2)], [1, -kept], random.normal(size=(count + 99, *shape)), axis=0)[99:]

    quats = multiply(motion.quats, from_rotvecs(np.radians(3) * slow(motion.quats.shape[1], 3)))
    return shifted(replace(motion, quats=quats), 0, 0.08 * np.outer(slow(), sight) + 0.008 * slow(3))


def pose_error_m(motion, real):
    errors_m = positions_m(motion) - positions_m(real)
    return np.sqrt(np.mean(np.sum((errors_m - errors_m[:, :1]) ** 2, axis=-1)))


def skating_m_s(motion, real):
    """Of the balls, wherever the true ones stand still."""
    own, true = (np.linalg.norm(np.diff(positions_m(e)[:, BALLS], axis=0), axis=-1) * e.rate_hz for e in (motion, real))
    return own[true < 0.05].mean()


def changed(correction):
    return bool(correction.motion.changed_joints(correction.job.motion))


def kinds(correction, status):
    return {each.finding.kind for each in correction.outcomes if each.status == status}


def positions_m(motion):
    """(frames, joints, 3)."""
    return np.stack([each.positions_m for each in motion.world_at_frames(range(motion.quats.shape[1])).values()], 1)


@cache
def walk(rise_m=0.0, stride_m=0.5, steps=14, fps=30):
    """Flat feet that stand quite still for 0.72 s of every 1.2, each a stride ahead and a rise above the last."""
    skeleton, places = truth().skeleton, np.arange(steps * round(0.6 * fps) + 1) / round(0.6 * fps)
    step_m, count = np.array([0, -stride_m, rise_m]), len(places)
    hips_m = (
        np.outer(places - 0.6, step_m)
        - [0, 0.06, 0]
        + np.outer(0.88 - abs(rise_m) / 3 - 0.015 * np.cos(2 * np.pi * places), [0, 0, 1])
    )
    rest = Motion(
        skeleton,
        fps,
        np.tile([1.0, 0, 0, 0], (count, len(skeleton.names), 1)),
        np.tile(skeleton.rest_offsets_m(), (count, 1, 1)),
    )
    world, across = {}, np.array([1.0, 0, 0])
    for lag, side in enumerate("LR"):
        thigh, shin, foot = (parts()[f"{part}.{side}"] for part in ("thigh", "shin", "foot"))
        hip_m, knee_m, ankle_m = skeleton.heads_m[[thigh, shin, foot]]
        cycles, swing = np.divmod(places - lag, 2)
        swing = smoothstep(swing, 1.2, 2.0)
        end_m = ankle_m + np.outer(2 * (cycles + swing) + lag, step_m) + np.outer(np.sin(np.pi * swing), [0, 0, 0.1])
        top_m, lengths_m = (
            hips_m + hip_m - skeleton.heads_m[0],
            np.linalg.norm([knee_m - hip_m, ankle_m - knee_m], axis=1),
        )
        middle_m = middle_joint_m(top_m, end_m, *lengths_m, np.cross(end_m - top_m, across))
        world[thigh] = frame_of(middle_m - top_m, across) @ frame_of(knee_m - hip_m, across).T
        world[shin] = frame_of(end_m - middle_m, across) @ frame_of(ankle_m - knee_m, across).T
        world[foot] = np.tile(np.eye(3), (count, 1, 1))
    return shifted(rotated(rest, world), 0, hips_m - skeleton.heads_m[0])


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
