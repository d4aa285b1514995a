"""Builds an armature and its action from a `Motion`."""

from collections.abc import Sequence

import bpy
import numpy as np

from ...core.arrays import Floats
from ...core.motion.keys import Timeline
from ...core.motion.motion import Motion
from ...core.motion.rotations import IDENTITY
from ...core.motion.skeleton import CARRIER, Skeleton
from . import curves
from .actions import Clip, assign, new_clip
from .channels import Channels
from .rigs import describe

STUB_M = 0.03  # Blender deletes bones of no length
_MOST_KEYED_POSES = 3_000_000  # frames times joints. Their keys would need about 0.9 GB


def activate(target: bpy.types.Object) -> None:
    layer = bpy.context.view_layer
    if layer.objects.active is not None and layer.objects.active.mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")
    for other in list(layer.objects.selected):
        other.select_set(False)
    layer.objects.active = target
    target.select_set(True)


def build_take(name: str, motion: Motion, timeline: Timeline, frames: Floats | None = None) -> bpy.types.Object:
    """A new armature with the motion as its action. A carrier in the skeleton is the armature's object, at rest."""
    armature = bpy.data.objects.new(name, bpy.data.armatures.new(name))
    bpy.context.collection.objects.link(armature)
    bone_names = _add_bones(armature, motion.skeleton)
    rig = describe(armature)
    channels = [rig.channels[rig.skeleton.names.index(bone)] if bone != CARRIER else None for bone in bone_names]
    assign(armature, key_motion(name, armature, channels, motion, timeline, frames))
    return armature


def key_motion(
    name: str,
    armature: bpy.types.Object,
    channels: Sequence[Channels | None],
    motion: Motion,
    timeline: Timeline,
    frames: Floats | None = None,
) -> Clip:
    """A new action with a key at each sample, as an importer would make it. `channels` has each joint's, or None.

    A very long take on whole frames gets Blender's sampled curves, which play the same in a quarter of the memory.
    """
    clip, is_on_frames = (
        new_clip(name, armature),
        frames is None and timeline.step_frames == 1 and not timeline.first_frame % 1,
    )
    is_sampled = is_on_frames and motion.quats[..., 0].size > _MOST_KEYED_POSES
    frames = timeline.sample_frames(len(motion.quats)) if frames is None else frames  # uneven ones
    for place, (joint, own) in enumerate((joint, own) for joint, own in enumerate(channels) if own is not None):
        near = IDENTITY if own.rotation_mode in ("QUATERNION", "AXIS_ANGLE") else np.zeros(3)
        quats, offsets_m = motion.quats[:, joint], motion.offsets_m[:, joint]
        if place:  # the root spans the take
            quats, offsets_m = (each if (each != each[0]).any() else each[:1] for each in (quats, offsets_m))
        keyed = {own.rotation_property: own.rotations(quats, near)}
        if np.abs(locations := own.locations(offsets_m)).max() > 1e-5:
            keyed["location"] = locations
        for property_name, values in keyed.items():
            for index, column in enumerate(values.T):
                curve = clip.curve(own.prefix + property_name, index, own.group)
                curves.write_linear(curve, frames[: len(column)], column)
                if is_sampled and len(column) > 1:
                    curve.convert_to_samples(int(frames[0]), int(frames[-1]) + 1)
    return clip


def _add_bones(armature: bpy.types.Object, skeleton: Skeleton) -> list[str]:
    activate(armature)
    bpy.ops.object.mode_set(mode="EDIT")
    bones: list[bpy.types.EditBone | None] = []
    for name, parent, head_m, tip_m in zip(
        skeleton.names, skeleton.parents, skeleton.heads_m, skeleton.tips_m, strict=True
    ):
        if name == CARRIER:
            bones.append(None)
            continue
        bone = armature.data.edit_bones.new(name)
        bone.head = head_m
        bone.tail = tip_m if np.linalg.norm(tip_m - head_m) > 1e-3 else head_m + np.array([0, 0, STUB_M])
        bone.parent = bones[parent] if parent >= 0 else None
        bones.append(bone)
    names = [bone.name if bone else CARRIER for bone in bones]  # Blender shortens long names
    bpy.ops.object.mode_set(mode="OBJECT")
    return names
