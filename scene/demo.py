"""Builds the synthetic demo and corrects it as any other take."""

import bpy
import numpy as np

from ..core.demo.performance import performance
from ..core.demo.recording import captured, random_calibration, recorded
from ..core.motion.keys import Timeline
from ..core.motion.parts import find_parts
from ..core.motion.signals import lowpass
from ..core.progress import finish
from ..core.sensors.site import Site
from ..core.step import Report
from ..core.tissue.settings import BUILDS
from .animation.building import build_take
from .correction import jobs
from .datablocks import stage
from .exchange.importing import set_fps
from .review.revising import latest_report
from .stored.sensors import add_sensor
from .tissue import simulating as tissue

_FPS, _SENSOR_RATE_HZ = 60, 400
_LEVERS_M = {"pelvis": (0.0, 0.115, 0.03), "foot.L": (0.0, -0.08, 0.015), "foot.R": (0.0, -0.08, 0.015)}


def build_demo(scene: bpy.types.Scene) -> Report:
    """`scene` must be empty and the current one."""
    truth, random = performance(), np.random.default_rng(0)
    take, timeline = captured(truth, _FPS), Timeline(1, _FPS)
    set_fps(scene, _FPS)
    scene.frame_start, scene.frame_end, scene.sync_mode = 1, len(take.quats), "FRAME_DROP"
    armature = build_take("Synthetic runner", take, timeline)
    armature.data.display_type = "STICK"
    for name, value in BUILDS["heavy"].items():
        setattr(armature.truetake.tissue, name, value)
    tissue.give_body(armature, scene)
    stage.add_track(-take.offsets_m[-1, 0, 1])
    stage.add_light(scene)
    watched_m = lowpass(take.offsets_m[:, 0] * [0, 1, 0], 0.8, _FPS, order=2) + np.array([0, 0, 1.1])
    stage.add_camera(
        scene, timeline.sample_frames(len(watched_m)), watched_m, "TrueTake demo: synthetic motion and sensors"
    )
    jobs.examine(armature, scene)
    parts = find_parts(truth.skeleton)
    for part, lever_m in _LEVERS_M.items():
        calibration = random_calibration(np.array(lever_m), random)
        log = recorded(truth, Site(parts[part]), calibration, f"synthetic {part}", _SENSOR_RATE_HZ, random)
        add_sensor(armature, part, truth.skeleton.names[parts[part]], log)
    finish(jobs.correct(armature, scene))
    finish(tissue.simulate(armature, scene))
    return latest_report(armature, scene)
