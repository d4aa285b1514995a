"""Writes one revised stretch into a baked result, and leaves its other keys alone."""

from collections.abc import Callable

import numpy as np
from scipy.interpolate import CubicSpline

from ...core.arrays import Floats
from ...core.impact.restorer import Revision
from ...core.keys.fitting import Samples
from ...core.keys.keying import Channel
from ...core.motion.kinematics import Move
from ...core.motion.signals import smoothstep
from ..animation import curves
from ..animation.rigs import owners_of
from ..take import versions
from ..take.baking import Bake
from ..take.reading import RigTake

_LEEWAY = 0.25  # of a fade, as the stretch reaches on to the next key


def spliced_paths(result: RigTake, revision: Revision) -> dict[Channel, str]:
    """The channels that a revision may change, with their data paths."""
    channels = sorted({(joint, move is Move.SHIFT) for joint, move in revision.moves})
    return {each: result.rig.channels[each[0]].data_path(each[1]) for each in channels}


def can_splice(result: RigTake, revision: Revision) -> bool:
    """Not where a channel was never baked, as when every impact was rejected."""
    baked = (result.keys.curves.get((path, 0)) for path in spliced_paths(result, revision).values())
    return all(curve is not None and curves.is_fitted(curve) for curve in baked)


def splice(
    result: RigTake, revision: Revision, bake: Bake, key_frames: Callable[[Channel], Floats], detail_hz: float
) -> None:
    """Fits the stretch as a whole bake would. `key_frames` are those that a channel has where there is no impact."""
    timeline, extent, all_owners = (
        result.timeline,
        revision.extent.narrowed(_LEEWAY),
        owners_of(result.armature, result.rig.skeleton),
    )
    fine = timeline.fine_frames(result.count, detail_hz)
    first, last = timeline.frames(np.array([extent.start_s, extent.end_s])) + np.array([-fine, fine])
    grid = timeline.key_frames(result.count, [(e.start_s, e.end_s) for e in revision.motion.patches], detail_hz)
    first, last = max(first, grid[0] + fine / 2), min(last, grid[-1] - fine / 2)
    spans, writes = {}, []
    for channel, data_path in spliced_paths(result, revision).items():
        (joint, shifts), channels = channel, result.rig.channels[channel[0]]
        own = [result.source.curve(data_path, index, channels.group) for index in range(len(channels.costs(shifts)))]
        before, after = (
            np.stack(e, axis=-1) for e in zip(*(curves.keys_beside(c, first, last) for c in own), strict=True)
        )
        (start, *leaving), (end, *arriving) = before[-1], after[0]
        frames = np.r_[start[0], grid[(grid > start[0] + fine / 2) & (grid < end[0] - fine / 2)], end[0]]
        old, times_s = (
            result.keys.sample(all_owners[joint], data_path.rpartition(".")[2], frames),
            timeline.times_s(frames),
        )
        new = channels.keyed(revision.motion.own_tracks([joint], times_s)[joint], shifts, old[0])
        # Another release may have made the result, on slightly different poses. The stretch must still meet it.
        gaps = (old - new)[[0, -1]] * (np.array(extent.fades_s) == 0)[:, None]
        new += gaps[0] + smoothstep(frames, frames[0], frames[-1])[:, None] * (gaps[1] - gaps[0])
        values = old + extent.shares(times_s)[:, None] * (new - old)
        slopes = CubicSpline(frames, values, bc_type=((1, leaving[1]), (1, arriving[1])))(frames, 1)
        is_key = bake.with_impacts(
            channel, Samples(frames, values, slopes, channels.costs(shifts)), key_frames(channel), detail_hz
        )
        is_key[[0, -1]] = False
        inner = np.stack([np.broadcast_to(frames[:, None], values.shape), values, slopes], axis=1)[is_key]
        keys = np.concatenate([before, inner, after])
        kept = slice(len(before) - 1, len(keys) - len(after) + 1)
        spans[data_path] = (start.min(), end.max())
        writes += [(curve, each, kept) for curve, each in zip(own, keys.T, strict=True)]
    versions.keep_edits(result.armature, result.source, spans)
    for curve, (own_frames, own_values, own_slopes), kept in writes:
        curves.splice_smooth(curve, own_frames, own_values, own_slopes, kept)
    versions.mark_unedited(result.source, spans)
