"""Bakes tissue onto new bones. Each borrows weight from its parent, and gives it back when it is removed."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import bpy
import numpy as np
from mathutils import Vector

from ...core.arrays import Floats
from ...core.motion.rotations import to_matrices
from ...core.motion.signals import spline_slopes
from ...core.tissue.jiggle import Jiggles
from ..animation import curves
from ..animation.actions import new_clip
from ..animation.building import activate
from ..animation.rigs import JIGGLE, Rig
from ..animation.tissue_tracks import add_track, remove_tracks
from ..body.skins import SkinnedMesh, group_weights, set_weights, skinned_objects

_LENGTH_M = 0.04


def add_jiggle_bones(
    armature: bpy.types.Object,
    rig: Rig,
    meshes: Sequence[SkinnedMesh],
    jiggles: Jiggles,
    frames: Floats,
    actions: Sequence[bpy.types.Action],
) -> None:
    skeleton, to_armature = rig.skeleton, to_matrices(rig.rest_quat) / rig.unit_m
    parents, names = [skeleton.names[joint] for joint in jiggles.parents], []
    with _editing(armature) as bones:
        for number, (parent, head_m) in enumerate(zip(parents, jiggles.heads_m, strict=True), 1):
            bone = bones.new(f"jiggle_{number:02}")
            bone.head = (head_m - skeleton.heads_m[0]) @ to_armature
            bone.tail = bone.head + Vector((0, _LENGTH_M / rig.unit_m, 0))  # so its axes are the armature's
            bone.parent, bone[JIGGLE] = bones[parent], True
            names.append(bone.name)
    for mesh in meshes:
        _lend_weights(mesh.owner, armature, dict(zip(names, parents, strict=True)), jiggles.weights[mesh.rows])
    for action, shifts_m in zip(actions, jiggles.shifts_m, strict=True):
        clip, values = new_clip(f"{action.name} tissue", armature), shifts_m @ to_armature
        slopes = spline_slopes(frames, values.reshape(len(frames), -1)).reshape(values.shape)
        for bone, axis in np.ndindex(values.shape[1:]):
            curve = clip.curve(armature.pose.bones[names[bone]].path_from_id("location"), axis, names[bone])
            curves.write_smooth(curve, frames, values[:, bone, axis], slopes[:, bone, axis])
        add_track(armature, clip, action)


def remove_jiggle_bones(armature: bpy.types.Object, scene: bpy.types.Scene) -> None:
    remove_tracks(armature)
    if not (parents := {bone.name: bone.parent.name for bone in armature.data.bones if JIGGLE in bone}):
        return
    for owner in skinned_objects(armature, scene):
        groups, weights = owner.vertex_groups, group_weights(owner)
        lent = [name for name in parents if name in groups]
        for name in lent:
            vertices, parent = np.flatnonzero(weights[:, groups[name].index]), groups[parents[name]]
            weights[:, parent.index] += weights[:, groups[name].index]
            set_weights(parent, vertices, weights[vertices, parent.index])
        for name in lent:
            groups.remove(groups[name])
    with _editing(armature) as bones:
        for name in parents:
            bones.remove(bones[name])


def _lend_weights(owner: bpy.types.Object, armature: bpy.types.Object, parents: dict[str, str], shares: Floats) -> None:
    groups, weights = owner.vertex_groups, group_weights(owner)
    deforming = [
        each.index for each in groups if each.name in armature.data.bones and armature.data.bones[each.name].use_deform
    ]
    totals = weights[:, deforming].sum(axis=1)
    for (name, parent), own in zip(parents.items(), (totals[:, None] * shares).T, strict=True):
        if len(vertices := np.flatnonzero(own)):
            weights[:, groups[parent].index] -= own
            set_weights(groups.new(name=name), vertices, own[vertices])
            set_weights(groups[parent], vertices, weights[vertices, groups[parent].index])


@contextmanager
def _editing(armature: bpy.types.Object) -> Iterator[bpy.types.ArmatureEditBones]:
    was_hidden, mirrors = armature.hide_get(), armature.data.use_mirror_x
    armature.hide_set(False)
    activate(armature)
    armature.data.use_mirror_x = False
    bpy.ops.object.mode_set(mode="EDIT")
    try:
        yield armature.data.edit_bones
    finally:
        bpy.ops.object.mode_set(mode="OBJECT")
        armature.data.use_mirror_x = mirrors
        armature.hide_set(was_hidden)
