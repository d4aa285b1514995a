"""Rotations to and from the channels that animators key: quaternion, axis and angle, or Euler angles.

Modes carry Blender's names. In the Euler mode "XYZ" X turns first, and the channels are always x, y, z.
"""

import numpy as np

from ..arrays import Floats
from .rotations import IDENTITY, continuous, from_eulers, from_rotvecs, to_matrices

_TURN = 2 * np.pi


def from_channels(values: Floats, mode: str) -> Floats:
    """(keys, 3 or 4) to unit quaternions. As in Blender, a null quaternion or axis is no rotation."""
    if mode == "QUATERNION":
        lengths = np.linalg.norm(values, axis=1, keepdims=True)
        return np.where(lengths > 0, values / np.maximum(lengths, 1e-30), IDENTITY)
    if mode == "AXIS_ANGLE":
        lengths = np.linalg.norm(values[:, 1:], axis=1, keepdims=True)
        return from_rotvecs(values[:, :1] * values[:, 1:] / np.maximum(lengths, 1e-30))
    return from_eulers(values[:, ["XYZ".index(axis) for axis in mode[::-1]]], mode[::-1])


def to_channels(quats: Floats, mode: str, near: Floats) -> Floats:
    """Channels that never jump from key to key, starting as close to `near` as the rotation allows."""
    if mode == "QUATERNION":
        return continuous(quats) * (-1.0 if np.any(quats[:1] @ near < 0) else 1.0)
    if mode == "AXIS_ANGLE":
        return _axis_angles(quats, near)
    return _eulers(quats, mode, near)


def _axis_angles(quats: Floats, near: Floats) -> Floats:
    directions = np.vstack([near[1:] if near[1:].any() else [0.0, 1.0, 0.0], quats[:, 1:]])
    lengths = np.linalg.norm(directions, axis=1, keepdims=True)
    last_defined = np.maximum.accumulate(np.where(lengths[:, 0] > 1e-9, np.arange(len(lengths)), 0))
    axes = continuous(directions[last_defined] / lengths[last_defined])[1:]
    angles = 2 * np.arctan2(np.sum(quats[:, 1:] * axes, axis=1), quats[:, 0])
    return np.column_stack([np.unwrap(np.r_[near[0], angles])[1:], axes])


def _eulers(quats: Floats, mode: str, near: Floats) -> Floats:
    i, j, k = ("XYZ".index(axis) for axis in mode)
    m, parity = to_matrices(quats), 1.0 if (j - i) % 3 == 1 else -1.0
    angles = np.empty((len(quats), 3))
    angles[:, i] = np.arctan2(parity * m[:, k, j], m[:, k, k])
    angles[:, j] = np.arctan2(-parity * m[:, k, i], np.hypot(m[:, i, i], m[:, j, i]))
    # The last angle comes from the first, so that the two still add up right in gimbal lock.
    sine, cosine = parity * np.sin(angles[:, i]), np.cos(angles[:, i])
    angles[:, k] = np.arctan2(
        parity * (sine * m[:, i, k] - cosine * m[:, i, j]), cosine * m[:, j, j] - sine * m[:, j, k]
    )
    angles = np.vstack([near, angles])
    twins = np.pi + angles * np.where(np.arange(3) == j, -1.0, 1.0)  # each rotation's other solution
    own_steps, twin_steps = (np.abs((a[1:] - angles[:-1] + np.pi) % _TURN - np.pi).sum(axis=1) for a in (angles, twins))
    use_twin = np.r_[False, np.logical_xor.accumulate(twin_steps < own_steps)]
    return np.unwrap(np.where(use_twin[:, None], twins, angles), axis=0)[1:]
