"""A rig's channels and poses as Blender plays them, through strips, drivers, constraints and parents."""

import time
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from math import inf

import bpy
import numpy as np

from ...core.arrays import Floats
from ...core.motion.keys import Timeline
from ...core.progress import Progress, Work, finish
from ..animation import curves
from ..animation.actions import Clip, active_clip, strip_clip
from ..animation.channels import path_prefix
from ..animation.evaluating import Evaluated, evaluated, evaluating
from ..animation.obstacles import is_carried, overruled
from ..animation.rigs import Owner, owners
from ..animation.stack import is_plain, strips_of
from .keys import Keys, counted, heard_curves, moving_curves
from .results import is_source_plain, showing

_SAME = 1e-5
_PIECE = 16  # frames that are played between looks at the clock


def keys_of(armature: bpy.types.Object, scene: bpy.types.Scene, clip: Clip, *, of_result: bool = False) -> Keys:
    """The clip's keys where nothing else has a say, and else what Blender plays."""
    keys = Keys(armature, clip)
    below = {key for each in strips_of(armature) for key in moving_curves(armature, strip_clip(each))}
    is_alone = (is_plain(armature) if of_result else is_source_plain(armature)) and keys.curves.keys() >= below
    return (
        keys if is_alone and not _indirect(armature, keys) else PlayedKeys(armature, scene, clip, of_result=of_result)
    )


class PlayedKeys(Keys):
    """`curves` are still those of the main clip, from which a result is copied."""

    def __init__(
        self, armature: bpy.types.Object, scene: bpy.types.Scene, clip: Clip, *, of_result: bool | None
    ) -> None:
        super().__init__(armature, clip)
        self._armature, self._scene, self._clip, self._of_result = armature, scene, clip, of_result
        self.indirect, self._cache = _indirect(armature, self), dict[bytes, Evaluated]()
        with showing(armature, result=of_result):
            self._is_plain, active, strips = is_plain(armature), active_clip(armature), strips_of(armature)
            self._spans = [(each.frame_start, each.frame_end) for each in strips if not self._is_plain]
            self._spans += [self.range_frames()] * (active is not None or bool(of_result))
            self._scale = next((e.scale for e in strips if active is None and e.action == clip.action), 1.0)
        # What the active action keys must be kept, as a result takes its place. The strips go on playing.
        channels = [key for each in strips for key in moving_curves(armature, strip_clip(each))]
        channels += [*self.curves, *(heard_curves(clip) if active and not self._is_plain else ())]
        is_alone = self._is_plain and self.curves.keys() >= set(channels)
        self._channels = [each for each in dict.fromkeys(channels) if not is_alone and _is_number(armature, each[0])]
        self._has_own_time = active is not None

    def sample(self, owner: Owner, name: str, frames: Floats) -> Floats:
        path = path_prefix(owner) + name
        values = (
            super().sample(owner, name, frames[:1]).repeat(len(frames), 0)
            if self._channels
            else super().sample(owner, name, frames)
        )
        for index in (index for each, index in self._channels if each == path):
            values[:, index] = self.at(frames).values[path][:, index]
        return values

    def timeline(self, fps: float) -> tuple[Timeline, int]:
        """All that the strips cover, unless an active action plays over them."""
        step = self.step_frames(fps) * self._scale
        step = step if (len(self._spans) == 1 and fps / step >= 10) or step < 1 else 1.0
        return counted(Timeline(float(np.min(self._spans)), fps, step), float(np.max(self._spans)))

    def digest(self) -> str:
        longest = max(self._cache.values(), key=lambda each: len(each.matrices), default=None)
        read = (*longest.values.values(), longest.matrices) if longest else ()
        return f"{int(super().digest(), 16) + sum(zlib.crc32(each.round(4).data) for each in read):x}"

    def at(self, frames: Floats, bones: Sequence[str] = ()) -> Evaluated:
        """The channels that the stack has a say in, and the matrices of the object and these bones."""
        return finish(self.evaluating_at(frames, bones))

    def evaluating_at(self, frames: Floats, bones: Sequence[str] = ()) -> Work[Evaluated]:
        """As `at`, with progress. At each yield the scene is as it was."""
        if (known := self._cache.get(key := frames.tobytes())) is not None and known.matrices.shape[1] > len(bones):
            return known
        paths, pieces, done = {path for path, _ in self._channels}, list[Evaluated](), 0
        while done < len(frames):
            yield Progress(done / len(frames), "Playing the take through")
            with self.playing():
                until_s = time.monotonic() + _slice_s()
                for first in range(done, len(frames), _PIECE):
                    pieces.append(
                        evaluated(self._armature, self._scene, frames[first : (done := first + _PIECE)], paths, bones)
                    )
                    if time.monotonic() >= until_s:
                        break
        values = {path: np.concatenate([each.values[path] for each in pieces]) for path in paths}
        self._cache[key] = Evaluated(values, np.concatenate([each.matrices for each in pieces]))
        return self._cache[key]

    @property
    def is_evaluated(self) -> bool:
        """Whether reading the take needs its frames played."""
        return bool(self._channels or self.indirect)

    def matrices(self, frames: Floats, bones: Sequence[str]) -> Floats:
        """(frames, 1 + bones, 4, 4), in the world."""
        return self.at(frames, bones).matrices

    @contextmanager
    def playing(self) -> Iterator[None]:
        """Within it, the scene's frames show what these keys stand for."""
        with evaluating(self._armature, self._scene), showing(self._armature, result=self._of_result):
            yield

    def flattened(self, frames: Floats, name: str) -> Clip | None:
        """A new action that does by itself what the stack does, or None if the main clip does that already."""
        played, own = self.at(frames).values if self._channels else {}, heard_curves(self._clip)
        differing = [
            (path, index)
            for path, index in self._channels
            if (path, index) not in own
            or np.abs(curves.sample(own[path, index], frames) - played[path][:, index]).max() > _SAME
        ]
        others = [] if self._has_own_time else own.keys() - self._channels
        if not (differing or others):
            return None
        flat, groups = self._clip.copy(name), {path_prefix(each): each.name for each in owners(self._armature)}
        for curve in (each for each in flat.curves if (each.data_path, each.array_index) in others):
            flat.remove(curve)
        for path, index in differing:
            curve, values = (
                flat.renewed(path, index, groups.get("".join(path.rpartition(".")[:2]), "Other")),
                played[path][:, index],
            )
            for modifier in list(curve.modifiers):
                curve.modifiers.remove(modifier)
            kept = slice(None) if np.ptp(values) else [0, -1]
            curves.write_linear(curve, frames[kept], values[kept])
        return flat


def _slice_s() -> float:
    """How long to play frames at a time. Putting the scene back in between is worth it only for a window."""
    return inf if bpy.app.background else 0.25


def _indirect(armature: bpy.types.Object, keys: Keys) -> set[str]:
    """The bones, and "" for the object, whose pose is not just what their channels say."""
    is_moved = is_carried(armature) or any(path.startswith("delta_") for path, _ in keys.curves)
    return {*overruled(armature), *[""] * is_moved}


def _is_number(armature: bpy.types.Object, path: str) -> bool:
    try:
        return not isinstance(armature.path_resolve(path), str)
    except ValueError:  # the curve is of a bone or a property that is gone, and plays nothing
        return False
