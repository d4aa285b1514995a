"""Closed-form inverse kinematics for a limb of two bones."""

import numpy as np

from ..arrays import Floats
from .rotations import normalised


def bend_rad(upper_m: Floats | float, lower_m: Floats | float, reach_m: Floats) -> Floats:
    """Two-bone IK: the bend at which bones of these lengths span `reach_m`, by the law of cosines. Straight is 0."""
    return np.asarray(np.arccos(np.clip((reach_m**2 - upper_m**2 - lower_m**2) / (2 * upper_m * lower_m), -1.0, 1.0)))


def span_m(upper_m: Floats | float, lower_m: Floats | float, bend_rad: Floats | float) -> Floats:
    """The inverse of `bend_rad`: how far apart the ends of two bones lie at this bend."""
    return np.asarray(np.sqrt(upper_m**2 + lower_m**2 + 2 * upper_m * lower_m * np.cos(bend_rad)))


def middle_joint_m(top_m: Floats, end_m: Floats, upper_m: float, lower_m: float, towards: Floats) -> Floats:
    """Where the knee or elbow lies when the limb reaches from `top_m` to `end_m`. Out of reach, it is straight.

    Args:
        top_m, end_m: (frames, 3) hip and ankle, or shoulder and wrist, in world space.
        upper_m, lower_m: the two bones' lengths.
        towards: (frames, 3) the pole vector, the side to which the joint bends.
    """
    along, bend = normalised(end_m - top_m), bend_rad(upper_m, lower_m, np.linalg.norm(end_m - top_m, axis=-1))
    aside = normalised(towards - along * np.sum(towards * along, axis=-1, keepdims=True))
    lean_rad = np.arctan2(lower_m * np.sin(bend), upper_m + lower_m * np.cos(bend))[..., None]
    return np.asarray(top_m + upper_m * (along * np.cos(lean_rad) + aside * np.sin(lean_rad)))


def frame_of(along: Floats, across: Floats) -> Floats:
    """Matrices whose columns are `along`, `across` made square to it, and their cross product."""
    first = normalised(along)
    third = normalised(np.cross(first, across))
    return np.asfortranarray(np.stack([first, np.cross(third, first), third], axis=-1))
