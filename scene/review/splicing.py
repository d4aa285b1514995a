"""Writes one revised stretch into a baked result, and leaves its other keys alone."""

from collections.abc import Callable
from typing import NamedTuple

import bpy
import numpy as np

from ...core.arrays import Floats
from ...core.impact.restorer import Revision
from ...core.impact.revision import Extent
from ...core.keys.fitting import Samples
from ...core.keys.keying import Channel
from ...core.motion.kinematics import Move, Track
from ...core.motion.signals import smoothstep, spline_slopes
from ..animation import curves
from ..animation.rigs import owners_of
from ..take import versions
from ..take.baking import Bake
from ..take.reading import RigTake

_LEEWAY = 0.25  # of a fade, as the stretch reaches on to the next key


class _Stretch(NamedTuple):
    """Of one channel, from the last key that stays to the next."""

    curves: list[bpy.types.FCurve]
    before: Floats  # (up to two keys, frame or value or slope, curves), as is `after`
    after: Floats
    frames: Floats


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
    timeline, extent = result.timeline, revision.extent.narrowed(_LEEWAY)
    fine = timeline.fine_frames(result.count, detail_hz)
    first, last = timeline.frames(np.array([extent.start_s, extent.end_s])) + np.array([-fine, fine])
    grid = timeline.key_frames(result.count, [(e.start_s, e.end_s) for e in revision.motion.patches], detail_hz)
    first, last = max(first, grid[0] + fine / 2), min(last, grid[-1] - fine / 2)
    stretches = {each: _stretch(result, each, grid, first, last, fine) for each in spliced_paths(result, revision)}
    all_frames = np.unique(np.concatenate([each.frames for each in stretches.values()]))
    tracks = revision.motion.own_tracks({joint for joint, _ in stretches}, timeline.times_s(all_frames))
    sets = {}
    for channel, stretch in stretches.items():
        rows = np.searchsorted(all_frames, stretch.frames)
        sets[channel] = _faded_in(result, channel, stretch, Track(*(each[rows] for each in tracks[channel[0]])), extent)
    paths, are_keys = spliced_paths(result, revision), bake.with_impacts(sets, key_frames, detail_hz)
    spans = {paths[channel]: (each.before[-1, 0].min(), each.after[0, 0].max()) for channel, each in stretches.items()}
    versions.keep_edits(result.armature, result.source, spans)
    for channel, (own, before, after, _) in stretches.items():
        (frames, values, slopes, *_), rows = sets[channel], 1 + np.flatnonzero(are_keys[channel][1:-1])
        inner = np.stack([np.broadcast_to(frames[:, None], values.shape), values, slopes], axis=1)[rows]
        keys = np.concatenate([before, inner, after])
        for curve, (own_frames, own_values, own_slopes) in zip(own, keys.T, strict=True):
            curves.splice_smooth(
                curve, own_frames, own_values, own_slopes, slice(len(before) - 1, len(keys) - len(after) + 1)
            )
    versions.mark_unedited(result.source, spans)


def _faded_in(result: RigTake, channel: Channel, stretch: _Stretch, track: Track, extent: Extent) -> Samples:
    """The channel's curves over the stretch, going from what they are now to the revised track and back."""
    (joint, shifts), channels, frames = channel, result.rig.channels[channel[0]], stretch.frames
    owner, name = owners_of(result.armature, result.rig.skeleton)[joint], channels.data_path(shifts).rpartition(".")[2]
    shares = extent.shares(result.timeline.times_s(frames))[:, None]
    is_kept = np.r_[True, shares[1:-1, 0] < 1, True]  # evaluating the old curves is slow
    old = np.zeros((len(frames), len(stretch.curves)))
    old[is_kept] = result.keys.sample(owner, name, frames[is_kept])
    new = channels.keyed(track, shifts, old[0])
    # Another release may have made the result, on slightly different poses. The stretch must still meet it.
    gaps = (old - new)[[0, -1]] * (np.array(extent.fades_s) == 0)[:, None]
    new += gaps[0] + smoothstep(frames, frames[0], frames[-1])[:, None] * (gaps[1] - gaps[0])
    values = old + shares * (new - old)
    slopes = spline_slopes(frames, values, (stretch.before[-1, 2], stretch.after[0, 2]))
    return Samples(frames, values, slopes, channels.costs(shifts))


def _stretch(result: RigTake, channel: Channel, grid: Floats, first: float, last: float, fine: float) -> _Stretch:
    channels, shifts = result.rig.channels[channel[0]], channel[1]
    indices = range(len(channels.costs(shifts)))
    own = [result.source.curve(channels.data_path(shifts), index, channels.group) for index in indices]
    beside = (curves.keys_beside(each, first, last) for each in own)
    before, after = (np.stack(side, axis=-1) for side in zip(*beside, strict=True))
    start, end = before[-1, 0, 0], after[0, 0, 0]
    inner = grid[np.searchsorted(grid, start + fine / 2, "right") : np.searchsorted(grid, end - fine / 2)]
    return _Stretch(own, before, after, np.r_[start, inner, end])
