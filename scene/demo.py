"""Builds the synthetic demo, a runner with sensors and a rough take of the same run, and corrects them as any other."""

import bpy
import numpy as np

from ..core import progress
from ..core.demo.performance import performance
from ..core.demo.recording import captured, random_calibration, recorded, roughened
from ..core.motion.keys import Timeline
from ..core.motion.motion import Motion
from ..core.motion.parts import find_parts
from ..core.motion.signals import lowpass
from ..core.progress import Work, computed, finish
from ..core.sensors.site import Site
from ..core.step import Report
from ..core.tissue.settings import BUILDS
from .animation.building import build_take
from .correction import jobs
from .datablocks import stage
from .datablocks.views import EXAMPLE
from .exchange.importing import set_fps
from .review.revising import latest_report
from .stored.selection import MAIN_RIG
from .stored.sensors import add_sensor
from .tissue import simulating as tissue
from .tissue import twins

_FPS, _SENSOR_RATE_HZ = 60, 400
_ROUGH_FPS, _ROUGH_DETAIL_HZ, _APART_M = 30, 12.0, 1.4
_WATCHED_M = np.array([0, 1.6, 1.2])  # off the middle, for the sidebar
_LEVERS_M = {"pelvis": (0.0, 0.115, 0.03), "foot.L": (0.0, -0.08, 0.015), "foot.R": (0.0, -0.08, 0.015)}


def build_demo(scene: bpy.types.Scene) -> Report:
    """`scene` must be empty and the current one."""
    return finish(building_demo(scene))


def building_demo(scene: bpy.types.Scene) -> Work[Report]:
    """As `build_demo`, with progress."""
    truth, random = (yield from computed(performance, "Making a runner")), np.random.default_rng(0)
    scene[EXAMPLE] = scene.get(EXAMPLE, "")
    take, timeline = captured(truth, _FPS), Timeline(1, _FPS)
    set_fps(scene, _FPS)
    scene.frame_start, scene.frame_end, scene.sync_mode = 1, len(take.quats), "FRAME_DROP"
    yield from progress.stage(_add_rough_take(truth, scene), 0.05, 0.35)
    armature = build_take("Synthetic runner", take, timeline)
    scene[MAIN_RIG] = armature.name
    for name, value in BUILDS["heavy"].items():
        setattr(armature.truetake.tissue, name, value)
    yield from progress.stage(tissue.giving_body(armature, scene), 0.35, 0.45)
    stage.add_track(-take.offsets_m[-1, 0, 1])
    stage.add_light(scene)
    watched_m = lowpass(take.offsets_m[:, 0] * [0, 1, 0], 0.8, _FPS, order=2) + _WATCHED_M
    stage.add_camera(
        scene, timeline.sample_frames(len(watched_m)), watched_m, "TrueTake demo: synthetic motion and sensors"
    )
    for place, words in enumerate(("With sensors", "Corrected", "Rough take")):
        stage.add_label(scene.camera, words, np.array([0, place * _APART_M, 2.2]) - _WATCHED_M)
    jobs.examine(armature, scene)
    parts = find_parts(truth.skeleton)
    for part, lever_m in _LEVERS_M.items():
        calibration = random_calibration(np.array(lever_m), random)
        log = recorded(truth, Site(parts[part]), calibration, f"synthetic {part}", _SENSOR_RATE_HZ, random)
        add_sensor(armature, part, truth.skeleton.names[parts[part]], log)
    yield from progress.stage(jobs.correct(armature, scene), 0.45, 0.6)
    yield from progress.stage(tissue.simulate(armature, scene), 0.6, 1.0)
    return latest_report(armature, scene)


def _add_rough_take(truth: Motion, scene: bpy.types.Scene) -> Work[None]:
    """Corrected, with a copy behind it that plays the source."""
    clean = captured(truth, _ROUGH_FPS, _ROUGH_DETAIL_HZ)
    take = roughened(clean, find_parts(truth.skeleton), np.random.default_rng(1))
    armature = build_take("Synthetic rough take", take, Timeline(1, _FPS, _FPS / _ROUGH_FPS))
    armature.location.y = _APART_M
    bpy.context.view_layer.update()
    yield from progress.stage(tissue.giving_body(armature, scene), 0.0, 0.3)
    yield from progress.stage(jobs.correct(armature, scene), 0.3, 1.0)
    twins.add_twin(armature, scene, (0.0, _APART_M, 0.0))
