"""Chooses keys among samples, so that the cubics between them stay close to the rest.

Each key keeps its sample's value and slope, so a cubic depends on its two ends alone. Where one strays too far, a key
is added at its worst sample, as Ramer, Douglas and Peucker do with straight lines.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints

_AT_ONCE = 20_000  # samples, about as many as stay in the processor's cache


class Samples(NamedTuple):
    """Curves that share their keys."""

    frames: Floats
    values: Floats  # (frames, columns)
    slopes: Floats  # per frame
    tolerances: Floats  # (columns,): the errors, each over its tolerance, must make a vector shorter than 1
    strictness: Floats | None = None  # (frames,): how many times tighter they are at each


def chosen_keys(samples: Samples, required: Bools, sharpness_frames2: float = 0.0) -> Bools:
    """Which samples become keys: the `required` ones, both ends, and as many more as the tolerances need.

    With `sharpness_frames2`, the errors' second derivative times it must be within the tolerances too.
    """
    frames, is_key = samples.frames, required.copy()
    is_key[[0, -1]] = True
    keys = np.flatnonzero(is_key)
    cuts = np.unique(np.r_[np.searchsorted(keys, np.arange(0, len(frames), _AT_ONCE)), len(keys) - 1])
    for first, last in pairwise(cuts.tolist()):
        is_key[_splits(samples, keys[first : last + 1], sharpness_frames2)] = True
    return is_key


def chosen_together(sets: Sequence[Samples], required: Sequence[Bools], sharpness_frames2: float) -> list[Bools]:
    """`chosen_keys` of each set, with no strictness. Short ones are laid end to end, and cost hardly more than one."""
    if len(sets) == 1:
        return [chosen_keys(sets[0], required[0], sharpness_frames2)]
    ends, is_required = np.cumsum([len(each.frames) for each in sets]), np.concatenate(required)
    values, slopes = np.zeros((2, ends[-1], max(each.values.shape[1] for each in sets)))
    for each, end in zip(sets, ends, strict=True):
        own = np.s_[end - len(each.frames) : end, : each.values.shape[1]]
        values[own], slopes[own] = each.values / each.tolerances, each.slopes / each.tolerances
    is_required[ends - 1] = is_required[ends[:-1]] = True
    joined = Samples(np.concatenate([each.frames for each in sets]), values, slopes, np.ones(values.shape[1]))
    return np.split(chosen_keys(joined, is_required, sharpness_frames2), ends[:-1])


def _splits(samples: Samples, keys: Ints, sharpness_frames2: float) -> Ints:
    """The samples that must become keys between these."""
    own, found = slice(keys[0], keys[-1] + 1), [keys]
    frames, firsts, lasts = samples.frames[own], keys[:-1] - keys[0], keys[1:] - keys[0]
    values, slopes = (np.ascontiguousarray((e[own] / samples.tolerances).T) for e in (samples.values, samples.slopes))
    steps, strictness = np.diff(frames), None if samples.strictness is None else samples.strictness[own] ** 2
    while (is_open := lasts - firsts > 1).any():
        firsts, lasts = firsts[is_open], lasts[is_open]
        counts = lasts - firsts - 1
        starts = np.cumsum(counts) - counts
        rows = np.arange(counts.sum()) + np.repeat(firsts + 1 - starts, counts)
        errors = _cubics(frames, values, slopes, firsts, lasts, rows)
        errors -= values.take(rows, axis=1)
        sizes = np.einsum("cn,cn->n", errors, errors)
        sizes *= 1.0 if strictness is None else strictness[rows]
        largest = np.maximum.reduceat(sizes, starts)
        strays = largest > 1
        if sharpness_frames2:
            bends = _second_derivatives(errors, steps[rows - 1], steps[rows], starts)
            strays |= np.maximum.reduceat(np.einsum("cn,cn->n", bends, bends), starts) * sharpness_frames2**2 > 1
        peaks = np.flatnonzero(sizes == np.repeat(largest, counts))
        splits = rows[peaks[np.searchsorted(peaks, starts[strays])]]
        found.append(keys[0] + splits)
        firsts, lasts = (np.column_stack(pair).ravel() for pair in ((firsts[strays], splits), (splits, lasts[strays])))
    return np.concatenate(found)


def _cubics(frames: Floats, values: Floats, slopes: Floats, firsts: Ints, lasts: Ints, rows: Ints) -> Floats:
    """(columns, rows): the cubic Hermite between each first and last sample, at all the `rows` between them."""
    counts, widths, start = lasts - firsts - 1, frames[lasts] - frames[firsts], values.take(firsts, axis=1)
    rise, leaving, arriving = (
        values.take(lasts, 1) - start,
        slopes.take(firsts, 1) * widths,
        slopes.take(lasts, 1) * widths,
    )
    places = (frames[rows] - frames[firsts].repeat(counts)) / widths.repeat(counts)
    result = (leaving + arriving - 2 * rise).repeat(counts, axis=1)
    for coefficients in (3 * rise - 2 * leaving - arriving, leaving, start):
        result *= places
        result += coefficients.repeat(counts, axis=1)
    return np.asarray(result)


def _second_derivatives(errors: Floats, early: Floats, late: Floats, starts: Ints) -> Floats:
    """Of errors that are zero at the keys between the spans. `early` and `late` are the steps around each sample."""
    arriving, leaving = np.empty((2, *errors.shape))
    np.subtract(errors[:, 1:], errors[:, :-1], out=arriving[:, 1:])
    arriving[:, starts] = errors.take(starts, axis=1)
    arriving /= early
    leaving[:, :-1], leaving[:, starts - 1] = arriving[:, 1:], -errors.take(starts - 1, axis=1) / late[starts - 1]
    leaving -= arriving
    return np.asarray(np.multiply(leaving, 2 / (early + late), out=leaving))
