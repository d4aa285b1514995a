"""Simulates a rig's soft tissue for its source and its result. The scene changes only after the last yield."""

import json
from collections.abc import Sequence
from math import ceil, log2

import bpy
import numpy as np

from ...core.errors import TrueTakeError
from ...core.progress import Progress, Work, computed, detached, finish, stage
from ...core.report.tissue import tissue_report, tissue_verdict
from ...core.tissue.jiggle import jiggles_of
from ...core.tissue.response import Clock
from ...core.tissue.settings import TissueSettings
from ...core.tissue.shapes import shake
from ..animation.building import activate
from ..animation.tissue_tracks import follow_action
from ..body.generated import put_on, shaping_skin
from ..body.skins import add_softness, read_flesh, skinned_objects
from ..stored.declaring import read_settings
from ..take.reading import RigTake, open_take
from ..take.results import result_clip
from .excitation import drive_of
from .jiggle_bones import add_jiggle_bones, remove_jiggle_bones
from .shapes import add_shapes, remove_shapes
from .twins import add_twin, remove_twin

_KEYS_PER_SWING, _LEAST_KEY_RATE_HZ = 8, 90.0
_APART_M = 1.0


def simulate(armature: bpy.types.Object, scene: bpy.types.Scene) -> Work[str]:
    yield Progress(0.0, "Reading the skin")
    stored, source = armature.truetake.tissue, open_take(armature, scene, every_bone=True)
    settings, result = read_settings(TissueSettings, stored), result_clip(armature)
    if source.count < 4:
        raise TrueTakeError(f"The take has only {source.count} frames, so nothing shakes: use one that moves.")
    if settings.onto == "bones" and (armature.data.library or armature.data.users > 1 or armature.hide_viewport):
        raise TrueTakeError(f"'{armature.name}' cannot be given bones: make it local, a single user and visible.")
    flesh, meshes, notes = read_flesh(armature, scene, source.rig, source.parts)
    takes = [source] if result is None else [source, source.outline.playing(armature, result)]
    joints = np.flatnonzero(flesh.softness @ flesh.weights).tolist() or [0]
    drives = []
    for take in takes:
        yield Progress(0.0, "Reading the take")
        drives.append(drive_of(take, scene, joints))
    work = shake(flesh, source.rig.skeleton, drives, _clock(source, settings), settings)
    shaking = yield from stage(detached(work, "Shaking the flesh"), 0.05, 0.95)
    jiggles = None
    if settings.onto == "bones":
        jiggles = yield from stage(computed(lambda: jiggles_of(flesh, shaking), "Placing bones"), 0.95, 0.95)
    else:
        yield from stage(computed(lambda: shaking.rates, "Making keys"), 0.95, 0.95)
    remove_tissue(armature, scene)
    frames, actions = source.timeline.frames(shaking.times_s), [take.source.action for take in takes]
    if jiggles is not None:
        add_jiggle_bones(armature, source.rig, meshes, jiggles, frames, actions)
    for mesh in meshes if jiggles is None else ():
        add_shapes(mesh, shaking, frames, actions)
    follow_action(armature)
    report = tissue_report(shaking, settings, shaking.share_kept * (jiggles.share_kept if jiggles else 1.0))
    stored.report, stored.verdict, stored.notes = json.dumps(report), tissue_verdict(report), "\n".join(notes)
    stored.is_stale = False
    return str(stored.verdict)


def side_by_side(
    armature: bpy.types.Object, scene: bpy.types.Scene, direction: Sequence[float] = (-1, 0, 0)
) -> Work[str]:
    verdict = yield from simulate(armature, scene)
    add_twin(
        armature,
        scene,
        np.multiply(direction, _APART_M / open_take(armature, scene, every_bone=True).unit.length_m).tolist(),
    )
    return verdict


def give_body(armature: bpy.types.Object, scene: bpy.types.Scene) -> bpy.types.Object:
    """Skins the generated body to the rig, in place of an earlier one and its tissue."""
    return finish(giving_body(armature, scene))


def giving_body(armature: bpy.types.Object, scene: bpy.types.Scene) -> Work[bpy.types.Object]:
    """As `give_body`, with progress."""
    skin = yield from shaping_skin(armature, scene, armature.truetake.tissue.plumpness)
    remove_tissue(armature, scene)  # an earlier body's would be left with no mesh
    return put_on(armature, scene, skin)


def start_painting(armature: bpy.types.Object, scene: bpy.types.Scene) -> None:
    """On the active mesh, or else on the one with the most vertices."""
    take, active = open_take(armature, scene, every_bone=True), bpy.context.view_layer.objects.active
    flesh, meshes, _ = read_flesh(armature, scene, take.rig, take.parts)
    mesh = max(meshes, key=lambda each: (each.owner == active, each.rows.stop - each.rows.start))
    if not mesh.owner.visible_get():
        raise TrueTakeError(f"'{mesh.owner.name}' is hidden: unhide it to paint it.")
    mesh.owner.vertex_groups.active = add_softness(flesh, mesh)
    activate(mesh.owner)
    bpy.ops.object.mode_set(mode="WEIGHT_PAINT")


def remove_tissue(armature: bpy.types.Object, scene: bpy.types.Scene) -> None:
    """A softness that the user has asked for is theirs, and stays."""
    remove_twin(armature)
    for owner in skinned_objects(armature, scene):
        remove_shapes(owner)
    remove_jiggle_bones(armature, scene)
    stored = armature.truetake.tissue
    stored.report = stored.verdict = stored.notes = ""


def _clock(take: RigTake, settings: TissueSettings) -> Clock:
    """On the result's own keys, but for a loop, whose last step must fall on its last frame."""
    timeline, frames = take.timeline, (take.count - 1) * take.timeline.step_frames
    fine = timeline.fine_frames(take.count, take.armature.truetake.detail_hz)
    intervals = max(ceil(frames / fine - 1e-6) if settings.loop else int(frames / fine + 1e-6), 3)
    step_s = (frames / intervals if settings.loop else fine) / timeline.fps
    key_rate_hz = max(_LEAST_KEY_RATE_HZ, _KEYS_PER_SWING * settings.firmness * settings.frequency_hz)
    return Clock(step_s, intervals + 1, 2 ** max(int(log2(1 / (step_s * key_rate_hz))), 0))
