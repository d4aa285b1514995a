"""A joystick blends four walks on the lower body, under the sensed upper body."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy.integrate import cumulative_trapezoid

from ..anatomy.frames import Anatomy
from ..anatomy.swing_twist import Z
from ..arrays import Floats
from ..drive.poses import calibration_pose
from ..motion.motion import Motion
from ..motion.posing import rotated, shifted
from ..motion.rotations import about, apply, exponential, from_matrices, to_matrices, to_rotvecs, transposed
from .blending import blended, eased, mixed
from .gaits import gait_of, generated_walk, lower_body, soles_m
from .settings import WALKS, WalkSettings

_STARTS_WITHIN_S = 0.7
_WAYS = np.array(list(WALKS.values()))


def walking(
    motion: Motion, pose: Motion, anatomy: Anatomy, loops: Mapping[str, Motion], sticks: Floats, settings: WalkSettings
) -> Motion:
    """`sticks` are right and forward. A way with no loop gets a generated one."""
    joints, rate_hz, standing = lower_body(pose, anatomy), motion.rate_hz, calibration_pose(pose, anatomy, "n")
    gaits = [gait_of(loops.get(way) or generated_walk(standing, anatomy, way), anatomy, way) for way in WALKS]
    strides_m, strides_s = np.array([(each.stride_m, each.stride_s) for each in gaits]).T
    amounts, shares = _weights(sticks, strides_m, settings.dead_zone, rate_hz)
    cadences_hz = shares @ (1 / strides_s)
    phases = cumulative_trapezoid(cadences_hz * (amounts > 0), dx=1 / rate_hz, initial=0)
    samples = np.stack([each.at(phases) for each in gaits], axis=1)
    shifts_m = np.einsum("f,fw,fwa->fa", amounts, shares, samples[..., :3])
    turns = mixed(samples[..., 3:].reshape(len(phases), len(gaits), -1, 4), shares)

    left = anatomy.segments(motion, ["pelvis"])["pelvis"][:, :, 0]
    facings, pelvis = about(Z, np.arctan2(left[:, 1], left[:, 0])), joints[0]
    quats, before = motion.quats.copy(), motion.world_at_frames([pelvis])[pelvis].rotations
    for place, joint in enumerate(joints[1:], 1):
        quats[:, joint] = from_matrices(blended(to_matrices(quats[:, joint]), turns[:, place], amounts))
    hips = blended(before, facings @ turns[:, 0], amounts)
    sway = exponential(settings.sway * to_rotvecs(from_matrices(hips @ transposed(before))))
    parents, thighs = motion.skeleton.parents, [anatomy.parts[f"thigh.{side}"] for side in "LR"]
    upper = [j for j, parent in enumerate(parents) if j not in joints and parent in joints and parent not in thighs]
    world = motion.world_at_frames(upper)
    walked = rotated(replace(motion, quats=quats), {pelvis: hips} | {j: sway @ world[j].rotations for j in upper})

    # Stride and cadence blend as the legs do, so that the feet keep pace with the ground.
    velocities_m_s = apply(facings[:, :2, :2], (amounts * cadences_hz)[:, None] * (shares * strides_m) @ _WAYS)
    path_m = cumulative_trapezoid(velocities_m_s, dx=1 / rate_hz, axis=0, initial=0)
    old_m, new_m = (soles_m(each, anatomy)[..., 2].min(axis=(1, 2)) for each in (motion, walked))
    level_m = path_m + apply(facings[:, :2, :2], shifts_m[:, :2])
    return shifted(walked, pelvis, np.column_stack([level_m, old_m - new_m + shifts_m[:, 2]]))


def _weights(sticks: Floats, strides_m: Floats, dead_zone: float, rate_hz: float) -> tuple[Floats, Floats]:
    """How much the body walks, and each walk's share. A short stride gets more, so that it goes where it is sent."""
    tilts = np.linalg.norm(sticks, axis=1, keepdims=True)
    live = np.clip((tilts - dead_zone) / (1 - dead_zone), 0, 1) * sticks / np.maximum(tilts, 1e-9)
    pulls = np.maximum(-live @ _WAYS.T, 0)
    # Eased after the split into ways, or a reversal would swap one walk for another within a frame.
    pulls = eased(pulls, _STARTS_WITHIN_S, rate_hz)
    shares = pulls / strides_m + 1e-12
    return eased(np.linalg.norm(live, axis=1), _STARTS_WITHIN_S, rate_hz), shares / shares.sum(axis=1, keepdims=True)
