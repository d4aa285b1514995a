"""Filters over a window that slides along the first axis. Of an even size, it reaches one sample further back.

`scipy.ndimage` has them too, but loading it takes longer than all their work on a five-minute take.
"""

from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats


def sliding_max(values: NDArray[Any], size: int) -> NDArray[Any]:
    """The largest value within the window about each sample."""
    largest, covered = _padded(values, size, "edge"), 1
    while step := min(covered, size - covered):  # each pass joins two windows
        largest, covered = np.maximum(largest[..., step:], largest[..., :-step]), covered + step
    return np.moveaxis(largest, -1, 0)


def sliding_sum(values: Floats, weights: Floats) -> Floats:
    """The weighted sum within the window about each sample. Beyond the ends, the first and last values hold."""
    rows = _padded(np.asarray(values, dtype=float), len(weights), "edge")
    if not values.size:
        return np.zeros(values.shape)
    sums = np.r_[np.correlate(rows.ravel(), weights), np.zeros(len(weights) - 1)]  # all rows in one call
    return np.moveaxis(sums.reshape(rows.shape)[..., : len(values)], -1, 0)


def sliding_share(mask: NDArray[np.bool_], size: int) -> Floats:
    """The share of the window about each sample that is True. Beyond the ends, nothing is."""
    counts = np.r_[0, np.cumsum(_padded(mask, size, "constant"))]
    return np.asarray((counts[size:] - counts[:-size]) / size)


def _padded(values: NDArray[Any], size: int, mode: Literal["edge", "constant"]) -> NDArray[Any]:
    """With time last."""
    rows = np.ascontiguousarray(np.moveaxis(values, 0, -1))
    widths = [(0, 0)] * (values.ndim - 1) + [(size // 2, (size - 1) // 2)]
    return np.pad(rows, widths, mode if len(values) else "constant")
