"""The floor and the feet's slide in the terms of version 0.2, read from a take's ground and uncertainty."""

from typing import NamedTuple

import numpy as np

from ..analysis.analysis import Analysis
from ..analysis.feet import BALL, STEP_S
from ..analysis.ground import Shape
from ..analysis.posture import is_hung
from ..arrays import Bools, Floats
from ..motion.rotations import shortest_arc
from ..motion.signals import blurred, smoothed
from ..solve.terms import UP
from ..steps.feet.floor import tilt_evidence

SKATING_M_S = 0.1
_FLOATING_HZ = 0.8


class Heights(NamedTuple):
    """The floor as the feet meet it: `levels_m + floating_m`, each (frames,)."""

    levels_m: Floats  # what stairs and slopes explain, from the level on which the take begins
    floating_m: Floats  # the smooth rest
    steadiness: float  # below 1, the feet rise and sink while they stand, which no uneven ground explains
    of_stances_m: Floats  # (stances,): the level that each is on


class Skating(NamedTuple):
    """Each array is (frames,), and tells of the seconds around that frame."""

    shares: Floats  # how far all that bears weight slides, from 0 to 1
    is_on_the_spot: Bools
    stride_error: float  # the share of the root's travel that the feet never make

    @property
    def is_mostly_on_the_spot(self) -> bool:
        """Whether the take as a whole is meant to play on the spot."""
        return bool(self.is_on_the_spot.mean() > 0.5)


def is_borne(take: Analysis) -> Bools:
    """(frames,): whether the body kneels, sits or lies."""
    others = [each for part, each in take.resting.items() if not part.startswith("hand")]
    return np.asarray(np.any([np.zeros(len(take.root_m), dtype=bool), *others], axis=0))


def standing(take: Analysis) -> Floats:
    """(frames,): how surely the feet alone bear the body."""
    return np.asarray(take.footing.bearing * ~is_borne(take))


def is_rootless(take: Analysis) -> bool:
    """Whether it is a noisy capture of poses alone, hung from a fixed pelvis."""
    return take.was_noisy and is_hung(take.root_m)


def skating_of(take: Analysis) -> Skating:
    """How much the feet slide together, which is the root's doing and not theirs."""
    rate_hz, footing = take.motion.rate_hz, take.footing
    root_m_s = np.gradient(blurred(take.root_m[:, :2], STEP_S, rate_hz), axis=0) * rate_hz
    shares = np.zeros(len(root_m_s))
    if not footing.is_on_the_spot:
        shares[take.uncertainty.drift_m_s[:, 0] > SKATING_M_S * take.scale] = 1.0
    stride_error = np.sum(shares[:, None] * root_m_s * footing.ground_m_s) / (np.sum(root_m_s**2) + 1e-9)
    return Skating(shares, np.full(len(shares), footing.is_on_the_spot), float(stride_error))


def footfalls(take: Analysis) -> tuple[Floats, Floats]:
    """For each stance: (2,) its first frame and the one past its last, and (3,) where its sole is."""
    spans = np.array([(each.frames.start, each.frames.stop) for each in take.stances])
    places_m = np.zeros((len(spans), 3))
    for place_m, each in zip(places_m, take.stances, strict=True):
        place_m[:2] = take.footing.feet[each.foot].points_m[each.frames, BALL, :2].mean(axis=0)
        place_m[2] = np.median(take.footing.soles_m[each.foot][each.frames].min(axis=1))
    return spans, places_m


def floor_heights(take: Analysis) -> Heights:
    """Splits the height at which the feet stand into the levels of a terrain and a smooth error."""
    footing, rate_hz = take.footing, take.motion.rate_hz
    weights = np.hstack([*footing.support.values()]) ** 4 + 1e-12
    levels_m = np.average(take.ground.heights_m[:, footing.supports.is_foot], axis=1, weights=weights)
    levels_m -= levels_m[0]
    soles_m = np.average(np.hstack([*footing.soles_m.values()]), axis=1, weights=weights)
    floating_m = smoothed(soles_m - levels_m, weights.max(axis=1), _FLOATING_HZ, rate_hz)
    of_stances_m = np.array([np.median(levels_m[each.frames]) for each in take.stances])
    return Heights(levels_m, floating_m, float(not take.uncertainty.drift_m_s[:, 1].any()), of_stances_m)


def heights_above_floor_m(take: Analysis) -> dict[str, Floats]:
    """By foot: (frames, 2) how far the sole under heel and ball is above its ground."""
    supports = take.footing.supports
    above_m = supports.heights_m - take.ground.heights_m
    return {foot: above_m[:, supports.by_part[foot]] for foot in take.footing.feet}


def floor_level_m(take: Analysis) -> float:
    """The height of the lowest level that the take stands on."""
    return take.ground.floor_m


def floor_tilt_rad(take: Analysis) -> Floats:
    """The rotation vector that levels a tilted floor. It is zero for a true slope, on which the body stays upright."""
    if take.ground.shape is Shape.SLOPING and tilt_evidence(take) > 0:
        return shortest_arc(np.r_[-take.ground.gradient, 1.0], UP)
    return np.zeros(3)
