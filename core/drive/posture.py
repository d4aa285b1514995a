"""Standing, crouching or prone, from the thighs alone, as in the paper."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter

from ..arrays import Floats, Ints

POSTURES = ("standing", "crouching", "prone")
_CROUCH_RAD, _PRONE_RAD = np.radians(38), np.radians(-55)
_SHORTEST_S = 0.4


class Stay(NamedTuple):
    posture: str
    start_s: float
    end_s: float


def postures(thighs: Sequence[Floats]) -> Ints:
    """Indices into `POSTURES`, by the thighs' anatomical frames: they come forward to crouch, and trail when prone."""
    forward_rad = np.mean([np.arctan2(-each[:, 2, 1], each[:, 2, 2]) for each in thighs], axis=0)
    return np.select([forward_rad > _CROUCH_RAD, forward_rad < _PRONE_RAD], [1, 2], 0)


def stays(thighs: Sequence[Floats], rate_hz: float) -> list[Stay]:
    """A stride or a stumble is too short to count."""
    each = postures(thighs)  # scipy 1.15 reads past an array that is much shorter than the window
    held = median_filter(each, 2 * min(round(_SHORTEST_S * rate_hz), len(each) // 2) + 1, mode="nearest")
    edges = np.r_[0, np.flatnonzero(np.diff(held)) + 1, len(held)].tolist()
    return [Stay(POSTURES[held[first]], first / rate_hz, past / rate_hz) for first, past in pairwise(edges)]
