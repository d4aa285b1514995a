"""Writes a corrected motion into a copy of its source action."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from ...core.arrays import Bools, Floats
from ...core.executor import SERIAL, Executor
from ...core.keys.fitting import Samples
from ...core.keys.keying import Channel, Keying, KeySet
from ...core.motion.kinematics import Move
from ...core.motion.motion import Motion
from ...core.motion.rotations import from_matrices
from ...core.motion.signals import spline_slopes
from ...core.progress import Work, detached
from ..animation import curves
from ..animation.actions import Clip
from ..animation.rigs import owners_of
from .reading import RigTake
from .results import ChannelValues

_STILL = 1e-7
_SAMPLES_TOGETHER = 100_000  # channels share the sampling of their patches, but all of a long take need much memory
_KEYS_AT_ONCE = 8000  # as many as stay in the processor's cache


class Bake:
    """New keys, worked out while the scene is still untouched. Without a `keying`, none is left out."""

    def __init__(self, take: RigTake, keying: Keying | None = None, executor: Executor = SERIAL) -> None:
        self._executor = executor.for_frames(take.count)
        self._firsts: dict[Channel, Floats] = {}
        self._take, self._keying, self._owners = take, keying, owners_of(take.armature, take.rig.skeleton)
        self._curves: list[tuple[str, str, Floats, Floats, Floats]] = []  # path, group, frames, values, slopes
        self.unkeyed: ChannelValues = {}

    def prepare(self, source: Motion, result: Motion, detail_hz: float, earlier: Clip | None = None) -> Work[None]:
        """Fits the channels that changed. Those that carry an impact are smoothed too, or their keys would jerk it.

        If they are to go into an `earlier` result, whatever was baked in that is fitted too, so that none of it stays.
        """
        take, moves = self._take, [{(e.joint, e.move is Move.SHIFT) for e in patch.dofs} for patch in result.patches]
        carriers = result.skeleton.with_ancestors({joint for each in moves for joint, _ in each})
        is_editable = self._keying is not None and self._keying.settings.editable
        smoothed = range(len(result.skeleton.names)) if is_editable else carriers
        wanted = {*self._broken_channels(), *self._baked_in(earlier), *(channel for each in moves for channel in each)}
        for joint, shifts in product({*smoothed, *result.changed_joints(source)}, (True, False)):
            old, new = (_samples_of(each, (joint, shifts)) for each in (source, result))
            if any(np.abs(new - other).max() > _STILL for other in (old, *[new[0]] * (joint in smoothed))):
                wanted.add((joint, shifts))
        take.check_movable(carriers)
        take.check_rigid(joint for joint, _ in wanted)
        for channel in wanted:
            self._first(channel)  # read now, as the fitting must not touch Blender
        fitted = yield from detached(self._fitted(result, wanted, moves, detail_hz), "Baking keys")
        for channel, keys in fitted.items():
            self._add(channel, *keys)

    def _fitted(
        self, result: Motion, wanted: set[Channel], moves: list[set[Channel]], detail_hz: float
    ) -> Work[dict[Channel, KeySet]]:
        """The keys of the wanted channels. `moves` are the channels that each of the result's patches moves."""
        detailed: dict[frozenset[int], list[Channel]] = {}  # channels by their patches, as they share samples
        for channel in sorted(wanted, key=lambda each: (each[0], not each[1])):
            own = (row for row, each in enumerate(moves) if channel in each)
            detailed.setdefault(frozenset(own), []).append(channel)
        is_editable = self._keying is not None and self._keying.settings.editable
        planned = self._editable(result, wanted - {e for each in moves for e in each}) if is_editable else {}
        if self._keying is not None and wanted:
            self._keying.prepare()
        together = min(max(_SAMPLES_TOGETHER // self._take.count, 1), 5)
        jobs = [
            partial(self._fit, result, channels[first : first + together], rows, planned, detail_hz)
            for rows, channels in sorted(detailed.items(), key=lambda each: not each[0])
            for first in range(0, len(channels), together)
        ]
        groups = yield from self._executor.run(jobs, "Baking keys", holds_gil=self._executor.may_fork)
        fitted = {channel: keys for group in groups for channel, keys in group.items()}
        return {channel: fitted[channel] for channels in detailed.values() for channel in channels}

    def _fit(
        self,
        result: Motion,
        channels: list[Channel],
        rows: frozenset[int],
        planned: dict[Channel, KeySet],
        detail_hz: float,
    ) -> dict[Channel, KeySet]:
        """The keys of channels that the same `rows` of the result's patches move."""
        fitted = {channel: planned.get(channel) or self._on_samples(channel, result) for channel in channels}
        if not rows:
            return fitted
        timeline = replace(self._take.timeline, fps=result.rate_hz * self._take.timeline.step_frames)  # unrounded
        windows_s = [(result.patches[row].start_s, result.patches[row].end_s) for row in rows]
        frames = timeline.key_frames(self._take.count, windows_s, detail_hz)
        poses = _between_samples(result, channels, timeline.times_s(frames))
        for channel in channels:
            values = self._values(channel, poses.pop(channel))
            fine = Samples(frames, values, spline_slopes(frames, values), self._costs(channel))
            is_key = self.with_impacts({channel: fine}, lambda each: fitted[each].frames, detail_hz)[channel]
            fitted[channel] = KeySet(frames[is_key], values[is_key], fine.slopes[is_key])
        return fitted

    def _values(self, channel: Channel, poses: Floats) -> Floats:
        """The values of its curves for these offsets or quaternions, from the take's start on."""
        own = self._take.rig.channels[channel[0]]
        return own.locations(poses) if channel[1] else own.rotations(poses, self._first(channel))

    def _on_samples(self, channel: Channel, result: Motion) -> KeySet:
        frames, values = (
            self._take.timeline.sample_frames(self._take.count),
            self._values(channel, _samples_of(result, channel)),
        )
        if self._keying is None:
            return KeySet(frames, values, spline_slopes(frames, values))
        return self._keying.on_samples(channel, frames, values, self._costs(channel))

    def key_frames(self, channel: Channel, result: Motion) -> Floats:
        """Of its keys where there is no impact."""
        return self._on_samples(channel, result).frames

    def with_impacts(
        self, sets: Mapping[Channel, Samples], key_frames: Callable[[Channel], Floats], detail_hz: float
    ) -> dict[Channel, Bools]:
        """Which of their samples get keys: the `key_frames` between the impacts, and what each impact needs."""
        if self._keying is None or not self._keying.settings.tolerance_mm:
            return {channel: np.ones(len(each.frames), dtype=bool) for channel, each in sets.items()}
        timeline, are_keys = self._take.timeline, {}
        are_fine = [timeline.are_fine(each.frames, self._take.count, detail_hz) for each in sets.values()]
        chosen = self._keying.within_impacts(sets, are_fine, timeline.fps)
        for (channel, samples), is_fine, is_chosen in zip(sets.items(), are_fine, chosen, strict=True):
            between = key_frames(channel)
            nearest = np.searchsorted(between, samples.frames).clip(max=len(between) - 1)
            are_keys[channel] = np.where(is_fine, is_chosen, between[nearest] == samples.frames)
        return are_keys

    def write(self, clip: Clip, *, is_last: bool = False) -> None:
        """With `is_last`, each channel's arrays are let go as Blender takes its keys."""
        waiting = self._curves if is_last else list(self._curves)
        while waiting:
            data_path, group, frames, values, slopes = waiting.pop(0)
            for index in range(values.shape[1]):
                curves.write_smooth(clip.renewed(data_path, index, group), frames, values[:, index], slopes[:, index])

    def _broken_channels(self) -> set[Channel]:
        """Those with NaN keys, or with a rotation that whirls between two samples. They are written anew."""
        keys = self._take.keys
        return self._channels_of({path for path, _ in keys.spoilt} | keys.whirling(self._take.timeline.step_frames))

    def _baked_in(self, result: Clip | None) -> set[Channel]:
        if result is None:
            return set()
        sources = {key: curves.count(each) for key, each in self._take.keys.curves.items() if curves.is_fitted(each)}
        fitted = filter(curves.is_fitted, result.curves)
        return self._channels_of(
            {e.data_path for e in fitted if sources.get((e.data_path, e.array_index)) != curves.count(e)}
        )

    def _channels_of(self, data_paths: set[str]) -> set[Channel]:
        every = product(range(len(self._take.rig.channels)), (True, False))
        return {each for each in every if self._data_path(each) in data_paths}

    def _editable(self, result: Motion, wanted: set[Channel]) -> dict[Channel, KeySet]:
        assert self._keying is not None, "only a keying can be editable"
        own = {each: (self._values(each, _samples_of(result, each)), self._costs(each)) for each in sorted(wanted)}
        return self._keying.editable(self._take.timeline.sample_frames(self._take.count), own)

    def _costs(self, channel: Channel) -> Floats:
        return self._take.rig.channels[channel[0]].costs(channel[1])

    def _data_path(self, channel: Channel) -> str:
        return self._take.rig.channels[channel[0]].data_path(channel[1])

    def _first(self, channel: Channel) -> Floats:
        if channel not in self._firsts:
            self._firsts[channel] = self._at(channel, self._take.timeline.first_frame)
        return self._firsts[channel]

    def _at(self, channel: Channel, frame: float) -> Floats:
        name, frames = self._data_path(channel).rpartition(".")[2], np.array([np.float32(frame)], dtype=float)
        return np.asarray(self._take.keys.sample(self._owners[channel[0]], name, frames)[0])

    def _add(self, channel: Channel, frames: Floats, values: Floats, slopes: Floats) -> None:
        take, data_path = self._take, self._data_path(channel)
        if take.has_reference_pose:
            earlier = take.timeline.first_frame - take.timeline.step_frames
            frames, reference = (
                np.r_[np.float32(frames[0] - take.timeline.step_frames), frames],
                self._at(channel, earlier),
            )
            values, slopes = np.vstack([reference, values]), np.vstack([0 * reference, slopes])
        self._curves.append((data_path, take.rig.channels[channel[0]].group, frames, values, slopes))
        for index, value in enumerate(self._first(channel)):
            if (data_path, index) not in take.keys.curves:
                self.unkeyed[data_path, index] = float(value)


def _samples_of(motion: Motion, channel: Channel) -> Floats:
    return (motion.offsets_m if channel[1] else motion.quats)[:, channel[0]]


def _between_samples(motion: Motion, channels: list[Channel], times_s: Floats) -> dict[Channel, Floats]:
    """Each channel's offsets or quaternions."""
    poses: dict[Channel, Floats] = {
        (joint, shifts): np.empty((len(times_s), 3 if shifts else 4), order="F") for joint, shifts in channels
    }
    for first in range(0, len(times_s), _KEYS_AT_ONCE):
        rows = slice(first, first + _KEYS_AT_ONCE)
        tracks = motion.own_tracks({joint for joint, _ in channels}, times_s[rows])
        for (joint, shifts), own in poses.items():
            own[rows] = tracks[joint].positions_m if shifts else from_matrices(tracks[joint].rotations)
    return poses
