"""Recognises the T-pose that many programs put before a take's first real frame."""

import numpy as np

from ..arrays import Floats

LOOKED_AT_FRAMES = 12
_LEAST_JUMP_RAD = np.radians(20)  # summed over the joints
_TIMES_THE_USUAL = 6


def starts_with_reference_pose(quats: Floats) -> bool:
    """From the take's first (frames, joints, 4): the first step is a jump that none of the next comes near."""
    if len(quats) < 5:
        return False
    turns_rad = np.sort(2 * np.arccos(np.clip(np.abs(np.sum(quats[1:] * quats[:-1], axis=-1)), 0, 1)), axis=1)
    # One joint that flips is a glitch, and no other pose.
    steps_rad = turns_rad[:, : -1 if np.count_nonzero(turns_rad[0] > 1e-3) > 4 else None].sum(axis=1)
    return bool(steps_rad[0] > max(_LEAST_JUMP_RAD, _TIMES_THE_USUAL * np.median(steps_rad[1:]), 3 * steps_rad[1]))
