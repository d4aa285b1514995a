"""A glitch with its remedy, and the remedies that several kinds share. They change a motion's arrays in place."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats
from ...motion.motion import Motion
from ...motion.rotations import continuous, normalised
from ...motion.signals import smoothed, smoothstep
from ...step import Finding

FRAMES = "frames"
_CONTEXT_S, _RELEASE_S = 0.2, 0.25
_DETAIL_HZ = 9.0  # finer detail beside a gap says nothing of what happened within it
_CURVED_S = 0.25  # across a longer gap, the acceleration at its sides misleads


class Glitch(NamedTuple):
    finding: Finding
    mend: Callable[[Motion], None]


def fill(motion: Motion, joints: Iterable[int], frames: slice, unknown: Bools | None = None) -> None:
    """Replaces these frames by the smoothest motion that joins those around them, but for the `unknown` ones."""
    for joint in joints:
        for values in (motion.quats[:, joint], motion.offsets_m[:, joint]):
            bridge(values, frames, motion.rate_hz, unknown)


def bridge(values: Floats, frames: slice, rate_hz: float, unknown: Bools | None = None) -> None:
    """As `fill`, for one joint's (frames, 4) quaternions or (frames, 3) offsets."""
    context = max(round(_CONTEXT_S * rate_hz), 3)
    around = slice(max(frames.start - context, 0), min(frames.stop + context, len(values)))
    inside, near = slice(frames.start - around.start, frames.stop - around.start), values[around]
    is_known = np.ones(len(near), dtype=bool) if unknown is None else ~unknown[around]
    is_known[inside] = False
    if not is_known.any():
        return
    known, is_rotation = np.zeros_like(near), near.shape[1] == 4
    known[is_known] = continuous(near[is_known]) if is_rotation else near[is_known]
    if not np.ptp(known[is_known], axis=0).any():
        values[frames] = known[is_known][0]
        return
    is_short = frames.stop - frames.start <= _CURVED_S * rate_hz and is_known[: inside.start].sum() > 2
    order = 3 if is_short and is_known[inside.stop :].sum() > 2 else 2
    between = smoothed(known, 1.0 * is_known, _DETAIL_HZ, rate_hz, order)[inside]
    values[frames] = normalised(between) if is_rotation else between


def release(motion: Motion, joints: Iterable[int], frames: slice) -> None:
    """Eases the end of a held pose into the frame that follows it."""
    if frames.stop == len(motion.quats):
        return
    count = min(max(round(_RELEASE_S * motion.rate_hz), 2), frames.stop - frames.start)
    eased, shares = (
        slice(frames.stop - count, frames.stop),
        smoothstep(np.arange(1.0, count + 1), 0, count + 1)[:, None],
    )
    for joint in joints:
        held, following = continuous(motion.quats[[frames.start, frames.stop], joint])
        motion.quats[eased, joint] = normalised(held + shares * (following - held))
        held, following = motion.offsets_m[[frames.start, frames.stop], joint]
        motion.offsets_m[eased, joint] = held + shares * (following - held)
