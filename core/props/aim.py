"""The torso follows a braced prop through a blend of nine poses, which a feedback loop steers."""

from dataclasses import replace

import numpy as np

from ..anatomy.frames import Anatomy
from ..anatomy.swing_twist import X, Y, Z
from ..arrays import Floats
from ..drive.posing import repeated
from ..errors import TrueTakeError
from ..motion.motion import Motion
from ..motion.posing import rotated
from ..motion.rotations import about, exponential, from_matrices, shortest_arc, to_matrices, to_rotvecs, transposed
from .blending import blended, mixed

GRID = np.array([(x, y) for y in (1, 0, -1) for x in (-1, 0, 1)])  # as one reads: up and left, up, up and right, ...
_CENTRE = 4
_YAW_RAD, _PITCH_RAD, _BLADED_RAD = np.radians([45, 25, 18])
_LEAST_SPAN_RAD = np.radians(2)
_LOOP_HZ = 120.0  # its own, so that the take's rate plays no part
_CELLS = 16


def spine_of(pose: Motion, anatomy: Anatomy) -> list[int]:
    """Up to the chest, from above whatever carries the legs."""
    parts, skeleton = anatomy.parts, pose.skeleton
    below = skeleton.with_ancestors(joint for name, joint in parts.items() if name.startswith(("pelvis", "thigh")))
    return [joint for joint in skeleton.lineage(parts["chest"]) if joint not in below]


def nine_poses(pose: Motion, anatomy: Anatomy, side: str) -> Motion:
    """The spine shares each turn. The supporting shoulder leads a little, which lends its arm reach."""
    spine, body = spine_of(pose, anatomy), anatomy.segments(pose, ["pelvis"])["pelvis"][0]
    bladed = about(Z, np.array(_BLADED_RAD * (1 if side == "L" else -1)))
    turns = about(Z, -_YAW_RAD * GRID[:, 0]) @ about(X, -_PITCH_RAD * GRID[:, 1]) @ bladed
    rotvecs, world = to_rotvecs(from_matrices(body @ turns @ body.T)), pose.world_at_frames(spine)
    shares = {joint: place / len(spine) for place, joint in enumerate(spine, 1)}
    return rotated(
        repeated(pose, len(GRID), pose.rate_hz),
        {joint: exponential(rotvecs * share) @ world[joint].rotations for joint, share in shares.items()},
    )


def aim_blend(poses: Motion, joints: list[int], aims: Floats) -> Floats:
    """(aims, joints, 3, 3), each in its parent's axes. An aim is right and up, from -1 to 1."""
    weights = np.prod(np.maximum(1 - np.abs(aims[:, None] - GRID), 0), axis=-1)
    return mixed(poses.quats[:, joints], weights)


def bearings_rad(directions: Floats) -> Floats:
    """Right and up from straight ahead. Unlike yaw and pitch, they hold overhead too, as for one who lies prone."""
    return -shortest_arc(-Y, directions)[..., [2, 0]]


def response_rad(poses: Motion, anatomy: Anatomy) -> Floats:
    """(right, up, 2): where the chest points over a grid of aims, from where it does in the middle pose."""
    steps, spine = np.linspace(-1, 1, _CELLS + 1), spine_of(poses, anatomy)
    aims = np.stack(np.meshgrid(steps, steps, indexing="ij"), axis=-1).reshape(-1, 2)
    quats, offsets_m = (each[[_CENTRE] * len(aims)] for each in (poses.quats, poses.offsets_m))
    quats[:, spine] = from_matrices(aim_blend(poses, spine, aims))
    segments = anatomy.segments(replace(poses, quats=quats, offsets_m=offsets_m), ["pelvis", "chest"])
    chests = transposed(segments["pelvis"]) @ segments["chest"]
    return bearings_rad(chests @ chests[len(aims) // 2].T @ -Y).reshape(_CELLS + 1, _CELLS + 1, 2)


def steered(wanted_rad: Floats, response: Floats, lag_s: float, rate_hz: float) -> Floats:
    """The aims over time. Each step adds to the last: the paper's equation, as printed, would never get there."""
    middle = _CELLS // 2
    spans_rad = np.array([(response[-1] - response[0])[middle, 0], (response[:, -1] - response[:, 0])[middle, 1]]) / 2
    if np.abs(spans_rad).min() < _LEAST_SPAN_RAD:
        raise TrueTakeError(
            "The aim poses do not turn the chest both sideways and up: key them in three rows, from up-left to "
            "down-right, or clear Aim Poses."
        )
    times_s = np.arange(len(wanted_rad)) / rate_hz
    steps_s = np.arange(int(times_s[-1] * _LOOP_HZ) + 2) / _LOOP_HZ
    # As complex numbers, which keeps a loop that cannot be batched quick.
    goals, table = np.interp(steps_s, times_s, wanted_rad / spans_rad @ [1, 1j]), (response / spans_rad @ [1, 1j])
    rows, gain, aim, aims = table.tolist(), float(-np.expm1(-1 / (_LOOP_HZ * lag_s))), 0j, []
    for goal in goals.tolist():
        aims.append(aim)
        (i, u), (j, v) = (divmod(min((each + 1) * middle, _CELLS - 1e-9), 1) for each in (aim.real, aim.imag))
        low, high = (row[int(j)] * (1 - v) + row[int(j) + 1] * v for row in rows[int(i) : int(i) + 2])
        aim += gain * (goal - low * (1 - u) - high * u)
        aim = complex(min(max(aim.real, -1), 1), min(max(aim.imag, -1), 1))  # so it cannot wind up
    found = np.interp(times_s, steps_s, np.array(aims))
    return np.column_stack([found.real, found.imag])


def following(motion: Motion, anatomy: Anatomy, poses: Motion, ahead: Floats, braced: Floats, lag_s: float) -> Motion:
    """`ahead` is where the prop points. The poses move the spine and the collarbones."""
    parts, spine = anatomy.parts, spine_of(motion, anatomy)
    collars = motion.skeleton.with_ancestors(motion.skeleton.parents[parts[f"upper_arm.{side}"]] for side in "LR")
    joints = sorted({*spine, *(joint for joint in collars if joint > parts["chest"])})
    pelvis = anatomy.segments(motion, ["pelvis"])["pelvis"]
    wanted_rad = bearings_rad(np.einsum("fji,fj->fi", pelvis, ahead))
    aimed = aim_blend(poses, joints, steered(wanted_rad, response_rad(poses, anatomy), lag_s, motion.rate_hz))
    quats = motion.quats.copy()
    for place, joint in enumerate(joints):
        quats[:, joint] = from_matrices(blended(to_matrices(quats[:, joint]), aimed[:, place], braced))
    return replace(motion, quats=quats)
