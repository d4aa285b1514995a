"""The synthetic runner that the benchmarks work on."""

from dataclasses import replace

import bpy
import numpy as np

from truetake.core.demo.performance import performance
from truetake.core.demo.recording import captured, looped, random_calibration, recorded
from truetake.core.motion.keys import Timeline
from truetake.core.motion.parts import find_parts
from truetake.core.progress import finish
from truetake.core.sensors.site import Site
from truetake.scene.animation.building import build_take
from truetake.scene.correction import jobs
from truetake.scene.exchange.files import empty_scene
from truetake.scene.exchange.importing import set_fps


def corrected_runner(duration_s: float, fps: int = 60) -> bpy.types.Object:
    truth, random, scene = looped(performance(), duration_s), np.random.default_rng(0), empty_scene()
    set_fps(scene, fps)
    armature = build_take("Runner", captured(truth, 60), Timeline(1, fps, fps / 60))
    for part in ("pelvis", "foot.L", "foot.R"):
        calibration = replace(random_calibration(random.uniform(-0.08, 0.08, 3), random), drift_ppm=0.0)
        log = recorded(truth, Site(find_parts(truth.skeleton)[part]), calibration, part, 400, random)
        jobs.add_logs(armature, scene, [log], part)
        armature.truetake.sensors[-1].offset_s = calibration.offset_s  # a loop would fit in many places
    finish(jobs.correct(armature, scene))
    return armature
