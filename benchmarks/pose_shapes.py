"""Pose shapes beside plain skinning, on poses that they never saw. Blender's Corrective Smooth makes the examples."""

import json
import os
import time

import bpy
import numpy as np
from mathutils import Quaternion

import truetake
from truetake.core.arrays import Floats
from truetake.core.demo.performance import performance
from truetake.core.motion.keys import Timeline
from truetake.scene.animation.building import build_take
from truetake.scene.body.generated import add_body
from truetake.scene.body.pose_sculpts import add_example
from truetake.scene.body.pose_shapes import learn_pose_shapes
from truetake.scene.body.pose_skinning import shown_vertices
from truetake.scene.exchange.files import empty_scene
from truetake.scene.take.reading import measure

UNSEEN = 20
RANGES_DEG = {  # of a rotation vector in the world's axes, on the left side
    "thigh": ((-100, -35, -25), (20, 10, 25)),
    "shin": ((0, 0, 0), (130, 0, 0)),
    "upper_arm": ((-60, -50, -60), (40, 50, 30)),
    "chest": ((-15, -15, -25), (30, 15, 25)),
}


def strike_pose(armature: bpy.types.Object, seed: int) -> None:
    random, (rig, parts, _) = np.random.default_rng(seed), measure(armature, bpy.context.scene)
    for part, joint in sorted(parts.items()):
        bone, kind = armature.pose.bones[rig.skeleton.names[joint]], part.partition(".")[0]
        if kind == "forearm":
            axis = np.cross(bone.bone.tail_local - bone.bone.head_local, (0, -1, 0))
            turn = axis / np.linalg.norm(axis) * random.uniform(0, 130)
        elif kind in RANGES_DEG:
            turn = random.uniform(*RANGES_DEG[kind]) * ((1, -1, -1) if part.endswith(".R") else 1)
        else:
            continue
        bone.rotation_quaternion = Quaternion(np.radians(turn) @ np.array(bone.bone.matrix_local)[:3, :3])


def smoothed_m(body: bpy.types.Object) -> Floats:
    modifier = body.modifiers.new("Truth", "CORRECTIVE_SMOOTH")
    modifier.factor, modifier.iterations = 1.0, 40
    vertices_m = shown_vertices(body)
    body.modifiers.remove(modifier)
    return vertices_m


def trial(count: int, preserve_volume: bool) -> dict[str, object]:
    scene = empty_scene()
    armature = build_take("Rig", performance(), Timeline(1, 60, 1))
    armature.animation_data_clear()
    body, truths_m = add_body(armature, scene), []
    body.modifiers[0].use_deform_preserve_volume = preserve_volume
    for seed in range(UNSEEN + count):
        strike_pose(armature, seed)
        truths_m.append(smoothed_m(body))
        if seed >= UNSEEN:
            add_example(armature, scene).data.vertices.foreach_set("co", truths_m[-1].ravel())

    def unseen() -> dict[str, float]:
        misses_m, spent_s = [], 0.0
        for seed in range(UNSEEN):
            strike_pose(armature, seed)
            started_s = time.perf_counter()
            misses_m.append(np.linalg.norm(shown_vertices(body) - truths_m[seed], axis=1))
            spent_s += time.perf_counter() - started_s
        figures = np.sqrt(np.mean(np.square(misses_m))), np.percentile(misses_m, 99), spent_s / UNSEEN
        return dict(zip(("rms_mm", "p99_mm", "pose_ms"), np.round(np.multiply(1000, figures), 2), strict=True))

    plain, started_s = unseen(), time.perf_counter()
    sentence, learning_s = learn_pose_shapes(armature, scene), round(time.perf_counter() - started_s, 1)
    sizes = {"vertices": len(body.data.vertices), "keys": len(body.data.shape_keys.key_blocks) - 1}
    return {"says": sentence, "plain": plain, "learned": unseen(), "learning_s": learning_s, **sizes}


if __name__ == "__main__":
    truetake.register()
    for examples, preserves in ((5, False), (10, False), (30, False), (30, True)):
        print(json.dumps({"preserve_volume": preserves, **trial(examples, preserves)}), flush=True)
    os._exit(0)
