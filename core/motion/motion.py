"""A take: evenly spaced poses joined by a smooth spline, with finer detail laid over some stretches."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

import numpy as np

from ..arrays import Floats, Ints, rows_of
from ..conventions import MOST_SAMPLES
from ..errors import TrueTakeError
from .kinematics import DegreeOfFreedom, Track, carried, moved, to_world
from .rotations import continuous, from_matrices, to_matrices
from .signals import spline_through
from .skeleton import Skeleton

_BATCH_ROWS = 4000  # as many as stay in the processor's cache
_MOST_KEPT_POSES = 1_500_000  # frames times joints, at 96 bytes each
_Curve = Callable[[Floats], Floats]


def by_joint(frames: int, first: Floats) -> Floats:
    """`first` (joints, width) for every frame, with each channel in one piece of memory, as it is worked on."""
    return np.repeat(first[..., None], frames, axis=-1).transpose(2, 0, 1)


@dataclass(frozen=True, eq=False)
class Patch:
    """A change between two times that is finer than the take's frames."""

    start_s: float
    end_s: float
    dofs: tuple[DegreeOfFreedom, ...]
    amounts: Callable[[Floats], Floats]  # times (n,) to (n, columns of the degrees of freedom); zero at both ends


@dataclass(frozen=True, eq=False)
class Motion:
    skeleton: Skeleton
    rate_hz: float
    quats: Floats  # (frames, joints, 4), relative to the parent
    offsets_m: Floats  # (frames, joints, 3), from the parent's head in the parent's axes
    patches: tuple[Patch, ...] = ()
    _splines: dict[int, list[_Curve]] = field(default_factory=dict, init=False, repr=False)
    _world: dict[int, Track] | None = field(default=None, init=False, repr=False)

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickling would lay the arrays out frame by frame, which slows all that follows."""
        by_channel = [np.ascontiguousarray(each.transpose(1, 2, 0)) for each in (self.quats, self.offsets_m)]
        return _unpickled, (self.skeleton, self.rate_hz, *by_channel, self.patches)

    @property
    def times_s(self) -> Floats:
        return np.arange(len(self.quats)) / self.rate_hz

    @property
    def duration_s(self) -> float:
        return (len(self.quats) - 1) / self.rate_hz

    def changed_joints(self, other: "Motion") -> set[int]:
        """The joints whose own samples differ in another take of the same skeleton and length."""
        pairs = ((self.quats, other.quats), (self.offsets_m, other.offsets_m))
        return {int(joint) for a, b in pairs if a is not b for joint in np.flatnonzero(np.any(a != b, axis=(0, 2)))}

    def patched(self, patches: Iterable[Patch]) -> "Motion":
        """The take with these changes laid over it too."""
        result = replace(self, patches=(*self.patches, *patches))
        vars(result).update(_splines=self._splines, _world=self._world)  # its samples are the same
        return result

    def resampled(self, rate_hz: float) -> "Motion":
        """The take with its patches, as samples at another rate."""
        count, joints = int(self.duration_s * rate_hz + 1e-3) + 1, range(len(self.skeleton.names))
        if not 2 <= count <= MOST_SAMPLES:
            raise TrueTakeError(f"At {rate_hz:g} fps the take would have {count:,} frames: choose another rate.")
        tracks = (self.own_tracks([joint], np.arange(count) / rate_hz)[joint] for joint in joints)
        quats, offsets_m = zip(*((from_matrices(each.rotations), each.positions_m) for each in tracks), strict=True)
        return Motion(self.skeleton, rate_hz, np.stack(quats, axis=1), np.stack(offsets_m, axis=1))

    def local(self, joints: Iterable[int], times_s: Floats) -> dict[int, Track]:
        """The joints and their ancestors, each in its parent's axes, at times of any shape."""
        return self.own_tracks(self.skeleton.with_ancestors(joints), times_s)

    def own_tracks(self, joints: Iterable[int], times_s: Floats) -> dict[int, Track]:
        """As `local`, without the ancestors."""
        flat_s = times_s.ravel()
        tracks = {}
        for joint in joints:
            quats, offsets_m = (np.asfortranarray(each(flat_s)) for each in self._spline(joint))
            tracks[joint] = Track(to_matrices(quats), offsets_m)
        self._lay_patches(tracks, flat_s)
        shape = times_s.shape
        return {
            j: Track(t.rotations.reshape(*shape, 3, 3), t.positions_m.reshape(*shape, 3)) for j, t in tracks.items()
        }

    def world(self, joints: Iterable[int], times_s: Floats) -> dict[int, Track]:
        """The joints and their ancestors in world space, at times of any shape."""
        return to_world(self.skeleton, self.local(joints, times_s))

    def world_at_frames(self, joints: Iterable[int]) -> dict[int, Track]:
        """As `world` at the take's own samples, without patches, and much faster."""
        wanted, world = self.skeleton.with_ancestors(joints), {} if self._world is None else self._world
        for joint in (each for each in wanted if each not in world):
            own = Track(to_matrices(self.quats[:, joint]), self.offsets_m[:, joint])
            world[joint] = carried(own, world.get(self.skeleton.parents[joint]))
            for each in world[joint] if world is self._world else ():
                each.flags.writeable = False
        return {joint: world[joint] for joint in wanted}

    @property
    def keeps_world(self) -> bool:
        """Whether `keep_world` is in force."""
        return self._world is not None

    def keep_world(self) -> None:
        """Lets `world_at_frames` keep what it works out, unless the take is long. No sample may change meanwhile."""
        if self._world is None and self.quats[..., 0].size <= _MOST_KEPT_POSES:
            vars(self)["_world"] = {}

    def forget_world(self) -> None:
        """Ends `keep_world`."""
        if self._world is not None:
            self._world.clear()
            vars(self)["_world"] = None

    def forget_splines(self) -> None:
        """Frees their memory. They are made again when they are needed."""
        self._splines.clear()

    def _spline(self, joint: int) -> list[_Curve]:
        """Of its rotation and of its offset."""
        if (splines := self._splines.get(joint)) is None:
            both = (continuous(self.quats[:, joint]), self.offsets_m[:, joint])
            splines = self._splines[joint] = [_curve(each, self.rate_hz) for each in both]
        return splines

    def _lay_patches(self, tracks: dict[int, Track], times_s: Floats) -> None:
        if not self.patches:
            return
        is_sorted = bool(np.all(times_s[1:] >= times_s[:-1]))
        order = np.arange(len(times_s)) if is_sorted else np.argsort(times_s, kind="stable")
        bounds = np.searchsorted(times_s[order], [(patch.start_s, patch.end_s) for patch in self.patches])
        pieces = [(self.patches[k], order[slice(*bounds[k])]) for k in np.flatnonzero(bounds[:, 1] > bounds[:, 0])]
        for batch in _batches(pieces):
            dofs, inside = batch[0][0].dofs, np.concatenate([rows for _, rows in batch])
            if joints := tracks.keys() & {dof.joint for dof in dofs}:
                amounts = np.vstack([patch.amounts(times_s[rows]) for patch, rows in batch])
                before = {
                    j: Track(rows_of(tracks[j].rotations, inside), rows_of(tracks[j].positions_m, inside))
                    for j in joints
                }
                for joint, after in moved(before, dofs, amounts).items():
                    tracks[joint].rotations[inside], tracks[joint].positions_m[inside] = after


def _unpickled(
    skeleton: Skeleton, rate_hz: float, quats: Floats, offsets_m: Floats, patches: tuple[Patch, ...]
) -> Motion:
    return Motion(skeleton, rate_hz, quats.transpose(2, 0, 1), offsets_m.transpose(2, 0, 1), patches)


def _batches(pieces: list[tuple[Patch, Ints]]) -> Iterator[list[tuple[Patch, Ints]]]:
    """Patches that follow each other, and move the same joints, are laid on together."""
    batch, rows = pieces[:1], 0
    for (last, last_rows), piece in pairwise(pieces):
        rows += len(last_rows)
        if piece[0].dofs is not last.dofs or piece[0].start_s < last.end_s or rows > _BATCH_ROWS:
            yield batch
            batch, rows = [], 0
        batch.append(piece)
    if batch:
        yield batch


def _curve(values: Floats, rate_hz: float) -> _Curve:
    if len(values) > 1 and (values != values[0]).any():
        return spline_through(values, 1 / rate_hz)
    return lambda at_s: np.repeat(values[0, :, None], len(at_s), axis=1).T  # most offsets never change
