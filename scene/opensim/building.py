"""Builds one trial: the rig, its skin, and the colours, paths, markers and forces that move with it."""

from collections.abc import Mapping
from functools import partial
from math import ceil
from pathlib import Path

import bpy
import numpy as np

from ...core.motion.keys import Timeline
from ...core.motion.parts import find_parts, limb
from ...core.opensim.activity import influences
from ...core.opensim.settings import PLUMPNESS, MuscleSettings
from ...core.opensim.stature import height_m
from ...core.opensim.trial import Trial, read_trial
from ...core.progress import Progress, Work, computed, finish, stage
from ..animation.building import activate, build_take
from ..correction.jobs import examine
from ..datablocks.meshes import material
from ..datablocks.rollback import all_or_nothing
from ..exchange.importing import is_timed, timeline_at
from . import glow
from .flipbooks import flipbook
from .legend import add_legend
from .skins import Clothed, generated_skin, users_skin
from .styling import restyle

_GLYPH_COLOURS = {"forces": (0.05, 0.55, 0.9), "markers": (0.1, 0.75, 0.7)}


def import_trial(
    files: Mapping[str, Path], scene: bpy.types.Scene, settings: MuscleSettings, plumpness: float = PLUMPNESS
) -> bpy.types.Object:
    """`files` has the keys of `FILES`. A scene with nothing animated takes the motion's rate."""
    return finish(add_trial(read_trial(files), files.get("skin"), scene, settings, plumpness))


def add_trial(
    trial: Trial, skin: Path | None, scene: bpy.types.Scene, settings: MuscleSettings, plumpness: float = PLUMPNESS
) -> Work[bpy.types.Object]:
    """As `import_trial`, once the files are read. It leaves the playhead where the muscles first show."""
    keeps_rate = any(map(is_timed, scene.objects))
    model, rate_hz = trial.rest.model, trial.motion.rate_hz
    with all_or_nothing(scene):
        timeline = timeline_at(scene, rate_hz, keeps_rate=keeps_rate)
        armature = build_take(
            model.name, trial.motion, timeline, timeline.first_frame + trial.key_frames * timeline.step_frames
        )
        armature.data.display_type, armature.truetake.unit, stored = "STICK", "m", armature.truetake.opensim
        yield Progress(0.2, "Shaping the body")
        clothed, said, notes = _clothe(armature, scene, trial, skin, plumpness)
        if model.muscles:
            yield from _add_muscles(armature, scene, trial, clothed, timeline, settings)
        for name, glyphs in trial.glyphs.items():
            shape = _join(flipbook(name.title(), glyphs.vertices_m, timeline, faces=glyphs.faces), armature)
            shape.data.materials.append(material(name.title(), _GLYPH_COLOURS[name]))
            shape.color = (*_GLYPH_COLOURS[name], 1.0)  # for a viewport that shows the muscles' colours
        last_frame = ceil(timeline.first_frame + (trial.frame_count - 1) * timeline.step_frames - 1e-3)
        scene.frame_end = max(last_frame, scene.frame_end) if keeps_rate else last_frame
        activate(armature)
        examine(armature, scene)
    if trial.activations is not None:
        scene.frame_set(ceil(timeline.first_frame + trial.activations.any(axis=1).argmax() * timeline.step_frames))
    duration_s = trial.key_frames[-1] / rate_hz
    stored.summary = f"{len(model.joints)} bodies and {len(model.muscles)} muscles, for {duration_s:.2f} s. {said}"
    stored.notes = "\n".join([*trial.notes, *notes])
    return armature


def _clothe(
    armature: bpy.types.Object, scene: bpy.types.Scene, trial: Trial, skin: Path | None, plumpness: float
) -> tuple[list[Clothed], str, list[str]]:
    rest, parts = trial.rest, find_parts(trial.rest.skeleton)
    if "pelvis" not in parts or not all(limb(parts, "legs", side) for side in "LR"):
        return [], "It has no pelvis with two legs to put a skin on.", []
    tall_m, told_by = height_m(rest, parts)
    said = f"The body is {tall_m:.2f} m tall, by {told_by}."
    if skin is None:
        return generated_skin(armature, scene, rest, parts, tall_m, plumpness), said, []
    clothed, notes = users_skin(skin, armature, scene, rest, parts, tall_m)
    return clothed, said, notes


def _add_muscles(
    armature: bpy.types.Object,
    scene: bpy.types.Scene,
    trial: Trial,
    clothed: list[Clothed],
    timeline: Timeline,
    settings: MuscleSettings,
) -> Work[None]:
    stored, muscles, parts = armature.truetake.opensim, trial.rest.model.muscles, find_parts(trial.rest.skeleton)
    for muscle in muscles:
        item = stored.muscles.add()
        item.name, item.max_force_n = muscle.name, muscle.max_force_n
    stored.activations = glow.activations_object(
        np.zeros((1, len(muscles))) if trial.activations is None else trial.activations, timeline
    )
    stored.paths = _join(
        glow.paths_object(trial.paths_m, timeline, stored.activations, glow.activity_material("Muscle Paths")), armature
    )
    stored.paths.show_in_front = True
    if trial.activations is not None and clothed:
        stored.surface = glow.activity_material("Muscle Activity")
        for owner, vertices_m, weights in clothed:
            reaching = partial(influences, vertices_m, weights, trial.rest, parts, settings.reach_cm / 100)
            shares = yield from stage(computed(reaching, "Laying the muscles"), 0.6, 1.0)
            glow.colour_skin(owner, shares, stored.activations, stored.surface)
        stored.legend = add_legend(armature, trial.rest.skeleton.names[parts["pelvis"]], scene.camera)
    stored.normaliser_n, stored.show_paths = settings.normaliser_n, not clothed
    restyle(stored)


def _join(member: bpy.types.Object, armature: bpy.types.Object) -> bpy.types.Object:
    member.parent = armature
    armature.users_collection[0].objects.link(member)
    return member
