"""A floor, light and camera around a trial, so that a file from the command line renders as it is."""

import bpy
import numpy as np

from ...core.motion.signals import blurred
from ..datablocks.meshes import add_object, material, mesh_of
from ..datablocks.stage import add_following_camera, add_light
from ..take.reading import open_take
from .legend import face

_FROM_M = np.array([2.2, -4.2, 0.5])  # ahead and to the right of a model that faces +x


def add_studio(armature: bpy.types.Object, scene: bpy.types.Scene) -> None:
    take = open_take(armature, scene)
    heads_m = np.array(
        [
            each.positions_m
            for joint, each in take.read_motion().world_at_frames(range(len(take.rig.channels))).items()
            if joint
        ]
    )
    watched_m, lowest_m = blurred(heads_m.mean(axis=0), 0.05, take.timeline.fps), min(float(heads_m[..., 2].min()), 0.0)
    watched_m[:, 2] = watched_m[:, 2].mean() + 0.15 * (armature.truetake.opensim.legend is not None)
    corners_m = [(x, y, lowest_m - 0.01) for x, y in ((-60, -60), (60, -60), (60, 60), (-60, 60))]
    floor = mesh_of("Floor", np.array(corners_m), np.arange(4)[None], material("Floor", (0.05, 0.065, 0.09), 0.9))
    ground = add_object("Floor", floor)
    ground.hide_select, ground.color = True, floor.materials[0].diffuse_color
    add_light(scene, (0.07, 0.09, 0.13))
    size = np.clip(np.ptp(heads_m[:, 0], axis=0).max(), 0.4, 1.0)  # an arm alone is seen from nearer
    camera = add_following_camera(scene, take.timeline.sample_frames(take.count), watched_m, _FROM_M * size)
    camera.data.lens = 36
    if (legend := armature.truetake.opensim.legend) is not None:
        face(legend, camera)
