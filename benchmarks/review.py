"""Measures how soon a decision shows, and what the overlays cost, on synthetic takes of two lengths."""

import os
import time
from collections.abc import Callable, Iterable
from typing import Any

import bpy
import numpy as np
from runner import corrected_runner

import truetake
from truetake.core.progress import finish
from truetake.panels.plots import chart_of
from truetake.scene.correction import jobs
from truetake.scene.datablocks.memory import forget_all
from truetake.scene.review import warming
from truetake.scene.review.playback import Playback


def show(label: str, job: Callable[[Any], object], cases: Iterable[Any]) -> None:
    times_ms = []
    for case in cases:
        start_s = time.perf_counter()
        job(case)
        times_ms.append(1000 * (time.perf_counter() - start_s))
    print(f"  {label:<42} median {np.median(times_ms):7.1f} ms, worst {max(times_ms):7.1f}", flush=True)


def measure(duration_s: float) -> None:
    armature = corrected_runner(duration_s)
    stored, scene = armature.truetake, bpy.context.scene
    print(f"{duration_s:g} s, {len(stored.impacts)} impacts, 3 sensors:")
    some = stored.impacts[len(stored.impacts) // 2 - 7 :][:14]
    show("a new weight, solved and keyed", lambda impact: setattr(impact, "weight", 1.5), some)

    def decide_and_pose(impact: Any) -> None:
        impact.weight = 1
        scene.frame_set(9)

    show("the same, until Blender has posed the rig", decide_and_pose, some)
    show("correcting the whole take again", lambda _: finish(jobs.correct(armature, scene)), [0])
    some = stored.impacts[len(stored.impacts) // 2 - 7 :][:14]
    forget_all()
    show("the first decision after opening", lambda impact: setattr(impact, "weight", 2), some[:1])
    forget_all()
    while warming.advance():
        pass
    show("the same, once it has got ready", lambda impact: setattr(impact, "weight", 2), some[1:2])
    stored.review.plot, joints = "SENSOR", list(Playback(armature, scene).outline.parts.values())

    def overlays(frame: int) -> None:
        scene.frame_current = frame
        chart_of(bpy.context, armature)
        Playback(armature, scene).points_m(joints, [])

    overlays(first := round(some[0].frame))
    show("a frame of plot and ghost, without drawing", overlays, range(first, first + 240))


if __name__ == "__main__":
    truetake.register()
    measure(6.5)
    measure(600)
    os._exit(0)  # Blender's module can hang as Python shuts down
