"""The one ground: level, sloping or stepped, whichever is the simplest that the contacts' heights allow.

The less those heights can be trusted, the more a change of level has to show. So noise makes no stairs, and a ladder
that was captured well keeps every rung.
"""

import heapq
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..motion.signals import stretches
from .contacts import Footing
from .supports import FLESH_ERROR_M
from .uncertainty import Uncertainty

_APART_SIGMAS = 4.5  # by which two levels must differ. A tracker's errors have heavy tails
_SHARED_ERROR = 0.15  # of a height's variance: what one pose makes alike in many steps, so that no mean removes it
_LANDING_CONTACTS = 6  # a level with fewer is part of a climb
_SLOPE_CONTACTS, _SLOPE_EXTENT_M = 5, 1.0  # the least from which a gradient is known
_OF_SLOPE = 0.6  # the most of the heights' deviation that a slope may leave
_STRAY = 2.0  # times the usual error: a contact with more does not decide where the floor is


class Shape(Enum):
    LEVEL = "level"
    SLOPING = "sloping"
    STEPPED = "stepped"


class _Contact(NamedTuple):
    part: str
    first: int
    past: int
    place_m: Floats  # (3,): of the skin
    error_m: float  # of its height


@dataclass(frozen=True, eq=False)
class Ground:
    shape: Shape
    heights_m: Floats  # (frames, points): under each support. Between two of its contacts, the lower one's
    floor_m: float  # the lowest level
    gradient: Floats  # (2,): the rise of a slope, for each metre along x and y


def ground_of(footing: Footing, errors: Uncertainty, scale: float) -> Ground:
    """Fits a ground to the places where the body bears weight."""
    contacts = _contacts(footing, errors.height_m)
    if not contacts:
        return Ground(Shape.LEVEL, np.zeros_like(footing.chances), 0.0, np.zeros(2))
    # A sole's thickness is known and a back's is not, so the feet decide where they touch at all.
    footfalls = [each for each in contacts if each.part in footing.feet] or contacts
    places_m = np.array([each.place_m for each in footfalls])
    errors_m = np.array([each.error_m for each in footfalls])
    weights = np.sqrt([each.past - each.first for each in footfalls]) / errors_m**2

    shape, levels_m = _stepped(places_m[:, 2], errors_m, weights)
    gradient, on_slope_m = _sloping(
        places_m, weights, _SLOPE_EXTENT_M * scale + _APART_SIGMAS * float(errors.root_m.mean())
    )
    misses_m = [np.sqrt(np.average((places_m[:, 2] - e) ** 2, weights=weights)) for e in (on_slope_m, levels_m)]
    error_m = np.median(errors_m)
    is_plain = np.std(on_slope_m) > error_m and misses_m[0] < _OF_SLOPE * np.std(places_m[:, 2])
    if is_plain and misses_m[0] < max(misses_m[1], error_m):
        shape, levels_m = Shape.SLOPING, on_slope_m
    else:
        gradient = np.zeros(2)
    heights_m = _under_supports_m(footing, contacts, footfalls, levels_m, FLESH_ERROR_M * scale)
    is_lowest = levels_m - levels_m[errors_m <= _STRAY * error_m].min() < _APART_SIGMAS * error_m
    return Ground(shape, heights_m, _median(levels_m[is_lowest], weights[is_lowest]), gradient)


def _contacts(footing: Footing, height_error_m: Floats) -> list[_Contact]:
    """Each stretch in which a part bears weight, in order of time."""
    contacts = []
    for part, points in footing.supports.by_part.items():
        chances = footing.chances[:, points]
        if chances.max() <= 0.5:
            continue
        places_m = footing.supports.points_m[:, points].mean(axis=1)
        places_m[:, 2] = np.average(footing.supports.heights_m[:, points], axis=1, weights=chances**4 + 1e-9)
        measures = np.column_stack([places_m, places_m[:, 2] ** 2 + height_error_m**2])
        sums = np.cumsum(np.vstack([np.zeros(4), measures]), axis=0)
        for first, past in stretches(chances.max(axis=1) > 0.5).tolist():
            means = (sums[past] - sums[first]) / (past - first)
            # A support that rises and sinks as it stands shows an error of that size too.
            contacts.append(_Contact(part, first, past, means[:3], float(np.sqrt(means[3] - means[2] ** 2))))
    return sorted(contacts, key=lambda each: each.first + each.past)


