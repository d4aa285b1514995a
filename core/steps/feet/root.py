"""Moves the whole body so that the ground stands still under it. The feet are pinned only after that."""

from collections.abc import Sequence

import numpy as np

from ...analysis.analysis import Analysis
from ...analysis.travel import travel_m
from ...arrays import Floats
from ...faults import shares_of
from ...motion.posing import shifted
from ...motion.signals import blurred
from ...step import Finding
from . import flight
from .diagnosis import FLOATING, SKATING, TILT, floor_level_m
from .ground import floor_heights, floor_tilt_rad, is_borne, skating_of, standing, tilted

_TURNS = 2  # of finding the contacts, and moving the root by them
_EASE_S = 1.0
_UP = np.array([0.0, 0.0, 1.0])


def mended(take: Analysis, faults: Sequence[Finding]) -> Analysis:
    """The take with its floor levelled, and its root freed of the skating and floating that were found."""
    kinds = {each.kind for each in faults}
    if TILT in kinds:
        take = tilted(take, floor_tilt_rad(take))
    shares = shares_of(take, [each for each in faults if each.kind == SKATING], _EASE_S)
    for _ in range(_TURNS * bool(kinds & {SKATING, FLOATING})):
        if not standing(take).any():
            break
        rate_hz = take.motion.rate_hz
        is_free = blurred(1.0 * (is_borne(take) | skating_of(take).is_on_the_spot), 0.1, rate_hz)
        shifts_m = travel_m((take.footing.ground_m_s * (shares * (1 - is_free))[:, None])[:-1], rate_hz)
        if FLOATING in kinds:
            floating_m = floor_heights(take).floating_m
            shifts_m[:, 2] = np.average(floating_m, weights=standing(take)) - floating_m
        take = _moved(take, shifts_m)
    return take


def with_true_flights(take: Analysis, rejected: Sequence[Finding] = ()) -> Analysis:
    """The take with each flight that strays a little from its parabola put on it."""
    flights = [each for each in flight.flight_findings(take, is_rough=True) if each.certainty > 0.5]
    flights = [each for each in flights if not any(each.is_like(other) for other in rejected)]
    return _moved(take, flight.ballistic_shifts_m(take, flights)) if flights else take


def on_zero(take: Analysis) -> Analysis:
    """The take raised or lowered, so that the lowest level that it stands on is at height zero."""
    return _moved(take, np.tile(-floor_level_m(take) * _UP, (len(take.root_m), 1))) if take.stances else take


def travelling(take: Analysis) -> Analysis:
    """The take with all its travel from its feet. If its pelvis never changes height, it gets that from them too."""
    rate_hz = take.motion.rate_hz
    if np.ptp(take.root_m[:, 2]) < 1e-3:
        lowest_m = np.hstack([foot.heights_m for foot in take.footing.feet.values()]).min(axis=1)
        take = _moved(take, -np.outer(blurred(lowest_m, 0.02, rate_hz), _UP))
    return _moved(take, take.footing.missing_travel_m(rate_hz))


def _moved(take: Analysis, shifts_m: Floats) -> Analysis:
    return take.after(shifted(take.motion, take.root, shifts_m))
