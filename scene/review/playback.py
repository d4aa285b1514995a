"""What the source and the result do around the playhead, read from their keys a short tile at a time.

The cost of a redraw so does not grow with the take, and what is drawn is what Blender plays.
"""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace
from math import ceil, floor
from typing import Any

import bpy
import numpy as np

from ...core.arrays import Floats
from ...core.errors import TrueTakeError
from ...core.impact.targets import Target, band_limited_target, target_of
from ...core.motion.keys import Timeline
from ...core.motion.motion import Motion
from ...core.motion.parts import find_joint
from ...core.sensors.sensor import PlacedSensor
from ...core.sensors.trace import ACC, GYRO, trace_of
from ..animation.actions import Clip
from ..datablocks.memory import Memory, played
from ..stored.samples import stored_log
from ..stored.sensors import read_calibration, read_site
from ..take.reading import Outline, open_take
from ..take.results import flat_source_clip, result_clip

_TILE_S, _STEP_S = 0.4, 0.0025
_SOURCE_PADDING, _RESULT_PADDING = 8, 6  # samples, for a spline's ends to settle
_SYNC_BAND_HZ = 12.0

_targets = Memory(4)


@dataclass(frozen=True, eq=False)
class _Excerpt:
    motion: Motion
    start_s: float


class Playback:
    """Lives for one redraw."""

    def __init__(self, armature: bpy.types.Object, scene: bpy.types.Scene) -> None:
        self._armature, self._source, self._result = armature, flat_source_clip(armature), result_clip(armature)
        self._key = (
            armature.session_uid,
            self._source.action.session_uid,
            self._result and self._result.action.session_uid,
        )
        self.outline: Outline = played.recall(self._key, lambda: open_take(armature, scene, may_evaluate=False).outline)
        timeline = self.outline.timeline
        self.duration_s = (self.outline.samples - 1) * timeline.step_frames / timeline.fps
        self.now_s = float(timeline.times_s(np.array(scene.frame_current_final)))

    def points_m(self, joints: list[int], with_tips: list[int]) -> Floats:
        """(source or result, points, 3), now: these joints' heads, and then those bones' tips."""
        skeleton = self.outline.rig.skeleton

        def points(excerpt: _Excerpt, times_s: Floats) -> Floats:
            world, bones_m = excerpt.motion.world(joints, times_s - excerpt.start_s), skeleton.tips_m - skeleton.heads_m
            tips_m = [world[joint].positions_m + world[joint].rotations @ bones_m[joint] for joint in with_tips]
            return np.stack([*(world[joint].positions_m for joint in joints), *tips_m], axis=1)

        def make(times_s: Floats) -> Floats:
            return np.stack([points(each, times_s) for each in self._both(joints, times_s)], axis=1)

        now_s = float(np.clip(self.now_s, 0, self.duration_s))
        times_s, points_m = self._tiled("points", make, now_s - _STEP_S, now_s + _STEP_S)
        place = np.interp(now_s, times_s, np.arange(len(times_s)))
        return np.asarray(points_m[floor(place)] * (1 - place % 1) + points_m[ceil(place)] * (place % 1))

    def accelerations_m_s2(self, sensor: Any, start_s: float, end_s: float) -> tuple[Floats, Floats]:
        """Times, and their (measured or source or result) size without gravity. NaN where the log has nothing."""
        detail_hz = self._armature.truetake.detail_hz

        def make(times_s: Floats) -> Floats:
            target = self._target(sensor, detail_hz, lambda placed: band_limited_target(placed, detail_hz))
            joint, both = (
                target.sensor.site.joint,
                self._both([target.sensor.site.joint, *target.sensor.site.joints], times_s),
            )
            before, after = (target.sensor.predicted(each.motion, times_s - each.start_s) for each in both)
            measured, present = target.measured(times_s, before)
            rotations = [each.motion.world([joint], times_s - each.start_s)[joint].rotations for each in both]
            pairs = (
                (np.where(present[:, None], measured, np.nan), rotations[1]),
                (before, rotations[0]),
                (after, rotations[1]),
            )
            return np.column_stack([np.linalg.norm(target.without_gravity(*pair), axis=1) for pair in pairs])

        return self._tiled(("sensor", sensor.name), make, start_s, end_s)

    def part_accelerations_m_s2(self, part: str, start_s: float, end_s: float) -> tuple[Floats, Floats]:
        """Times, and the size of a part's or a bone's (source or result) acceleration."""
        joint = find_joint(self.outline.rig.skeleton, self.outline.parts, part)

        def make(times_s: Floats) -> Floats:
            around_s = np.add.outer([-_STEP_S, 0, _STEP_S], times_s.clip(_STEP_S, self.duration_s - _STEP_S))
            paths_m = [
                e.motion.world([joint], around_s - e.start_s)[joint].positions_m for e in self._both([joint], times_s)
            ]
            return np.asarray(np.linalg.norm(np.diff(paths_m, 2, axis=1)[:, 0], axis=-1).T / _STEP_S**2)

        return self._tiled(("part", part), make, start_s, end_s)

    def slow_sizes(self, sensor: Any, start_s: float, end_s: float) -> tuple[Floats, Floats]:
        """Times, and the size of what was (logged or predicted) by the (accelerometer or gyroscope).

        Sizes do not depend on the mounting, so they also serve a sensor that is not yet synced.
        """

        def make(times_s: Floats) -> Floats:
            target = self._target(sensor, "sync", lambda placed: target_of(placed, _SYNC_BAND_HZ, _SYNC_BAND_HZ))
            source = self._excerpt(self._source, target.sensor.site.joints, times_s)
            predicted = target.sensor.predicted(source.motion, times_s - source.start_s)
            measured, present = target.measured(times_s, predicted)
            both = np.stack([np.where(present[:, None], measured, np.nan), predicted], axis=1)
            return np.stack([np.linalg.norm(both[..., own], axis=-1) for own in (ACC, GYRO)], axis=-1)

        return self._tiled(("sync", sensor.name), make, start_s, end_s)

    def _tiled(
        self, what: Hashable, make: Callable[[Floats], Floats], start_s: float, end_s: float
    ) -> tuple[Floats, Floats]:
        def tile(index: int) -> tuple[Floats, Floats]:
            times_s = np.minimum(index * _TILE_S + _STEP_S * np.arange(round(_TILE_S / _STEP_S)), self.duration_s)
            return played.recall((self._key, what, index), lambda: (times_s, make(times_s)))

        first, last = (np.clip([start_s, end_s], 0, self.duration_s) // _TILE_S).astype(int)
        times_s, values = (np.concatenate(each) for each in zip(*map(tile, range(first, last + 1)), strict=True))
        inside = (times_s >= start_s) & (times_s <= end_s)
        return times_s[inside], values[inside]

    def _both(self, joints: list[int], times_s: Floats) -> list[_Excerpt]:
        if self._result is None:
            raise TrueTakeError("There is no result to compare yet: correct the take.")
        return [self._excerpt(clip, joints, times_s) for clip in (self._source, self._result)]

    def _excerpt(self, clip: Clip, joints: Iterable[int], times_s: Floats) -> _Excerpt:
        """A source is a spline through its samples. A result has keys between them."""
        whole, samples = self.outline.timeline, self.outline.samples
        step, padding = whole.step_frames, _SOURCE_PADDING
        if clip is self._result:
            step, padding = whole.fine_frames(samples, self._armature.truetake.detail_hz), _RESULT_PADDING
        first, last = (times_s[[0, -1]] * whole.fps / step).astype(int) + np.array([-padding, padding + 1])
        first, last = max(first, 0), min(last, int((samples - 1) * whole.step_frames / step + 1e-6))
        timeline = Timeline(whole.first_frame + first * step, whole.fps, step)
        take = replace(self.outline.playing(self._armature, clip), timeline=timeline, count=last - first + 1)
        return _Excerpt(take.read_motion(joints), first * step / whole.fps)

    def _target(self, sensor: Any, band: Hashable, make: Callable[[PlacedSensor], Target]) -> Target:
        """The filtered log is kept, and the calibration is read afresh."""
        site = played.recall((self._key, "site", sensor.name), lambda: read_site(sensor, self.outline.rig.skeleton))
        calibration = read_calibration(sensor)

        def filtered() -> Target:
            trace = trace_of(stored_log(sensor.samples, sensor.name))
            return make(PlacedSensor(sensor.name, trace, site, calibration, {}, sensor.match))

        target = _targets.recall((sensor.samples and sensor.samples.session_uid, band), filtered)
        return replace(target, sensor=replace(target.sensor, site=site, calibration=calibration))
