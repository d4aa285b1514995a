"""Retimes a rig's animation for as long as an exporter runs."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import bpy

from ..animation import curves
from ..animation.actions import Clip, assign, assigned_clip
from ..animation.obstacles import influences
from ..animation.tissue_tracks import carriers, tracks
from ..take.played import PlayedKeys
from ..take.reading import RigTake, scene_fps
from ..take.results import tried
from .importing import set_fps


@contextmanager
def stretched(take: RigTake, scene: bpy.types.Scene, rate_hz: float | None = None) -> Iterator[Clip]:
    """Exporters and the programs that read their files go by whole frames, so for a moment every sample is one.

    It gives the clip that plays meanwhile. `rate_hz` is what the scene is to claim, if not the true rate.
    """
    armature, layer, timeline = take.armature, bpy.context.view_layer, take.timeline
    timing = (scene.render.fps, scene.render.fps_base, scene.frame_start, scene.frame_end, scene.frame_current)
    selected = list(layer.objects.selected)
    # Shape keys, the tissue and whatever carries or constrains the rig must keep in step with it.
    others = [
        (each, clip) for each in (*carriers(armature)[1:], *influences(armature)) if (clip := assigned_clip(each))
    ]
    stand_ins = [(each, clip, clip.copy(f"{clip.action.name} export")) for each, clip in others]
    name, frames = f"{take.source.action.name} export", timeline.sample_frames(take.count)
    own = (take.keys.flattened(frames, name) if isinstance(take.keys, PlayedKeys) else None) or take.source.copy(name)
    strips = [track.strips[0] for each in carriers(armature) for track in tracks(each)]
    strip_starts = [strip.frame_start for strip in strips]
    heard = [each for each in armature.animation_data.nla_tracks if not each.mute and each not in tracks(armature)]
    trying = ExitStack()
    try:
        for curve in (curve for clip in (own, *(each[2] for each in stand_ins)) for curve in clip.curves):
            curves.retime(curve, timeline.first_frame, 0, 1 / timeline.step_frames, snaps=False)
        for carrier, _, copy in stand_ins:
            assign(carrier, copy)
        trying.enter_context(tried(armature, own, {}))
        armature.animation_data.use_nla = True  # for the tissue
        for track in heard:
            track.mute = True
        for strip, first_frame in zip(strips, strip_starts, strict=True):
            strip.scale = 1 / timeline.step_frames
            strip.frame_start_ui = (first_frame - timeline.first_frame) / timeline.step_frames
        set_fps(scene, rate_hz or scene_fps(scene) / timeline.step_frames)
        scene.frame_start, scene.frame_end = 0, take.count - 1
        for each in layer.objects:
            each.select_set(each == armature or (each.type == "MESH" and each.find_armature() == armature))
        yield own
    finally:
        for track in heard:
            track.mute = False
        trying.close()
        bpy.data.actions.remove(own.action)
        for carrier, clip, copy in stand_ins:
            assign(carrier, clip)
            bpy.data.actions.remove(copy.action)
        for strip, first_frame in zip(strips, strip_starts, strict=True):
            strip.scale, strip.frame_start_ui = 1.0, first_frame
        scene.render.fps, scene.render.fps_base, scene.frame_start, scene.frame_end = timing[:4]
        scene.frame_set(timing[4])
        for each in layer.objects:
            each.select_set(each in selected)
