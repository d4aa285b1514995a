"""A joint's rotation as three angles: two of swing, then a twist about the bone.

Anatomical frames have x to the left, y to the back and z up, with the limbs hanging. A ball joint's swing is its
rotation vector, which holds up to 180 degrees. A hinge's is a longitude and a latitude, so that "sideways" is the angle
out of the bending plane however far it is bent.
"""

import numpy as np

from ..arrays import Floats
from ..motion.rotations import about, compose, exponential, from_eulers, to_matrices
from .joints import Joint
from .tables import Limits

X, Y, Z = np.eye(3)


def neutral(joint: Joint) -> Floats:
    """The child's frame in the parent's at zero angles. A shoulder's is the T-pose, the middle of its reach."""
    return exponential(Y * np.pi / 2 * (joint.kind == "shoulder") * (1 if joint.side == "R" else -1))


def to_angles(joint: Joint, rotations: Floats) -> Floats:
    """From the child's frame in the parent's neutral one, (..., 3, 3), to flexion, sideways and twist."""
    x, y, z = rotations[..., 0, 2], rotations[..., 1, 2], rotations[..., 2, 2]
    if joint.is_hinge:
        raw = [np.arctan2(-y, z), np.arcsin(np.clip(x, -1, 1)), np.arctan2(-rotations[..., 0, 1], rotations[..., 0, 0])]
    else:
        sines = np.maximum(np.sqrt(x * x + y * y), 1e-12)
        scale = np.arctan2(sines, z) / sines
        raw = [
            -y * scale,
            x * scale,
            np.arctan2(rotations[..., 1, 0] - rotations[..., 0, 1], rotations[..., 0, 0] + rotations[..., 1, 1]),
        ]
    return np.moveaxis(np.array(raw), 0, -1) * _signs(joint)  # axis by axis in memory


def from_angles(joint: Joint, angles_rad: Floats) -> Floats:
    """The inverse of `to_angles`: (..., 3) flexion, sideways and twist as rotation matrices."""
    raw = angles_rad * _signs(joint)
    if joint.is_hinge:
        return to_matrices(from_eulers(raw, "XYZ"))
    return compose(exponential(raw * [1, 1, 0]), about(Z, raw[..., 2]))


def bounds_rad(limits: Limits) -> tuple[Floats, Floats]:
    """The lowest and the highest angle of each axis."""
    return np.radians(limits.low_deg), np.radians(limits.high_deg)


def around_middle(angles_rad: Floats, limits: Limits) -> Floats:
    """The same angles, each within half a turn of the middle of its range."""
    middle = np.mean(bounds_rad(limits), axis=0)
    return np.asarray(angles_rad - 2 * np.pi * np.floor((angles_rad - middle) / (2 * np.pi) + 0.5))


def excursions_rad(angles_rad: Floats, limits: Limits) -> Floats:
    """How far each angle lies beyond its limits: the thesis's equations 3.10 to 3.12."""
    angles_rad = around_middle(angles_rad, limits)
    return np.abs(angles_rad - np.clip(angles_rad, *bounds_rad(limits)))


def _signs(joint: Joint) -> Floats:
    return np.array(joint.signs, dtype=float) * ([1, -1, -1] if joint.side == "R" else 1)
