"""Writes what a rig plays as BVH, FBX, glTF or Alembic, at a rate that keeps its impacts."""

from collections.abc import Generator, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import bpy
import numpy as np

from ...core.conventions import MOST_SAMPLES
from ...core.engines import ENGINES
from ...core.errors import TrueTakeError
from ...core.exporting import full_rate_hz, rate_warnings
from ...core.formats.bvh_writing import write_bvh
from ...core.formats.gltf import Gltf
from ...core.motion.keys import Timeline
from ...core.progress import Blocking, Work, computed, finish, stage
from ..animation.actions import Clip, play_in_strip
from ..animation.rigs import control_rig
from ..animation.stack import SOURCE
from ..take.played import keys_of
from ..take.reading import RigTake, open_take
from ..take.results import playing_clip, report_of_playing, show_result, show_source, shows_result, source_clip
from ..take.versions import switch
from .foreign import check_add_on, last_line
from .skin_check import skin_warnings
from .stretching import stretched

_GLTF_WEIGHTS = 4


class Export(NamedTuple):
    """What to write, as `export_take` is told it."""

    armature: bpy.types.Object
    scene: bpy.types.Scene
    path: Path
    rate_hz: float | None = None
    engine: str | None = None
    others: Sequence[bpy.types.Action] = ()


def export_take(
    armature: bpy.types.Object,
    scene: bpy.types.Scene,
    path: Path,
    rate_hz: float | None = None,
    *,
    engine: str | None = None,
    others: Sequence[bpy.types.Action] = (),
) -> list[str]:
    """Writes what plays, and the `others` of its takes, each as its latest result. It returns warnings.

    With no `rate_hz`, that is the take's own, doubled as often as its impacts need.
    """
    return finish(exporting(Export(armature, scene, path, rate_hz, engine, others)))


def exporting(asked: Export) -> Work[list[str]]:
    """As `export_take`, with progress up to where one of Blender's own exporters takes over."""
    armature, scene, path, rate_hz, engine, others = asked
    playing, suffix = _playing(armature, scene), path.suffix.lower()
    if others and suffix in (".bvh", ".abc"):
        raise TrueTakeError(f"A {suffix} file holds one clip: export several as .fbx or .glb.")
    report, full_hz = report_of_playing(armature), _full_rate_hz(playing)
    take, warnings = _resampled(playing, rate_hz or full_hz), []
    if suffix == ".bvh":
        motion, stored = (yield from stage(take.reading_motion(), 0.0, 0.5)), armature.truetake
        take.check_rigid(range(len(take.rig.skeleton.names)))
        writing = partial(write_bvh, motion, path, stored.file_unit_m or take.rig.unit_m, stored.file_up or "y")
        yield from stage(computed(writing, "Writing"), 0.5, 1.0)
    elif not armature.visible_get():
        raise TrueTakeError(f"'{armature.name}' is hidden, and Blender exports only what it can select: unhide it.")
    else:
        yield Blocking(0.0, "Blender is exporting")
        try:
            if suffix == ".abc":
                with stretched(take, scene):
                    _export_alembic(take, path)
            else:
                export = _export_fbx if suffix == ".fbx" else _export_gltf
                warnings = export(take, scene, path, engine, _visited(armature, scene, others, rate_hz))
        except RuntimeError as error:
            raise OSError(last_line(error)) from error
    return warnings + rate_warnings(
        report, rate_hz, full_hz, lambda hz: _resampled(playing, hz, from_reference=False).read_motion()
    )


def exported_frames(armature: bpy.types.Object, scene: bpy.types.Scene, rate_hz: float | None) -> int:
    """How many frames an export would have."""
    playing = _playing(armature, scene)
    return _resampled(playing, rate_hz or _full_rate_hz(playing)).count


def clip_name(clip: Clip) -> str:
    """A result goes out under the name of the take that it came from."""
    action = clip.action
    while action.get(SOURCE) is not None:
        action = action[SOURCE]
    return str(action.name)


def _playing(armature: bpy.types.Object, scene: bpy.types.Scene) -> RigTake:
    source, clip = open_take(armature, scene), playing_clip(armature)
    assert clip is not None, "open_take has checked it"
    return replace(source, source=clip, keys=keys_of(armature, scene, clip, of_result=shows_result(armature)))


def _full_rate_hz(take: RigTake) -> float:
    return full_rate_hz(report_of_playing(take.armature), take.timeline.fps / take.timeline.step_frames)


