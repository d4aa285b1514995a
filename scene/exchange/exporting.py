"""Writes what a rig plays as BVH, FBX, glTF or Alembic, at a rate that keeps its impacts."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path

import bpy
import numpy as np

from ...core.conventions import MOST_SAMPLES
from ...core.errors import TrueTakeError
from ...core.exporting import full_rate_hz, rate_warnings
from ...core.formats.bvh_writing import write_bvh
from ...core.formats.gltf import unpack_glb
from ...core.motion.keys import Timeline
from ..animation import curves
from ..animation.actions import assign, assigned_clip
from ..animation.obstacles import influences
from ..animation.tissue_tracks import carriers, tracks
from ..take.played import PlayedKeys, keys_of
from ..take.reading import RigTake, open_take, scene_fps
from ..take.results import playing_clip, report_of_playing, shows_result, tried
from .foreign import check_add_on, last_line
from .importing import set_fps


def export_take(
    armature: bpy.types.Object, scene: bpy.types.Scene, path: Path, rate_hz: float | None = None
) -> list[str]:
    """Returns a warning if `rate_hz` is too low. With none, it is the take's own, doubled as often as impacts need."""
    source, clip = open_take(armature, scene), playing_clip(armature)
    assert clip is not None, "open_take has checked it"
    report = report_of_playing(armature)
    full_hz = full_rate_hz(report, source.timeline.fps / source.timeline.step_frames)
    playing = replace(source, source=clip, keys=keys_of(armature, scene, clip, of_result=shows_result(armature)))
    take = _resampled(playing, rate_hz or full_hz)
    if path.suffix.lower() == ".bvh":
        take.check_rigid(range(len(take.rig.skeleton.names)))
        write_bvh(
            take.read_motion(), path, armature.truetake.file_unit_m or take.rig.unit_m, armature.truetake.file_up or "y"
        )
    else:
        with _stretched(take, scene):
            _run_exporter(take, path)
    return rate_warnings(
        report, rate_hz, full_hz, lambda hz: _resampled(playing, hz, from_reference=False).read_motion()
    )


def _resampled(take: RigTake, rate_hz: float, *, from_reference: bool = True) -> RigTake:
    old = take.timeline
    skipped = old.step_frames * (take.has_reference_pose and from_reference)
    count = int(((take.count - 1) * old.step_frames + skipped) / old.fps * rate_hz + 1e-3) + 1
    if not 2 <= count <= MOST_SAMPLES:
        raise TrueTakeError(f"At {rate_hz:g} fps the take would have {count:,} frames: choose another rate.")
    return replace(take, timeline=Timeline(old.first_frame - skipped, old.fps, old.fps / rate_hz), count=count)


@contextmanager
def _stretched(take: RigTake, scene: bpy.types.Scene) -> Iterator[None]:
    """Exporters and the programs that read their files go by whole frames, so for a moment every sample is one."""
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
        set_fps(scene, scene_fps(scene) / timeline.step_frames)
        scene.frame_start, scene.frame_end = 0, take.count - 1
        for each in layer.objects:
            each.select_set(each == armature or (each.type == "MESH" and each.find_armature() == armature))
        yield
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


def _run_exporter(take: RigTake, path: Path) -> None:
    if not take.armature.select_get():
        raise TrueTakeError(
            f"'{take.armature.name}' is hidden, and Blender exports only what it can select: unhide it."
        )
    try:
        if path.suffix.lower() == ".fbx":
            check_add_on(bpy.ops.export_scene, "fbx", "FBX format")
            bpy.ops.export_scene.fbx(
                filepath=str(path),
                use_selection=True,
                add_leaf_bones=False,
                # A rig in centimetres goes out in FBX's own centimetres, and any other states that it is in metres.
                apply_scale_options="FBX_SCALE_NONE" if np.isclose(take.rig.unit_m, 0.01) else "FBX_SCALE_ALL",
                bake_anim_use_all_actions=False,
                bake_anim_use_nla_strips=False,
                bake_anim_simplify_factor=0,
            )
        elif path.suffix.lower() == ".abc":
            _export_alembic(take, path)
        else:
            check_add_on(bpy.ops.export_scene, "gltf", "glTF 2.0 format")
            bpy.ops.export_scene.gltf(
                filepath=str(path),
                export_format="GLB",
                use_selection=True,
                export_animation_mode="SCENE",  # what plays; the other modes mix in the rig's other actions
                export_anim_scene_split_object=False,
                export_frame_range=True,
                export_optimize_animation_size=False,
            )
            if path.suffix.lower() == ".gltf":
                unpack_glb(path.with_suffix(".glb"), path)
    except RuntimeError as error:
        raise OSError(last_line(error)) from error


def _export_alembic(take: RigTake, path: Path) -> None:
    if not bpy.app.build_options.alembic:
        raise TrueTakeError(
            "This Blender was built without Alembic: use the one from blender.org, or export .fbx or .glb."
        )
    if not any(each.type == "MESH" for each in bpy.context.view_layer.objects.selected):
        raise TrueTakeError("Alembic holds meshes and no bones, and this rig has none: add a body (--body) first.")
    bpy.ops.wm.alembic_export(
        filepath=str(path),
        selected=True,
        start=0,
        end=take.count - 1,
        normals=False,
        as_background_job=False,
        init_scene_frame_range=False,
    )
