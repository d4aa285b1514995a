"""Motion between a take's frames, as fine samples within windows, and from those back to patches."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy

from ..arrays import Floats
from .kinematics import DegreeOfFreedom, Move
from .motion import Motion, Patch
from .rotations import from_matrices, inverse, multiply, to_rotvecs
from .signals import joined

RATE_HZ = 480.0
_LEAST = 2e-5  # metres or radians


@dataclass(frozen=True, eq=False)
class Windows:
    spans_s: Floats  # (windows, 2), in order and apart

    @classmethod
    def over(cls, spans_s: Sequence[Sequence[float]]) -> "Windows":
        """From spans in any order."""
        return cls(joined(np.reshape(spans_s, (-1, 2)), 4 / RATE_HZ))

    @cached_property
    def grids_s(self) -> list[Floats]:
        """The times of each one's samples."""
        return [np.linspace(a, b, max(round((b - a) * RATE_HZ), 4)) for a, b in self.spans_s.tolist()]

    @property
    def times_s(self) -> Floats:
        """Those of all of them."""
        return np.concatenate(self.grids_s)

    def sampled(self, motion: Motion, *, with_patches: bool = True) -> Motion:
        """The take at these times, one window after another, as the frames of a take."""
        own, times_s = motion if with_patches else replace(motion, patches=()), self.times_s
        quats, offsets_m = (
            np.empty((e.shape[1], e.shape[2], len(times_s))).transpose(2, 0, 1) for e in (own.quats, own.offsets_m)
        )
        for joint, track in own.own_tracks(range(quats.shape[1]), times_s).items():
            quats[:, joint], offsets_m[:, joint] = from_matrices(track.rotations), track.positions_m
        return Motion(motion.skeleton, RATE_HZ, quats, offsets_m)

    def patches(self, calm: Motion, sharp: Motion) -> list[Patch]:
        """What turns the one of two takes from `sampled` into the other."""
        dofs, columns = [], []
        for joint in range(len(calm.skeleton.names)):
            turns_rad = to_rotvecs(multiply(sharp.quats[:, joint], inverse(calm.quats[:, joint])))
            for move, own in (
                (Move.SWING, turns_rad),
                (Move.SHIFT, sharp.offsets_m[:, joint] - calm.offsets_m[:, joint]),
            ):
                if np.abs(own).max() > _LEAST:
                    dofs.append(DegreeOfFreedom(joint, move, np.eye(3)))
                    columns.append(own)
        if not (shared := tuple(dofs)):
            return []
        pieces = np.split(np.hstack(columns), np.cumsum([len(each) for each in self.grids_s])[:-1])
        splines = (scipy.interpolate.CubicSpline(*pair) for pair in zip(self.grids_s, pieces, strict=True))
        return [Patch(a, b, shared, spline) for (a, b), spline in zip(self.spans_s.tolist(), splines, strict=True)]


def windows_of(motion: Motion) -> Windows | None:
    """Those of its patches, if it has any."""
    return Windows.over([(each.start_s, each.end_s) for each in motion.patches]) if motion.patches else None
