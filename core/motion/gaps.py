"""Frames in which a take has no values. Every `Motion` that is worked on is finite, so they are held and noted."""

from dataclasses import replace

import numpy as np

from ..arrays import Bools, Ints
from .motion import Motion
from .rotations import IDENTITY


def with_gaps_held(motion: Motion) -> tuple[Motion, Bools | None]:
    """The take with each joint's last pose where it has NaN, and the (frames, joints) in which that is so, if any."""
    missing = ~np.isfinite(motion.quats.sum(axis=2) + motion.offsets_m.sum(axis=2))
    if not missing.any():
        return motion, None
    quats, offsets_m = motion.quats.copy("K"), motion.offsets_m.copy("K")
    for joint in np.flatnonzero(missing.any(axis=0)):
        is_known = ~missing[:, joint]
        for values, at_rest in ((quats, IDENTITY), (offsets_m, motion.skeleton.rest_offsets_m()[joint])):
            values[:, joint] = values[held_rows(is_known), joint] if is_known.any() else at_rest
    return replace(motion, quats=quats, offsets_m=offsets_m), missing


def held_rows(is_known: Bools) -> Ints:
    """For each row, the last known one. Before the first that is known, it is that one."""
    return np.maximum.accumulate(np.where(is_known, np.arange(len(is_known)), np.argmax(is_known)))
