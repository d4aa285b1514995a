"""Puts the end of an arm or a leg on a target, with the middle joint a true hinge."""

import numpy as np

from ..anatomy.frames import Anatomy
from ..arrays import Floats
from ..motion.motion import Motion
from ..motion.reach import frame_of, middle_joint_m
from ..motion.rotations import apply, normalised, transposed
from ..motion.signals import softly_within

ARM, LEG = ("upper_arm", "forearm", "hand"), ("thigh", "shin", "foot")
_SOFT = 0.01  # of the limb's length. Within this of its limits it eases, or the joint would snap straight


def length_m(pose: Motion, anatomy: Anatomy, limb: tuple[str, ...], side: str) -> float:
    joints = [anatomy.parts[f"{name}.{side}"] for name in limb]
    world = pose.world_at_frames(joints)
    return float(np.linalg.norm(np.diff([world[each].positions_m[0] for each in joints], axis=0), axis=1).sum())


def reaching(
    motion: Motion, anatomy: Anatomy, limb: tuple[str, ...], side: str, target_m: Floats, towards: Floats
) -> list[Floats]:
    """The two bones' turns in the world. The elbow or knee points `towards`; out of reach, the limb points at it."""
    names = [f"{name}.{side}" for name in limb]
    world = motion.world_at_frames(anatomy.parts[name] for name in names)
    tracks = [world[anatomy.parts[name]] for name in names]
    bones_m, top_m = np.diff([each.positions_m for each in tracks], axis=0), tracks[0].positions_m
    upper_m, lower_m = map(float, np.linalg.norm(bones_m[:, 0], axis=-1))
    whole_m, distances_m = upper_m + lower_m, np.linalg.norm(target_m - top_m, axis=-1, keepdims=True)
    along = normalised(target_m - top_m + 1e-12)
    end_m = top_m + along * softly_within(
        distances_m, abs(upper_m - lower_m) + 0.05 * whole_m, whole_m, _SOFT * whole_m
    )
    middle_m = middle_joint_m(top_m, end_m, upper_m, lower_m, towards)
    hinge = np.cross(along, towards) * (1 if limb == ARM else -1)  # not from the bones, which may lie in line
    return [
        frame_of(new_m, hinge)
        @ transposed(frame_of(apply(transposed(track.rotations), old_m), anatomy.frames[name][:, 0]))
        for name, track, old_m, new_m in zip(names, tracks, bones_m, (middle_m - top_m, end_m - middle_m), strict=False)
    ]
