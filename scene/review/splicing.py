"""Writes one revised stretch into a baked result, and leaves its other keys alone."""

import numpy as np

from ...core.arrays import Floats
from ...core.impact.restorer import Revision
from ...core.motion.kinematics import Move
from ...core.motion.signals import smoothstep, spline_slopes
from ..animation import curves
from ..animation.rigs import owners
from ..take.reading import RigTake

_NEIGHBOURS = 10  # a key's say in the slope of a spline shrinks to a quarter with each key between


def can_splice(result: RigTake, revision: Revision) -> bool:
    """Not where a channel was never baked, as when every impact was rejected."""
    baked = (result.keys.curves.get((_data_path(result, *move), 0)) for move in revision.moves)
    return all(curve is not None and curve.keyframe_points[-1].handle_left_type == "FREE" for curve in baked)


def splice(result: RigTake, revision: Revision, detail_hz: float) -> None:
    timeline, extent, all_owners = result.timeline, revision.extent, owners(result.armature)
    fine = timeline.fine_frames(result.count, detail_hz)
    first, last = timeline.frames(np.array([extent.start_s, extent.end_s])) + np.array([-fine, fine])
    needed = timeline.key_frames(
        result.count, [(each.start_s, each.end_s) for each in revision.motion.patches], detail_hz
    )
    needed = needed[(needed >= first) & (needed <= last)]
    for joint, data_path in sorted({(move[0], _data_path(result, *move)) for move in revision.moves}):
        name = data_path.rpartition(".")[2]
        frames = curves.frames_around(result.keys.curves[data_path, 0], first, last, _NEIGHBOURS)
        frames = _with_missing(frames[frames > timeline.first_frame - fine / 2], needed, fine)
        old, times_s = result.keys.sample(all_owners[joint], name, frames), timeline.times_s(frames)
        local = revision.motion.own_tracks([joint], times_s)[joint]
        new = result.rig.channels[joint].keyed(local, name == "location", old[0])
        # Another release may have made the result, on slightly different poses. The stretch must still meet it.
        ends = np.searchsorted(frames, [first, last]).clip(max=len(frames) - 1)
        gaps = (old - new)[ends] * ((np.array(extent.fades_s) == 0) & (ends > 0) & (ends < len(frames) - 1))[:, None]
        new += gaps[0] + smoothstep(frames, first, last)[:, None] * (gaps[1] - gaps[0])
        values = old + extent.shares(times_s)[:, None] * (new - old)
        slopes, (start, end) = spline_slopes(frames, values), np.searchsorted(frames, [first, last])
        for index in range(values.shape[1]):
            curve = result.source.curve(data_path, index, result.rig.channels[joint].group)
            curves.splice_smooth(curve, frames, values[:, index], slopes[:, index], slice(max(start - 2, 0), end + 2))


def _data_path(result: RigTake, joint: int, move: Move) -> str:
    channels = result.rig.channels[joint]
    return channels.prefix + ("location" if move is Move.SHIFT else channels.rotation_property)


def _with_missing(frames: Floats, needed: Floats, fine: float) -> Floats:
    """Where a needed key is new, those that lie too near it give way."""
    missing = np.setdiff1d(needed, frames)
    if not len(missing):
        return frames
    is_clear = np.abs(frames[:, None] - missing).min(axis=1) > 0.49 * fine
    return np.union1d(frames[is_clear], missing)
