"""Rough takes: the default correction beside three filters, and its speed.

    python benchmarks/rough.py [TAKE.bvh]...

Each take, or else the synthetic runner, is filtered at 10 Hz as the truth, put at 30 fps and damaged synthetically with
three seeds. Each filter gets the setting that brings it nearest to the truth, which no user could know.
"""

import os
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import bpy
import numpy as np
from scipy import signal

import truetake
from truetake import api
from truetake.core.analysis.feet import BALL, foot_of
from truetake.core.arrays import Floats
from truetake.core.demo.performance import performance
from truetake.core.demo.recording import captured, looped, roughened
from truetake.core.motion.keys import Timeline
from truetake.core.motion.motion import Motion, by_joint
from truetake.core.motion.parts import Parts, find_parts
from truetake.core.motion.rotations import IDENTITY, continuous, normalised
from truetake.core.motion.signals import lowpass, rms
from truetake.core.motion.skeleton import Skeleton
from truetake.core.pipeline import Job, correct
from truetake.core.progress import finish
from truetake.scene.animation.building import build_take
from truetake.scene.exchange.files import empty_scene
from truetake.scene.exchange.importing import set_fps
from truetake.scene.take.reading import open_take

FPS, LONGEST_S = 30, 25
ROUGH_STEPS, ALL_STEPS = ("glitches", "jitter", "feet"), ("glitches", "jitter", "align", "hinges", "limits", "feet")


def filtered(motion: Motion, by: Callable[[Floats], Floats]) -> Motion:
    return replace(motion, quats=normalised(by(continuous(motion.quats))), offsets_m=by(motion.offsets_m))


def truetake_default(motion: Motion, parts: Parts, steps: tuple[str, ...] = ALL_STEPS) -> Iterator[Motion]:
    yield finish(correct(Job(motion, parts, steps=steps, automatic=frozenset(steps)))).motion


def butterworth(motion: Motion, _parts: Parts) -> Iterator[Motion]:
    for cutoff_hz in (2, 3, 4, 5, 6, 8, 10):
        sections = signal.butter(2, cutoff_hz, fs=FPS, output="sos")
        yield filtered(motion, partial(signal.sosfiltfilt, sections, axis=0))


def one_euro(motion: Motion, _parts: Parts) -> Iterator[Motion]:
    """Casiez, Roussel and Vogel 2012: a first-order filter whose cut-off rises with the speed. It is causal."""

    def run(values: Floats, least_hz: float, gain: float) -> Floats:
        result, speed = values.copy(), 0 * values[0]
        for frame in range(1, len(values)):
            step = values[frame] - result[frame - 1]
            speed += (step * FPS - speed) / (1 + FPS / (2 * np.pi))
            result[frame] = result[frame - 1] + step / (1 + FPS / (2 * np.pi * (least_hz + gain * np.abs(speed))))
        return result

    for least_hz, gain in ((a, b) for a in (1, 3, 6, 12) for b in (0, 3, 10, 30)):
        yield filtered(motion, partial(run, least_hz=least_hz, gain=gain))


def blenders_gaussian(motion: Motion, _parts: Parts) -> Iterator[Motion]:
    """The Graph Editor's Smooth (Gaussian), on every key."""
    for sigma in (0.1, 0.15, 0.2, 0.33):
        set_fps(scene := empty_scene(), FPS)
        armature = build_take("Take", replace(motion, quats=continuous(motion.quats)), Timeline(1, FPS))
        window = bpy.context.window_manager.windows[0]
        area = window.screen.areas[0]
        area.type = "GRAPH_EDITOR"
        area.spaces.active.dopesheet.show_only_selected = False
        with bpy.context.temp_override(window=window, area=area, region=area.regions[-1]):
            bpy.ops.graph.select_all(action="SELECT")
            bpy.ops.graph.gaussian_smooth(factor=1.0, sigma=sigma, filter_width=6)
        yield open_take(armature, scene).read_motion()


