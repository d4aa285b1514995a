"""Chooses keys among samples, so that the cubics between them stay close to the rest.

Each key keeps its sample's value and slope, so a cubic depends on its two ends alone. Where one strays too far, a key
is added at its worst sample, as Ramer, Douglas and Peucker do with straight lines.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints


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
    values, slopes = (np.ascontiguousarray((each / samples.tolerances).T) for each in (samples.values, samples.slopes))
    is_key[[0, -1]] = True
    firsts, lasts = (keys := np.flatnonzero(is_key))[:-1], keys[1:]
    while (is_open := lasts - firsts > 1).any():
        firsts, lasts = firsts[is_open], lasts[is_open]
        counts = lasts - firsts - 1
        starts, spans = np.cumsum(counts) - counts, np.repeat(np.arange(len(counts)), counts)
        rows = np.arange(len(spans)) + (firsts + 1 - starts)[spans]
        errors = _cubics(frames, values, slopes, firsts, lasts, spans, rows) - values.take(rows, axis=1)
        sizes = np.einsum("cn,cn->n", errors, errors)
        sizes *= 1.0 if samples.strictness is None else samples.strictness[rows] ** 2
        worst = largest = np.maximum.reduceat(sizes, starts)
        if sharpness_frames2:
            bends = sharpness_frames2 * _second_derivatives(errors, frames, rows, starts)
            worst = np.maximum(worst, np.maximum.reduceat(np.einsum("cn,cn->n", bends, bends), starts))
        splits = np.minimum.reduceat(np.where(sizes == largest[spans], rows, len(frames)), starts)[worst > 1]
        is_key[splits] = True
        firsts, lasts = np.r_[firsts[worst > 1], splits], np.r_[splits, lasts[worst > 1]]
    return is_key


def _cubics(
    frames: Floats, values: Floats, slopes: Floats, firsts: Ints, lasts: Ints, spans: Ints, rows: Ints
) -> Floats:
    """(columns, rows): the cubic Hermite between the first and last sample of each row's span."""
    widths = frames[lasts] - frames[firsts]
    start, rise = values[:, firsts], values[:, lasts] - values[:, firsts]
    leaving, arriving = slopes[:, firsts] * widths, slopes[:, lasts] * widths
    places, result = (
        (frames[rows] - frames[firsts][spans]) / widths[spans],
        (leaving + arriving - 2 * rise).take(spans, 1),
    )
    for coefficients in (3 * rise - 2 * leaving - arriving, leaving, start):
        result *= places
        result += coefficients.take(spans, 1)
    return np.asarray(result)


def _second_derivatives(errors: Floats, frames: Floats, rows: Ints, starts: Ints) -> Floats:
    """Of errors that are zero at the keys between the spans."""
    before, after = np.roll(errors, 1, axis=1), np.roll(errors, -1, axis=1)
    before[:, starts], after[:, starts - 1] = 0, 0
    early, late = frames[rows] - frames[rows - 1], frames[rows + 1] - frames[rows]
    return np.asarray(((after - errors) / late - (errors - before) / early) * (2 / (early + late)))
