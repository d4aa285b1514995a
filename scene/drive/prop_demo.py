"""Builds the synthetic example of a prop and a joystick, and drives it as any other rig."""

from typing import Any

import bpy
import numpy as np

from ...core import progress
from ...core.body.figure import figure_skeleton
from ...core.demo.props import RATE_HZ, STILL_AT_S, synthetic_attitudes, synthetic_controls
from ...core.motion.keys import Timeline
from ...core.motion.motion import Motion
from ...core.motion.parts import find_parts
from ...core.motion.rotations import IDENTITY
from ...core.motion.signals import blurred
from ...core.progress import Work, finish
from ...core.props.shape import turned_piece
from ..animation.building import build_take
from ..datablocks import stage
from ..datablocks.views import EXAMPLE
from ..tissue.simulating import giving_body
from . import driving
from .attitudes import add_orientation_sensor, store_attitude
from .controls import store_controls
from .props import add_pieces

_MODES_S = {"Free": 1.0, "Braced": 4.6, "Aiming": 8.3, "Looks away": 9.7, "Walks": 12.0}
_TREES_M = [(-0.15, -9.0), (-4.8, -12.0), (4.0, -13.0), (7.5, -7.0), (-7.0, -5.0), (-9.0, 3.0), (11.0, -11.0)]


def build_prop_demo(scene: bpy.types.Scene) -> dict[str, Any]:
    """`scene` must be empty and the current one."""
    return finish(building_prop_demo(scene))


def building_prop_demo(scene: bpy.types.Scene) -> Work[dict[str, Any]]:
    """As `build_prop_demo`, with progress."""
    skeleton = figure_skeleton()
    rest = Motion(skeleton, RATE_HZ, np.tile(IDENTITY, (1, len(skeleton.names), 1)), skeleton.rest_offsets_m()[None])
    armature = build_take("Synthetic operator", rest, Timeline(1, RATE_HZ))
    bpy.data.actions.remove(armature.animation_data.action)
    scene.sync_mode, scene[EXAMPLE] = "FRAME_DROP", scene.get(EXAMPLE, "")
    yield from progress.stage(giving_body(armature, scene), 0.0, 0.3)
    stored, attitudes, parts = armature.truetake.drive, synthetic_attitudes(), find_parts(skeleton)
    stored.calibrate_at_s, stored.heading, stored.use_prop, stored.use_walk = STILL_AT_S, "compass", True, True
    stored.prop_samples = store_attitude(attitudes.pop("prop"))
    for part, attitude in attitudes.items():
        add_orientation_sensor(stored, part, skeleton.names[parts[part]], [attitude])
    store_controls(stored, synthetic_controls())
    report = yield from progress.stage(driving.drive_from_logs(armature, scene), 0.3, 1.0)
    for name, at_s in _MODES_S.items():
        scene.timeline_markers.new(name, frame=scene.frame_start + round(at_s * RATE_HZ))
    take = driving.read_action(driving.stand(armature, scene), armature.animation_data.action)
    hips = take.skeleton.names.index("Hips")
    watched_m = blurred(take.world_at_frames([hips])[hips].positions_m * [1, 1, 0], 0.5, RATE_HZ) + np.array(
        [0, 0, 0.9]
    )
    frames = scene.frame_start + np.arange(len(watched_m), dtype=float)
    stage.add_camera(scene, frames, watched_m, "TrueTake props: synthetic sensors")
    stage.add_track(4.0)
    stage.add_light(scene)
    _add_trees()
    return report


def _add_trees() -> None:
    """Something to aim at."""
    trunk = ((0.25, 0.14, 0.07), *turned_piece([(0.1, 0), (0.1, 0.8)], 8))
    crown = ((0.1, 0.42, 0.16), *turned_piece([(0, 0.7), (0.7, 0.7), (0.25, 1.5), (0.48, 1.5), (0, 2.5)], 10))
    pieces = [
        (colour, at_m + np.array([x, y, 0]), quads) for x, y in _TREES_M for colour, at_m, quads in (trunk, crown)
    ]
    add_pieces("Trees", pieces).hide_select = True
