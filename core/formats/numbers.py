"""Reads rows of numbers from text.

Most files hold plain decimals. Read as whole numbers and divided by a power of ten, those come out the same to the last
bit, but for the sign of a zero, in a third of the time.
"""

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats

_CHUNK_LETTERS = 500_000  # as many as stay in the processor's cache
_POWERS_OF_TEN = np.array([float(10**digits) for digits in range(19)])
_LONGEST_CELL = 18  # letters, so that its digits fit a 64-bit integer
_POINT, _MINUS, _NINE = b".-9"


def read_rows(lines: Sequence[str], separator: str | None = None, columns: Sequence[int] | None = None) -> Floats:
    """(lines, columns), as `numpy.loadtxt` reads them. It raises ValueError for other text, and for uneven rows."""
    chunks: list[Floats] = []
    count = _CHUNK_LETTERS // (len(lines[0]) + 1) + 1
    for first in range(0, len(lines), count):
        rows = _plain_decimals(some := lines[first : first + count], separator)
        if rows is None or (columns is not None and max(columns) >= rows.shape[1]):
            chunks.append(np.loadtxt(some, delimiter=separator, usecols=columns, ndmin=2, comments=None))
        else:
            chunks.append(rows if columns is None else rows[:, columns])
    return np.vstack(chunks)


def _plain_decimals(lines: Sequence[str], separator: str | None) -> Floats | None:
    """None unless the rows are even, and hold only digits with at most a point and a sign."""
    text = "\n".join([*lines, ""]).encode(errors="replace")
    if text.translate(None, b"0123456789.-\n \t" + (separator or "").encode()) or b".-" in text:
        return None
    letters = np.frombuffer(text, np.uint8)
    is_in_cell = (letters >= _MINUS) & (letters <= _NINE)
    ends, points = np.flatnonzero(is_in_cell[:-1] > is_in_cell[1:]), np.flatnonzero(letters == _POINT)
    has_one_each = len(points) == len(ends) and (points <= ends).all() and (points[1:] > ends[:-1]).all()
    cells = np.arange(len(ends)) if has_one_each else np.searchsorted(ends, points)
    decimals = np.zeros(len(ends), dtype=int)
    decimals[cells] = ends[cells] - points
    if not decimals.any() or not np.diff(cells).all() or np.diff(ends, prepend=-1).max() > _LONGEST_CELL:
        return None
    try:
        digits = text.translate(None, b".").decode().split("\n")
        wholes = np.loadtxt(digits, np.int64, delimiter=separator, ndmin=2, comments=None)
    except ValueError:
        return None
    is_exact = -(2**53) < wholes.min() <= wholes.max() < 2**53
    return wholes / _POWERS_OF_TEN[decimals].reshape(wholes.shape) if is_exact and wholes.size == len(ends) else None
