"""The values of a rig's channels, read straight from one action's curves."""

import zlib

import bpy
import numpy as np

from ...core.arrays import Bools, Floats
from ...core.conventions import MOST_SAMPLES
from ...core.errors import TrueTakeError
from ...core.motion.gaps import held_rows
from ...core.motion.keys import Timeline, even_step_frames
from ..animation import curves
from ..animation.actions import Clip
from ..animation.channels import path_prefix
from ..animation.rigs import Owner, current_values, owners
from .results import unkeyed_values

Curves = dict[tuple[str, int], bpy.types.FCurve]


def heard_curves(clip: Clip) -> Curves:
    """By data path and index: those that give a value."""
    return {
        (curve.data_path, curve.array_index): curve
        for curve in clip.curves
        if (len(curve.keyframe_points) or len(curve.sampled_points) or len(curve.modifiers))
        and not (curve.mute or (curve.group and curve.group.mute))
    }


def moving_curves(armature: bpy.types.Object, clip: Clip) -> Curves:
    """Those of them that belong to the object or to its bones."""
    prefixes = {path_prefix(owner) for owner in owners(armature)}
    return {key: each for key, each in heard_curves(clip).items() if "".join(key[0].rpartition(".")[:2]) in prefixes}


class Keys:
    """The channels of a source action. One that has no keys keeps the value that it rests at."""

    def __init__(self, armature: bpy.types.Object, clip: Clip) -> None:
        self._resting = unkeyed_values(armature)
        self._checksums: dict[tuple[str, int], int] = {}
        self.spoilt: set[tuple[str, int]] = set()  # the channels in which NaN has been met
        self.curves = moving_curves(armature, clip)
        if not any(map(curves.count, self.curves.values())):
            raise TrueTakeError(f"The action '{clip.action.name}' moves no bone of '{armature.name}': assign its take.")

    def sample(self, owner: Owner, name: str, frames: Floats) -> Floats:
        values = np.repeat(current_values(owner, name)[:, None], len(frames), axis=1).T
        for index in range(values.shape[1]):
            channel = (path_prefix(owner) + name, index)
            if channel in self.curves:
                values[:, index] = self._with_gaps_held(channel, frames)
            elif channel in self._resting:
                values[:, index] = self._resting[channel]
        if len(unusable := np.flatnonzero(~np.isfinite(values).all(axis=1))):
            raise TrueTakeError(f"The {name} of '{owner.name}' is NaN at frame {frames[unusable[0]]:g}: mend that key.")
        return values

    def gaps(self, owner: Owner, frames: Floats) -> Bools:
        """The frames at which a channel of this owner is NaN, of the channels that have been sampled."""
        own = (each for each in self.spoilt if "".join(each[0].rpartition(".")[:2]) == path_prefix(owner))
        return np.asarray(~np.isfinite(sum((curves.sample(self.curves[each], frames) for each in own), 0 * frames)))

    def _with_gaps_held(self, channel: tuple[str, int], frames: Floats) -> Floats:
        values = curves.sample(self.curves[channel], frames, self._points)
        if (is_known := np.isfinite(values)).all():
            return values
        self.spoilt.add(channel)
        keys = curves.points(self.curves[channel])
        last = np.searchsorted(keys[:, 0], frames, side="right").clip(1) - 1
        return np.where(is_known, values, keys[held_rows(np.isfinite(keys[:, 1]))[last], 1])

    def whirling(self, step_frames: float) -> set[str]:
        """The rotations that go the long way round between neighbouring samples, as where a quaternion's sign flips."""
        paths = set()
        for (path, index), curve in self.curves.items():
            if (
                curves.count(curve)
                and "rotation_" in path.rpartition(".")[2]
                and (index == 0 or path.endswith("euler"))
            ):
                frames, values = self._points(curve).T
                is_close = np.diff(frames) < 1.5 * step_frames
                if not path.endswith("quaternion"):
                    is_long = np.abs(np.diff(values)) > 0.9 * np.pi
                else:
                    own = (self.curves.get((path, each)) for each in range(4 * bool(is_close.any())))
                    parts = (curves.sample(each, frames, self._points) for each in own if each)
                    is_long = np.asarray(sum(each[1:] * each[:-1] for each in parts)) < 0
                paths |= {path} if (is_close & is_long).any() else set()
        return paths

    def digest(self) -> str:
        """Of the keys as they were last read."""
        for channel in self.curves.keys() - self._checksums.keys():
            self._points(self.curves[channel])
        return f"{sum(self._checksums.values()):x}"

    def _points(self, curve: bpy.types.FCurve) -> Floats:
        keys = curves.points(curve)
        self._checksums[curve.data_path, curve.array_index] = zlib.crc32(keys.data)
        return keys

    def timeline(self, fps: float) -> tuple[Timeline, int]:
        """On the keys themselves where an importer spaced them evenly, and else on the scene's frames."""
        first, last = self.range_frames()
        return counted(Timeline(first, fps, self.step_frames(fps)), last)

    def range_frames(self) -> tuple[float, float]:
        """The first and last frame with a key."""
        ranges = np.array([curve.range() for curve in self.curves.values() if curves.count(curve)])
        return float(ranges.min()), float(ranges.max())

    def step_frames(self, fps: float) -> float:
        """Between its samples."""
        densest = max(self.curves.values(), key=curves.count)
        step = even_step_frames(curves.points(densest)[:, 0])
        is_keyed = len(densest.keyframe_points) and densest.keyframe_points[0].interpolation != "LINEAR"
        return 1.0 if step is None or (step > 1 and (is_keyed or fps / step < 10)) else step


def counted(timeline: Timeline, last_frame: float) -> tuple[Timeline, int]:
    """The timeline, and how many samples it has up to this frame."""
    if not (steps := (last_frame - timeline.first_frame) / timeline.step_frames) < MOST_SAMPLES:
        raise TrueTakeError(
            f"The action's keys span frames {timeline.first_frame:g} to {last_frame:g}: delete the stray ones."
        )
    return timeline, round(steps) + 1
