"""Writes a corrected motion into a copy of its source action."""

from dataclasses import replace
from itertools import product

import numpy as np

from ...core.arrays import Floats
from ...core.motion.kinematics import Move
from ...core.motion.motion import Motion
from ...core.motion.rotations import from_matrices
from ...core.motion.signals import spline_slopes
from ...core.progress import Progress, Work
from ..animation import curves
from ..animation.actions import Clip
from ..animation.rigs import owners
from .reading import RigTake
from .results import ChannelValues

_STILL = 1e-7
_KEYS_AT_ONCE = 8000  # as many as stay in the processor's cache
_Channel = tuple[int, bool]  # a joint, and whether it shifts or turns


class Bake:
    """New keys, worked out while the scene is still untouched."""

    def __init__(self, take: RigTake) -> None:
        self._take = take
        self._curves: list[tuple[str, str, Floats, Floats, Floats]] = []  # path, group, frames, values, slopes
        self.unkeyed: ChannelValues = {}

    def prepare(self, source: Motion, result: Motion, detail_hz: float) -> Work[None]:
        """The changed joints' ancestors are smoothed too: their straight-line keys would jerk what they carry."""
        moves = [{(each.joint, each.move is Move.SHIFT) for each in patch.dofs} for patch in result.patches]
        patched = {joint for each in moves for joint, _ in each}
        spoilt = self._spoilt_channels()
        joints = result.skeleton.with_ancestors({*patched, *result.changed_joints(source), *(j for j, _ in spoilt)})
        self._take.check_movable(joints)
        timeline = replace(self._take.timeline, fps=result.rate_hz * self._take.timeline.step_frames)  # unrounded
        detailed: dict[frozenset[int], list[_Channel]] = {}  # channels by their patches, as they share keys
        for joint, shifts in product(joints, (True, False)):
            old, new = ((m.offsets_m if shifts else m.quats)[:, joint] for m in (source, result))
            own = frozenset(row for row, each in enumerate(moves) if (joint, shifts) in each)
            if own or (joint, shifts) in spoilt or any(np.abs(new - other).max() > _STILL for other in (new[0], old)):
                detailed.setdefault(own, []).append((joint, shifts))
        for rows, channels in detailed.items():
            windows_s = [(result.patches[row].start_s, result.patches[row].end_s) for row in rows]
            frames = timeline.key_frames(self._take.count, windows_s, detail_hz)
            poses = _between_samples(result, channels, timeline.times_s(frames)) if rows else {}
            for joint, shifts in channels:
                yield Progress(min(len(self._curves) / len(joints), 1.0), "Baking keys")
                on_samples = (result.offsets_m if shifts else result.quats)[:, joint]
                self._add(poses.pop((joint, shifts), on_samples), joint, frames, shifts)

    def write(self, clip: Clip, *, is_last: bool = False) -> None:
        """With `is_last`, each channel's arrays are let go as Blender takes its keys."""
        waiting = self._curves if is_last else list(self._curves)
        while waiting:
            data_path, group, frames, values, slopes = waiting.pop(0)
            for index in range(values.shape[1]):
                curves.write_smooth(clip.curve(data_path, index, group), frames, values[:, index], slopes[:, index])

    def _spoilt_channels(self) -> set[_Channel]:
        """Those with NaN keys, which are written anew even where nothing filled them."""
        paths = {path for path, _ in self._take.keys.spoilt}
        return {
            (joint, name == "location")
            for joint, each in enumerate(self._take.rig.channels)
            for name in ("location", each.rotation_property)
            if each.prefix + name in paths
        }

    def _add(self, poses: Floats, joint: int, frames: Floats, shifts: bool) -> None:
        take, channels = self._take, self._take.rig.channels[joint]
        name = "location" if shifts else channels.rotation_property
        first = take.keys.sample(owners(take.armature)[joint], name, frames[:1])[0]
        values = channels.locations(poses) if shifts else channels.rotations(poses, first)
        data_path = channels.prefix + name
        slopes = spline_slopes(frames, values)
        if take.has_reference_pose:
            frames = np.r_[np.float32(frames[0] - take.timeline.step_frames), frames]
            reference = take.keys.sample(owners(take.armature)[joint], name, frames[:1])
            values, slopes = np.vstack([reference, values]), np.vstack([0 * reference, slopes])
        self._curves.append((data_path, channels.group, frames, values, slopes))
        for index, value in enumerate(first):
            if (data_path, index) not in take.keys.curves:
                self.unkeyed[data_path, index] = float(value)


def _between_samples(motion: Motion, channels: list[_Channel], times_s: Floats) -> dict[_Channel, Floats]:
    """Each channel's offsets or quaternions."""
    poses: dict[_Channel, Floats] = {
        (joint, shifts): np.empty((len(times_s), 3 if shifts else 4), order="F") for joint, shifts in channels
    }
    for first in range(0, len(times_s), _KEYS_AT_ONCE):
        rows = slice(first, first + _KEYS_AT_ONCE)
        tracks = motion.own_tracks({joint for joint, _ in channels}, times_s[rows])
        for (joint, shifts), own in poses.items():
            own[rows] = tracks[joint].positions_m if shifts else from_matrices(tracks[joint].rotations)
    return poses