def _stepped(heights_m: Floats, errors_m: Floats, weights: Floats) -> tuple[Shape, Floats]:
    """Each contact's level. Those in a row at one height share it, and those of a climb have their own."""
    starts = _level_starts(heights_m, errors_m)
    levels_m = heights_m.copy()
    for own in np.split(np.arange(len(heights_m)), starts[1:]):
        if len(starts) == 1 or len(own) >= _LANDING_CONTACTS or np.ptp(heights_m[own]) < 2 * errors_m[own].mean():
            levels_m[own] = _median(heights_m[own], weights[own])
    return Shape.LEVEL if len(starts) == 1 else Shape.STEPPED, levels_m


def _median(values: Floats, weights: Floats) -> float:
    order = np.argsort(values)
    return float(np.interp(weights.sum() / 2, np.cumsum(weights[order]) - weights[order] / 2, values[order]))


def _level_starts(heights_m: Floats, errors_m: Floats) -> Ints:
    """Where each level begins. The two neighbours that differ least are merged, until all differ plainly."""
    sums = np.cumsum(np.vstack([np.zeros(2), np.column_stack([heights_m, errors_m])]), axis=0).tolist()
    before = {start: start - 1 for start in range(1, len(sums))}
    after = {start: start + 1 for start in range(len(heights_m))}

    def sigmas_apart(start: int) -> float:
        means_m, variance_m2 = [], 0.0
        for first, past in ((before[start], start), (start, after[start])):
            height_m, error_m = ((sums[past][k] - sums[first][k]) / (past - first) for k in (0, 1))
            means_m.append(height_m)
            variance_m2 += error_m**2 * (1 / (past - first) + _SHARED_ERROR)
        return float(abs(means_m[1] - means_m[0]) / variance_m2**0.5)

    apart = {start: sigmas_apart(start) for start in range(1, len(heights_m))}
    queue = sorted((sigmas, start) for start, sigmas in apart.items())
    while queue and queue[0][0] < _APART_SIGMAS:
        sigmas, start = heapq.heappop(queue)
        if apart.get(start) != sigmas:  # a neighbour has changed since
            continue
        del apart[start]
        first, past = before[start], after[start]
        after[first], before[past] = past, first
        for neighbour in apart.keys() & {first, past}:
            apart[neighbour] = sigmas_apart(neighbour)
            heapq.heappush(queue, (apart[neighbour], neighbour))
    return np.array([0, *sorted(apart)])


def _sloping(places_m: Floats, weights: Floats, least_extent_m: float) -> tuple[Floats, Floats]:
    """The gradient of the plane through the contacts, and its height at each. It is level where they do not reach."""
    middle_m = np.average(places_m, axis=0, weights=weights)
    apart_m = places_m - middle_m
    directions = np.linalg.svd(apart_m[:, :2], full_matrices=False)[2]
    directions = directions[np.ptp(apart_m[:, :2] @ directions.T, axis=0) > least_extent_m]
    gradient = np.zeros(2)
    if len(places_m) >= _SLOPE_CONTACTS and len(directions):
        rows = np.column_stack([apart_m[:, :2] @ directions.T, apart_m[:, 2]]) * np.sqrt(weights)[:, None]
        gradient = np.linalg.lstsq(rows[:, :-1], rows[:, -1], rcond=None)[0] @ directions
    return gradient, middle_m[2] + apart_m[:, :2] @ gradient


def _under_supports_m(
    footing: Footing, contacts: list[_Contact], footfalls: list[_Contact], levels_m: Floats, flesh_m: float
) -> Floats:
    frames = np.arange(len(footing.chances))
    middles = [(each.first + each.past) / 2 for each in footfalls]
    heights_m = np.full(footing.chances.shape, levels_m.min())
    for part, points in footing.supports.by_part.items():
        own = [each for each in contacts if each.part == part]
        if not own:
            continue
        own_m: Floats = np.interp([(each.first + each.past) / 2 for each in own], middles, levels_m)
        if part in footing.feet:
            own_m = levels_m[[each.part == part for each in footfalls]]
        else:  # it is on the feet's level, or else on something of its own
            seen_m, errors_m = np.array([(each.place_m[2], each.error_m) for each in own]).T
            own_m = np.where(np.abs(seen_m - own_m) < _APART_SIGMAS * errors_m + flesh_m, own_m, seen_m)
        last = (np.searchsorted([each.first for each in own], frames, side="right") - 1).clip(0)
        following = np.searchsorted([each.past for each in own], frames, side="right").clip(max=len(own) - 1)
        heights_m[:, points] = np.minimum(own_m[last], own_m[following])[:, None]
    return heights_m
