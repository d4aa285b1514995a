"""Rigs to test on, and Blender's own word on where their bones are."""

import bpy
import numpy as np
import synthetic

from truetake.core.motion.keys import Timeline
from truetake.scene.animation.actions import assigned_clip
from truetake.scene.animation.building import build_take
from truetake.scene.animation.curves import points
from truetake.scene.correction import jobs
from truetake.scene.exchange.importing import set_fps
from truetake.scene.stored.selection import choose_steps


def runner(scene, parts=("pelvis", "foot.L"), first_frame=1, fps=60, steps=("impacts",)):
    set_fps(scene, fps)
    armature = build_take("Runner", synthetic.take(), Timeline(first_frame, fps, fps / 60))
    choose_steps(armature.truetake, steps)
    for part in parts:
        jobs.add_logs(armature, scene, [synthetic.worn(part).sensor.log], part)
    return armature


def evaluated(armature, bone, frames):
    """(frames, 4, 4) world matrices."""
    matrices = []
    for frame in frames:
        bpy.context.scene.frame_set(int(frame // 1), subframe=frame % 1)
        matrices.append(armature.matrix_world @ armature.pose.bones[bone].matrix)
    return np.array(matrices)


def keys_of(clip):
    return {(curve.data_path, curve.array_index): points(curve).tobytes() for curve in clip.curves}


def snapshot(armature=None):
    """Everything that a refusal must leave alone."""
    scene, clip = bpy.context.scene, armature and assigned_clip(armature)
    names = [sorted(each.keys()) for each in (bpy.data.objects, bpy.data.actions, bpy.data.meshes, bpy.data.armatures)]
    timing = (scene.render.fps, scene.render.fps_base, scene.frame_start, scene.frame_end, scene.frame_current)
    return names, timing, clip and (clip.action.name, keys_of(clip))
