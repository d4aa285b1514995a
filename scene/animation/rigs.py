"""An armature as a `Skeleton`, with the channels that move each joint. Joint 0 is the armature's object."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import bpy
import numpy as np
from mathutils import Matrix

from ...core.arrays import Floats
from ...core.errors import TrueTakeError
from ...core.motion.angles import from_channels
from ...core.motion.rotations import IDENTITY, from_matrices, inverse, multiply, nearest_rotation, to_matrices
from ...core.motion.skeleton import CARRIER, Skeleton
from ...core.retarget.presets import ControlRig, control_rig_of
from .channels import Channels, path_prefix, rotation_property

Owner: TypeAlias = bpy.types.Object | bpy.types.PoseBone
FirstValues = Callable[[Owner, str], Floats]  # a property of the object or a bone, at the take's first frame

JIGGLE = "truetake_jiggle"
_EVEN_SCALE = 2e-3


@dataclass(frozen=True, eq=False)
class Rig:
    skeleton: Skeleton
    channels: tuple[Channels, ...]
    rest_quat: Floats  # from the armature's axes to the world's
    unit_m: float  # the length of one unit within the armature


def current_values(owner: Owner, name: str) -> Floats:
    return np.array(getattr(owner, name), dtype=float)


def owners(armature: bpy.types.Object) -> list[Owner]:
    """In the order of the joints. Jiggle bones are flesh, and no joints."""
    return [armature, *(armature.pose.bones[bone.name] for bone in armature.data.bones if JIGGLE not in bone)]


def is_even(scales: Floats, tolerance: float = _EVEN_SCALE) -> bool:
    """Whether all these scales are positive, and within this share of each other."""
    return bool(scales.min() > 0 and np.ptp(scales) <= tolerance * scales.max())


def owners_of(armature: bpy.types.Object, skeleton: Skeleton) -> list[Owner]:
    """As `owners`, for a skeleton that may have only some of the bones."""
    return [armature, *(armature.pose.bones[name] for name in skeleton.names[1:])]


def control_rig(armature: bpy.types.Object) -> ControlRig | None:
    """The preset by which it is keyed, if it is a control rig that TrueTake knows."""
    return control_rig_of(armature.data, armature.data.bones)


def describe(
    armature: bpy.types.Object,
    world_unit_m: float = 1.0,
    first: FirstValues = current_values,
    tree: Mapping[str, str] | None = None,
) -> Rig:
    """The armature at rest, in world metres. With `tree`, it has just those bones, under those parents."""
    carrier, rest_quat, unit_m = _carrier(armature, world_unit_m, first)
    bones = owners(armature)[1:] if tree is None else [armature.pose.bones[name] for name in tree]
    tree = tree or {bone.name: bone.parent.name if bone.parent else CARRIER for bone in bones}
    names = (CARRIER, *(bone.name for bone in bones))
    parents = (-1, *map(names.index, tree.values()))
    to_world, origin_m = to_matrices(rest_quat), carrier.offsets_m(first(armature, "location"))
    heads_m, tips_m = (
        origin_m + unit_m * np.array([(0.0, 0.0, 0.0), *(getattr(each.bone, end) for each in bones)]) @ to_world.T
        for end in ("head_local", "tail_local")
    )
    connected = frozenset(joint for joint, bone in enumerate(bones, 1) if bone.bone.use_connect)
    skeleton = Skeleton(names, parents, heads_m, tips_m, connected)
    channels, frames, scales, rest_offsets_m = [carrier], [to_world], [1.0], skeleton.rest_offsets_m()
    for joint, bone in enumerate(bones, 1):
        inherited = scales[parents[joint]]
        frames.append(to_world @ nearest_rotation(np.array(bone.bone.matrix_local)[:3, :3]))
        scales.append(
            float(first(bone, "scale").mean()) * (1.0 if bone.bone.inherit_scale.startswith("NONE") else inherited)
        )
        axes = frames[joint if bone.bone.use_local_location else parents[joint]] * (joint not in connected)
        frame = from_matrices(frames[joint])
        geometry = (frame, inverse(frame), inherited * rest_offsets_m[joint], inherited * unit_m * axes)
        channels.append(Channels(path_prefix(bone), bone.name, bone.rotation_mode, rotation_property(bone), *geometry))
    return Rig(skeleton, tuple(channels), rest_quat, unit_m)


def _carrier(armature: bpy.types.Object, world_unit_m: float, first: FirstValues) -> tuple[Channels, Floats, float]:
    is_placed = armature.parent or armature.constraints
    above = np.array(armature.matrix_world @ armature.matrix_basis.inverted_safe() if is_placed else Matrix())
    above_scales = np.linalg.svd(above[:3, :3], compute_uv=False) * np.sign(np.linalg.det(above[:3, :3]))
    own_scales = first(armature, "scale") * current_values(armature, "delta_scale")
    if not (is_even(above_scales) and is_even(own_scales)):
        raise TrueTakeError(
            f"'{armature.name}' is mirrored or scaled unevenly: give it one positive scale on all axes."
        )
    mode, rotation = armature.rotation_mode, rotation_property(armature)
    delta = (
        IDENTITY
        if mode == "AXIS_ANGLE"
        else from_channels(current_values(armature, f"delta_{rotation}")[None], mode)[0]
    )
    left = multiply(from_matrices(nearest_rotation(above[:3, :3])), delta)
    rest_quat = multiply(left, from_channels(first(armature, rotation)[None], mode)[0])
    axes_m = world_unit_m * above[:3, :3]
    origin_m = world_unit_m * above[:3, 3] + axes_m @ current_values(armature, "delta_location")
    channels = Channels("", "Object Transforms", mode, rotation, left, inverse(rest_quat), origin_m, axes_m)
    return channels, rest_quat, float(world_unit_m * above_scales.mean() * own_scales.mean())
