"""Tells a take that lies on its back only because its file has Z up where Y was assumed."""

import numpy as np

from .motion import Motion
from .parts import Parts, limb
from .posing import excerpt
from .rotations import normalised

_FILE_Z = np.array([0.0, -1.0, 0.0])  # where the file's Z points once its Y is taken for up
_UPRIGHT, _LOOKED_AT_FRAMES = 0.75, 200


def is_z_up(motion: Motion, parts: Parts) -> bool:
    """Whether a take that was read with Y up stands along its file's Z.

    Someone who really lies that way was not at rest like that, and stays above the floor.
    """
    top, legs = parts.get("head", parts.get("chest", parts.get("pelvis"))), [limb(parts, "legs", side) for side in "LR"]
    if top is None or not all(legs):
        return False
    feet, heads_m = [leg[2] for leg in legs], motion.skeleton.heads_m
    world = excerpt(motion, slice(None, None, len(motion.quats) // _LOOKED_AT_FRAMES + 1)).world_at_frames(
        parts.values()
    )
    feet_m = np.stack([world[foot].positions_m for foot in feet])
    if np.median(normalised(world[top].positions_m - feet_m.mean(axis=0)) @ _FILE_Z) < _UPRIGHT:
        return False
    if normalised(heads_m[top] - heads_m[feet].mean(axis=0)) @ _FILE_Z > _UPRIGHT:
        return True
    leg_m = np.linalg.norm(np.diff(heads_m[list(legs[0])], axis=0), axis=1).sum()
    heights_m = np.stack([world[joint].positions_m[:, 2] for joint in parts.values()])
    is_on_z_floor = abs(np.median((feet_m @ _FILE_Z).min(axis=0))) < 0.3 * leg_m
    return bool(is_on_z_floor and np.abs(heights_m.min(axis=0)).max() > 0.25 * leg_m)
