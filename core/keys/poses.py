"""The frames at which an animator would key a limb: where it lands, lifts and turns back."""

import numpy as np

from ..analysis.analysis import Analysis
from ..arrays import Bools, Floats
from ..motion.rotations import lengths
from ..motion.signals import blurred, stretches
from ..motion.sliding import sliding_max
from ..safeguards import bones_of

_BLUR_S, _APART_S, _SWING_M_S = 0.02, 0.15, 0.25


def limbs_of(take: Analysis) -> list[tuple[list[int], Bools]]:
    """Each limb, hand and the trunk: its bones, and at which samples it has a key pose."""
    skeleton, limbs = take.motion.skeleton, []
    for end in (each for each in ("foot.L", "foot.R", "hand.L", "hand.R") if each in take.parts):
        fingers = skeleton.subtree(take.parts[end])[1:] if end.startswith("hand") else []
        limbs.append(([each for each in bones_of(take, end) if each not in fingers], _key_poses(take, end)))
        limbs += [(fingers, np.zeros(len(take.motion.quats), dtype=bool))] * bool(fingers)
    limbs = [each for each in limbs if 0 not in each[0]]  # an end with no limb above it goes with the trunk
    rest = sorted(set(range(len(skeleton.names))).difference(*(bones for bones, _ in limbs)))
    return [*limbs, (rest, _extremes(take, np.abs(np.gradient(take.root_m[:, 2]))))]


def _key_poses(take: Analysis, end: str) -> Bools:
    path_m = take.motion.world_at_frames([take.parts[end]])[take.parts[end]].positions_m
    is_key = _extremes(take, lengths(np.gradient(path_m - take.root_m, axis=0)))
    if end in take.footing.planted:
        spans, near = stretches(take.footing.planted[end].any(axis=1)), np.zeros_like(is_key)
        near[spans[:, 0]] = near[spans[:, 1] - 1] = True
        is_key = near | is_key & ~sliding_max(near, round(_APART_S * take.motion.rate_hz) + 1)
    return is_key


def _extremes(take: Analysis, steps_m: Floats) -> Bools:
    """Where a swing is slowest."""
    rate_hz = take.motion.rate_hz
    speeds_m_s, size = blurred(steps_m, _BLUR_S, rate_hz) * rate_hz, 2 * round(_APART_S * rate_hz) + 1
    is_slowest = speeds_m_s == -sliding_max(-speeds_m_s, size)
    return np.asarray(is_slowest & (sliding_max(speeds_m_s, size) > speeds_m_s + _SWING_M_S))
