"""Whether a take is a loop, how large its figure is, and what of the body rests on the floor beside the feet."""

import numpy as np

from ..arrays import Bools, Floats
from ..motion.motion import Motion
from ..motion.parts import Parts
from ..motion.posing import excerpt
from ..motion.rotations import apply, transposed
from ..motion.signals import blurred

_ADULT_LEG_M = 0.85
_SEAM_M = 0.02
_RESTING_M_S, _RESTING_BLUR_S = 0.5, 0.05
# How high an adult's joint lies above the ball of the foot, at most, when that part is on the floor.
_RESTING_HEIGHTS_M = {"hand": 0.1, "forearm": 0.08, "shin": 0.1, "pelvis": 0.22, "chest": 0.2, "head": 0.18}


def body_scale(motion: Motion, parts: Parts) -> float:
    """The length of the figure's legs over an adult's, by which distances that depend on its size are multiplied."""
    legs = ([f"{part}.{side}" for part in ("thigh", "shin", "foot")] for side in "LR")
    if (leg := next((each for each in legs if set(each) <= parts.keys()), None)) is None:
        return 1.0
    world = excerpt(motion, slice(1)).world_at_frames(parts[part] for part in leg)
    bones_m = np.diff([world[parts[part]].positions_m[0] for part in leg], axis=0)
    return float(np.linalg.norm(bones_m, axis=1).sum()) / _ADULT_LEG_M or 1.0


def is_loop(motion: Motion, parts: Parts) -> bool:
    """Whether the last pose is the first, or the one just before it, wherever the root has travelled and turned to."""
    if len(motion.quats) < 4 or len(parts) < 3:
        return False
    world = excerpt(motion, [0, 1, -2, -1]).world_at_frames(parts.values())
    root = world[parts.get("pelvis", min(parts.values()))]
    first, second, last_but_one, last = np.stack(
        [apply(transposed(root.rotations), world[joint].positions_m - root.positions_m) for joint in parts.values()], 1
    )
    step_m = (second - first + last - last_but_one) / 2
    gap_m, short_m = (np.linalg.norm(each, axis=1).max() for each in (last - first, last + step_m - first))
    return bool(gap_m < _SEAM_M or short_m < _SEAM_M + 0.25 * min(np.linalg.norm(step_m, axis=1).max(), 0.2))


def resting_parts(motion: Motion, parts: Parts, floor_m: Floats, scale: float) -> dict[str, Bools]:
    """By hand, forearm (its elbow), shin (its knee), pelvis, chest and head: the frames in which it is low and slow."""
    heights_m = {part: _RESTING_HEIGHTS_M[kind] for part in parts if (kind := part.split(".")[0]) in _RESTING_HEIGHTS_M}
    world, resting = motion.world_at_frames(parts[part] for part in heights_m), {}
    for part, height_m in heights_m.items():
        path_m = world[parts[part]].positions_m
        resting[part] = path_m[:, 2] - floor_m < scale * height_m
        if resting[part].any():
            steps_m = np.gradient(blurred(path_m, _RESTING_BLUR_S, motion.rate_hz), axis=0)
            resting[part] &= np.linalg.norm(steps_m, axis=1) * motion.rate_hz < _RESTING_M_S
    return resting
