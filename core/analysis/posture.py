"""Whether a take is a loop, how large its figure is, and whether that lies or hangs from a fixed pelvis."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats
from ..motion.motion import Motion
from ..motion.parts import Parts
from ..motion.posing import excerpt
from ..motion.rotations import apply, lengths, transposed
from .feet import HEEL, Foot

_ADULT_LEG_M = 0.85
_SEAM_M = 0.02
_FIXED_M = 1e-3
_UPRIGHT = 0.6  # the sine of a leg's slope, in the deepest lunge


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


def is_hung(root_m: Floats) -> bool:
    """Whether the pelvis is fixed in space, as in the takes of trackers that estimate poses alone."""
    return bool(np.ptp(root_m, axis=0).max() < _FIXED_M)


def is_lying(root_m: Floats, feet: Sequence[Foot]) -> bool:
    """Whether the pelvis is hardly ever well above a foot."""
    legs_m = np.array([root_m - foot.points_m[:, HEEL] for foot in feet])
    steepness = (legs_m[..., 2] / lengths(legs_m).clip(1e-9)).max(axis=0)
    return bool(np.percentile(steepness, 95) < _UPRIGHT)
