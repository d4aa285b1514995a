"""Soft tissue beside Blender's Soft Body modifier, on the synthetic runner at 24 fps: in time, and in what it feels."""

import json
import os
import time

import bpy
import numpy as np
from runner import corrected_runner

import truetake
from truetake.core.arrays import Floats
from truetake.core.demo.choreography import LANDING_S, RUN_S
from truetake.core.progress import finish
from truetake.scene.body.skins import coordinates, read_flesh, set_weights
from truetake.scene.take.reading import open_take
from truetake.scene.take.results import show_result, show_source
from truetake.scene.tissue import simulating as tissue

FPS, DURATION_S = 24, 8.0
FRAMES = range(round(2.2 * FPS), round((LANDING_S + 0.5) * FPS))  # Soft Body is too slow for the whole take
STRETCHES_S = {"running": (2.6, RUN_S[1] - 0.2), "a jump's landing": (LANDING_S - 0.05, LANDING_S + 0.45)}


def skin_m(body: bpy.types.Object) -> Floats:
    places_m = []
    for frame in FRAMES:
        bpy.context.scene.frame_set(frame)
        places_m.append(coordinates(body.evaluated_get(bpy.context.evaluated_depsgraph_get()).data.vertices))
    return np.array(places_m)


def add_soft_body(body: bpy.types.Object, softness: Floats) -> bpy.types.Modifier:
    """With goal springs and damping as near to the tissue's as it allows. Its spring is g / (1 - g), g the goal⁴."""
    mass, rate_rad_s, damping = 0.01, 2 * np.pi * 8, 0.14
    springs = mass * rate_rad_s**2 / np.maximum(softness, 1e-9)
    set_weights(
        body.vertex_groups.new(name="Goal"), np.arange(len(springs)), np.round((springs / (1 + springs)) ** 0.25, 5)
    )
    modifier = body.modifiers.new("Soft Body", "SOFT_BODY")
    settings = modifier.settings
    settings.vertex_group_goal, settings.goal_default, settings.goal_spring = body.vertex_groups[-1].name, 1, 0.999
    settings.mass, settings.friction, settings.goal_friction = mass, 0, 2 * damping * rate_rad_s * mass / 0.1
    settings.effector_weights.gravity, settings.error_threshold = 0, 0.001
    modifier.point_cache.frame_start = FRAMES[0]
    return modifier


def compare() -> None:
    armature, scene = corrected_runner(DURATION_S, FPS), bpy.context.scene
    body, take = tissue.give_body(armature, scene), open_take(armature, scene)
    flesh = read_flesh(armature, scene, take.rig, take.parts)[0]
    shares = flesh.areas_m2 * (flesh.softness > 0) / (flesh.areas_m2 @ flesh.softness**2)

    def both(*, soft_body: bool = False) -> Floats:
        """(source or result, frames, vertices, 3)."""
        skins_m = []
        for show in (show_source, show_result):
            show(armature)
            modifier = soft_body and add_soft_body(body, flesh.softness)  # afresh, or it would replay its cache
            skins_m.append(skin_m(body))
            if modifier:
                body.modifiers.remove(modifier)
        return np.array(skins_m)

    def tell(label: str, took_s: float, simulated_s: float, swings_m: Floats) -> None:
        print(f"{label}: {took_s / (2 * simulated_s):.2f} s for each second of motion")
        times_s = (np.array(FRAMES) - 1) / FPS
        sizes_cm = 100 * np.sqrt(np.sum(swings_m**2, axis=-1) @ shares)
        for name, (start_s, end_s) in STRETCHES_S.items():
            before, after = sizes_cm[:, (times_s >= start_s) & (times_s <= end_s)].max(axis=1)
            print(f"  {name:<14} {before:.2f} cm, then {after:.2f} cm: {after / before - 1:+.0%}", flush=True)

    print(f"{len(flesh.vertices_m)} vertices, {DURATION_S:g} s, seen at the frames of a {FPS} fps scene")
    plain_m, start_s = both(), time.perf_counter()
    finish(tissue.simulate(armature, scene))
    tell("TrueTake", time.perf_counter() - start_s, DURATION_S, both() - plain_m)
    print(f"  the shape keys keep {json.loads(armature.truetake.tissue.report)['share_kept']:.1%}")
    armature.truetake.tissue.onto = "bones"
    finish(tissue.simulate(armature, scene))
    print(f"  jiggle bones keep {json.loads(armature.truetake.tissue.report)['share_kept']:.1%}")
    tissue.remove_tissue(armature, scene)
    start_s = time.perf_counter()
    swings_m = both(soft_body=True) - plain_m
    tell("Soft Body", time.perf_counter() - start_s, len(FRAMES) / FPS, swings_m)


if __name__ == "__main__":
    truetake.register()
    compare()
    os._exit(0)  # Blender's module can hang as Python shuts down