def errors(motion: Motion, truth: Motion, parts: Parts) -> Floats:
    """Pose in cm, acceleration in m/s², the worst joint in cm, and the planted balls' skating in cm/s."""

    def measure(each: Motion) -> tuple[Floats, Floats]:
        joints = {part: each.skeleton.names.index(truth.skeleton.names[joint]) for part, joint in parts.items()}
        world = each.world_at_frames(joints.values())
        pose_m = np.stack([world[j].positions_m - world[joints["pelvis"]].positions_m for j in joints.values()], 1)
        balls_m = np.stack([foot_of(each, joints[foot]).points_m[:, BALL, :2] for foot in ("foot.L", "foot.R")])
        return pose_m, np.linalg.norm(np.diff(balls_m, axis=1), axis=-1) * FPS

    (pose_m, speeds_m_s), (true_m, true_m_s) = measure(motion), measure(truth)
    off_m = (pose_m - true_m)[6:-6]
    return np.array(
        [
            100 * rms(off_m.reshape(-1, 3)),
            rms(np.diff(off_m, 2, axis=0).reshape(-1, 3)) * FPS**2,
            100 * np.linalg.norm(off_m, axis=-1).max(),
            100 * speeds_m_s[true_m_s < 0.25].mean(),
        ]
    )


def compare(sources: list[Motion]) -> None:
    methods = (lambda motion, _parts: [motion], truetake_default, butterworth, one_euro, blenders_gaussian)
    rows = []
    for source in sources:
        truth = filtered(source, partial(lowpass, cutoff_hz=10, rate_hz=source.rate_hz, order=2)).resampled(FPS)
        truth, parts = looped(truth, min(truth.duration_s, LONGEST_S)), find_parts(truth.skeleton)
        for seed in range(3):
            rough = roughened(truth, parts, np.random.default_rng(seed))
            tries = ([errors(each, truth, parts) for each in method(rough, parts)] for method in methods)
            rows.append([min(each, key=lambda own: own[0]) for each in tries])
    print(f"{len(rows)} takes: pose cm, acceleration m/s², worst joint cm, skating cm/s")
    names = ("As damaged", "TrueTake", "Butterworth", "One Euro", "Blender's Gaussian")
    for name, figures in zip(names, np.mean(rows, axis=0), strict=True):
        print(f"  {name:<20}", *(f"{each:7.1f}" for each in figures))


def time_five_minutes(fps: int) -> None:
    """The runner, with fingers up to 60 bones."""
    take = looped(captured(performance(), fps, 10), 300)
    old, parts, extra = take.skeleton, find_parts(take.skeleton), 60 - len(take.skeleton.names)
    hands = [parts["hand.L"], parts["hand.R"]] * extra
    heads_m, tips_m = (np.vstack([each, each[hands[:extra]] + 0.02]) for each in (old.heads_m, old.tips_m))
    skeleton = Skeleton(
        (*old.names, *(f"Finger{k}" for k in range(extra))), (*old.parents, *hands[:extra]), heads_m, tips_m
    )
    quats = np.hstack([take.quats, np.tile(IDENTITY, (len(take.quats), extra, 1))])
    offsets_m = by_joint(len(quats), skeleton.rest_offsets_m())
    offsets_m[:, 0] = take.offsets_m[:, 0]
    rough = roughened(Motion(skeleton, fps, quats, offsets_m), parts, np.random.default_rng(0))
    start_s = time.perf_counter()
    next(truetake_default(rough, parts, ROUGH_STEPS))
    print(f"Five minutes of 60 bones at {fps} fps, on one core: {time.perf_counter() - start_s:.1f} s")


if __name__ == "__main__":
    truetake.register()
    compare([api.load(each).motion for each in sys.argv[1:]] or [performance()])
    time_five_minutes(30)
    time_five_minutes(60)
    sys.stdout.flush()
    os._exit(0)