def _visited(
    armature: bpy.types.Object, scene: bpy.types.Scene, others: Sequence[bpy.types.Action], rate_hz: float | None
) -> Generator[RigTake, None, None]:
    """Plays each in turn, and then the first again."""
    first, was_result = source_clip(armature).action, shows_result(armature)
    try:
        for action in others:
            switch(armature, action)
            yield _resampled(take := _playing(armature, scene), rate_hz or _full_rate_hz(take))
    finally:
        if others:
            switch(armature, first)
            (show_result if was_result else show_source)(armature)


def _export_gltf(
    take: RigTake, scene: bpy.types.Scene, path: Path, engine: str | None, others: Generator[RigTake, None, None]
) -> list[str]:
    check_add_on(bpy.ops.export_scene, "gltf", "glTF 2.0 format")
    warnings = []

    def exported(own: RigTake, binary: Path) -> Gltf:
        rate_hz = own.timeline.fps / own.timeline.step_frames
        with stretched(own, scene, whole_hz := max(round(rate_hz), 1)):  # the exporter gets any other rate wrong
            bpy.ops.export_scene.gltf(
                filepath=str(binary),
                export_format="GLB",
                use_selection=True,
                use_active_scene=True,  # or what is selected in other scenes goes along
                export_animation_mode="SCENE",  # what plays; the other modes mix in the rig's other actions
                export_anim_scene_split_object=False,
                export_frame_range=True,
                export_optimize_animation_size=False,
                export_def_bones=bool(engine or control_rig(own.armature)),
            )
            if own is take:
                warnings.extend(skin_warnings(own.armature, scene, own.unit.length_m, _GLTF_WEIGHTS))
        (gltf := Gltf.read(binary)).name_clip(clip_name(own.source), whole_hz / rate_hz)
        return gltf

    with TemporaryDirectory() as folder, closing(others):
        whole = exported(take, binary := Path(folder, "clip.glb"))
        for other in others:
            whole.add_clips(exported(other, binary))
    if take.unit.length_m != 1:
        whole.scale(take.unit.length_m)
    whole.write(path)
    return warnings


def _export_fbx(
    take: RigTake, scene: bpy.types.Scene, path: Path, engine: str | None, others: Generator[RigTake, None, None]
) -> list[str]:
    check_add_on(bpy.ops.export_scene, "fbx", "FBX format")
    armature, rate_hz = take.armature, take.timeline.fps / take.timeline.step_frames
    with ExitStack() as undoing:
        clips = {}
        with closing(others):
            for other in others:  # an FBX has one rate
                with stretched(_resampled(_playing(armature, scene), rate_hz), scene) as retimed:
                    clips[clip_name(other.source)] = copy = retimed.copy("Export")
                undoing.callback(bpy.data.actions.remove, copy.action)
        own = undoing.enter_context(stretched(take, scene))
        for name, clip in ({clip_name(take.source): own} | clips).items() if clips else ():
            undoing.callback(
                armature.animation_data.nla_tracks.remove, track := armature.animation_data.nla_tracks.new()
            )
            play_in_strip(track, clip).name = name
        undoing.callback(setattr, scene, "name", scene.name)
        scene.name = clip_name(take.source)  # the exporter names a lone clip after it
        options = {
            "use_selection": True,
            "add_leaf_bones": False,
            "use_armature_deform_only": bool(engine or control_rig(armature)),
            # A rig in centimetres goes out in FBX's own centimetres, and any other states that it is in metres.
            "apply_scale_options": "FBX_SCALE_NONE" if np.isclose(take.rig.unit_m, 0.01) else "FBX_SCALE_ALL",
            "bake_anim_use_all_actions": False,
            "bake_anim_use_nla_strips": bool(clips),
            "bake_anim_simplify_factor": 0,
        }
        bpy.ops.export_scene.fbx(filepath=str(path), **options | (ENGINES[engine].fbx if engine else {}))
        return skin_warnings(armature, scene, take.unit.length_m, None)


def _resampled(take: RigTake, rate_hz: float, *, from_reference: bool = True) -> RigTake:
    old = take.timeline
    skipped = old.step_frames * (take.has_reference_pose and from_reference)
    count = int(((take.count - 1) * old.step_frames + skipped) / old.fps * rate_hz + 1e-3) + 1
    if not 2 <= count <= MOST_SAMPLES:
        raise TrueTakeError(f"At {rate_hz:g} fps the take would have {count:,} frames: choose another rate.")
    return replace(take, timeline=Timeline(old.first_frame - skipped, old.fps, old.fps / rate_hz), count=count)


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
