"""Reads rows of numbers from text.

Most files hold plain decimals. Those are read eight digits at a time, as whole numbers that are then divided by a power
of ten. They come out as `numpy.loadtxt` has them, to the last bit, in under half its time.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Ints

_CHUNK_LETTERS = 150_000  # as many as stay in the processor's cache
_MOST_DIGITS = 15  # so that a double holds the whole number exactly
_POWERS_OF_TEN = 10.0 ** np.arange(_MOST_DIGITS + 1)
_POINT, _MINUS, _NINE = b".-9"
_MARGIN = " " * 15  # before the first cell, for its digits to be read in whole words
_LAST_DIGITS = np.array([0x0F0F0F0F0F0F0F0F >> 8 * unused << 8 * unused for unused in range(8, -1, -1)], np.uint64)
# Neighbouring digits become pairs, pairs become fours and fours become eights: a factor, a shift and a mask for each.
_MERGES = np.array(
    [
        (1 + (10 << 8), 8, 0x00FF00FF00FF00FF),
        (1 + (100 << 16), 16, 0x0000FFFF0000FFFF),
        (1 + (10_000 << 32), 32, 2**32 - 1),
    ],
    np.uint64,
)


def read_rows(lines: Sequence[str], separator: str | None = None, columns: Sequence[int] | None = None) -> Floats:
    """(lines, columns), as `numpy.loadtxt` reads them. It raises ValueError for other text, and for uneven rows."""
    chunks: list[Floats] = []
    count = _CHUNK_LETTERS // (len(lines[0]) + 1) + 1
    for first in range(0, len(lines), count):
        rows = _plain_decimals(lines[first : first + count], separator)
        if rows is None or (columns is not None and max(columns) >= rows.shape[1]):  # the rest is likely the same
            chunks.append(np.loadtxt(lines[first:], delimiter=separator, usecols=columns, ndmin=2, comments=None))
            break
        chunks.append(rows if columns is None else rows[:, columns])
    return np.vstack(chunks)


def _plain_decimals(lines: Sequence[str], separator: str | None) -> Floats | None:
    """None unless the rows are even, and each cell holds only digits with at most a point and a leading minus."""
    text = "\n".join([_MARGIN, *lines, ""]).encode(errors="replace")
    marks = text.translate(None, b"0123456789.")
    if marks.translate(None, b"-\n \t" + (separator or "").encode()):
        return None
    letters = np.frombuffer(text, np.uint8)
    is_in_cell = letters - _MINUS <= _NINE - _MINUS
    starts, ends = np.flatnonzero(is_in_cell[1:] != is_in_cell[:-1]).reshape(-1, 2).T.copy() + 1
    if not _are_even(letters, ends, len(lines), separator) or (points := _points(letters, starts, ends)) is None:
        return None
    is_negative = letters.take(starts) == _MINUS
    wholes, decimals = points - starts - is_negative, np.maximum(ends - points - 1, 0)
    digits = wholes + decimals
    if np.count_nonzero(is_negative) != marks.count(b"-") or digits.min() < 1 or digits.max() > _MOST_DIGITS:
        return None
    words, scales = np.ndarray(len(text) - 7, "V8", text, strides=(1,)), _POWERS_OF_TEN.take(decimals)
    values = (_number_before(words, points, wholes) * scales + _number_before(words, ends, decimals)) / scales
    return np.copysign(values, 0.5 - is_negative).reshape(len(lines), -1)


def _are_even(letters: NDArray[np.uint8], ends: Ints, count: int, separator: str | None) -> bool:
    """Whether each of `count` lines has as many cells, with any separator just after all but the last."""
    width, breaks = len(ends) // count, np.flatnonzero(letters == ord("\n"))
    if not width or len(ends) % count or len(breaks) != count + 1:
        return False
    rows = ends.reshape(count, width)
    if (rows[:, 0] <= breaks[:-1]).any() or (rows[:, -1] > breaks[1:]).any():
        return False
    if separator is None:
        return True
    is_separator = letters == ord(separator)
    return np.count_nonzero(is_separator) == count * (width - 1) and bool(is_separator[rows[:, :-1]].all())


def _points(letters: NDArray[np.uint8], starts: Ints, ends: Ints) -> Ints | None:
    """Where each cell has its point, or else its end. None if one has two."""
    found = np.flatnonzero(letters == _POINT)
    if len(found) == len(ends) and ((starts <= found) & (found < ends)).all():
        return found
    cells, points = np.searchsorted(ends, found), ends.copy()
    points[cells] = found
    return points if np.diff(cells).all() else None


def _number_before(words: NDArray[np.void], ends: Ints, counts: Ints) -> Floats:
    """What the `counts` digits before the `ends` spell. `words` are the eight letters from each place on."""
    numbers = words[ends - 8].view("<u8") & _LAST_DIGITS.take(counts, mode="clip")
    for factor, shift, mask in _MERGES:
        numbers *= factor
        numbers >>= shift
        numbers &= mask
    last = numbers.view(np.int64).astype(float)
    return last + 1e8 * _number_before(words, ends - 8, counts - 8) if counts.max() > 8 else last
