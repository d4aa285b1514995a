"""Keys against error, beside the Graph Editor's Decimate.

    python benchmarks/keys.py [TAKE]

The take, or else the synthetic runner, gets editable keys and no other change. The error is the largest of a hand, a
toe or the head at any frame, as Blender plays the curves.
"""

import os
import sys
from pathlib import Path

import bpy
import numpy as np

import truetake
from truetake.core.demo.performance import performance
from truetake.core.demo.recording import captured
from truetake.core.motion.keys import Timeline
from truetake.core.motion.motion import Motion
from truetake.core.progress import finish
from truetake.scene.animation.actions import assign
from truetake.scene.animation.building import build_take
from truetake.scene.correction import jobs
from truetake.scene.exchange.files import empty_scene, load_take
from truetake.scene.take.reading import RigTake, open_take
from truetake.scene.take.results import playing_clip, show_source, source_clip


def show(label: str, take: RigTake, source: Motion) -> None:
    clip = playing_clip(take.armature)
    assert clip is not None, "the take plays"
    ends = [joint for part, joint in take.parts.items() if part.startswith(("hand", "foot", "head"))]
    old, new = (
        each.world_at_frames(ends) for each in (source, take.outline.playing(take.armature, clip).read_motion())
    )
    error_m = max(np.linalg.norm(old[joint].positions_m - new[joint].positions_m, axis=1).max() for joint in ends)
    keys, whole = (sum(len(curve.keyframe_points) for curve in each.curves) for each in (clip, take.source))
    print(f"{label:<28} {keys / whole:6.1%} of the keys, {1000 * error_m:5.1f} mm", flush=True)


def decimate(ratio: float) -> None:
    window = bpy.context.window_manager.windows[0]
    area = window.screen.areas[0]
    area.type = "GRAPH_EDITOR"
    area.spaces.active.dopesheet.show_only_selected = False
    with bpy.context.temp_override(window=window, area=area, region=area.regions[-1]):
        bpy.ops.graph.select_all(action="SELECT")
        bpy.ops.graph.interpolation_type(type="BEZIER")
        bpy.ops.graph.handle_type(type="AUTO")
        bpy.ops.graph.decimate(mode="RATIO", factor=1 - ratio)


if __name__ == "__main__":
    truetake.register()
    if sys.argv[1:]:
        armature = load_take(Path(sys.argv[1]))
    else:
        empty_scene().render.fps = 60
        armature = build_take("Runner", captured(performance(), 60), Timeline(1, 60))
    scene, stored, clip = bpy.context.scene, armature.truetake, source_clip(armature)
    source, stored.editable, stored.smoothing = open_take(armature, scene).read_motion(), True, 0
    for stored.editable_tolerance_mm in (5, 20, 80):
        finish(jobs.correct(armature, scene, ("jitter",)))
        show(f"Editable, {stored.editable_tolerance_mm:g} mm", open_take(armature, scene), source)
    show_source(armature)
    take = open_take(armature, scene)
    for ratio in (0.4, 0.2, 0.1, 0.05):
        assign(armature, clip.copy("Decimated"))
        decimate(ratio)
        show(f"Decimate to {ratio:g}", take, source)
    os._exit(0)
