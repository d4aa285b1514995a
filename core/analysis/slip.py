"""How far a foot slides while it bears weight, apart from what rolling over heel and toe explains."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..motion.rotations import lengths, normalised, transposed
from ..motion.signals import joined, stretches
from .feet import BALL, HEEL, Foot

_BEHIND, _AHEAD = 0.35, 0.4  # how far the sole reaches past ankle and ball, as shares of the length between them
_SHORTEST_S, _LIFTED_S = 0.1, 0.05


class Stance(NamedTuple):
    """A stretch in which one foot bears weight."""

    foot: str
    frames: slice
    path_m: Floats  # (its frames, 2): where the sole has slid to, from where it landed

    @property
    def slide_m(self) -> float:
        """The extent of its slide. Unlike the length of the path, that does not grow with noise."""
        farthest_m = self.path_m[np.argmax(lengths(self.path_m))]
        return float(lengths(self.path_m - farthest_m).max())


def stances_of(name: str, foot: Foot, support: Floats, rate_hz: float) -> list[Stance]:
    """The foot's stances, from the (frames, 2) weights with which its heel and ball bear the body."""
    steps_m, spans = _slips_m(foot, support), joined(stretches(support.max(axis=1) > 0.5), _LIFTED_S * rate_hz)
    return [
        Stance(name, slice(first, past), np.cumsum(np.vstack([np.zeros(2), steps_m[first : past - 1]]), axis=0))
        for first, past in spans.astype(int).tolist()
        if past - first >= max(_SHORTEST_S * rate_hz, 2)
    ]


def _slips_m(foot: Foot, support: Floats) -> Floats:
    """(frames - 1, 2): the level step of whichever point of the sole moves least. A foot that rolls has one at rest."""
    up = normalised((support.min(axis=1) + 1e-3 * support.max(axis=1) + 1e-9) @ foot.rotations[:, 2])  # when it is flat
    ball_m = foot.reaches_m[BALL]
    along_m = ball_m - up * (ball_m @ up)
    sole_m = ball_m + np.outer([-1 - _BEHIND, _AHEAD], along_m)
    heel_m, toe_m = np.diff(foot.points_m[:, HEEL, None] + sole_m @ transposed(foot.rotations), axis=0).swapaxes(0, 1)
    apart_m = toe_m - heel_m
    share = np.clip(-np.sum(heel_m * apart_m, axis=1) / np.maximum(np.sum(apart_m**2, axis=1), 1e-18), 0, 1)
    return np.asarray(heel_m + share[:, None] * apart_m)[:, :2]
