"""Long signals cut down to a bounded size for the report, without losing their peaks."""

from typing import Any

import numpy as np

from ..arrays import Floats, Ints


def rounded(values: Any, digits: int) -> Any:
    return np.asarray(values).round(digits).tolist()


def peaks_in_bins(times_s: Floats, sizes: Floats, duration_s: float, most: int) -> list[float | None]:
    """The highest value in each of at most `most` equal stretches of the take, or None where it has no sample."""
    if len(times_s) < 2:
        return []
    # Bins finer than the samples would be empty by chance, and look like gaps.
    count = int(np.clip(duration_s / (1.5 * np.median(np.diff(times_s))), 1, most))
    starts = np.searchsorted(times_s, np.arange(count) * duration_s / count)
    filled = np.diff(starts, append=len(times_s)) > 0
    peaks = np.full(count, None)
    peaks[filled] = rounded(np.maximum.reduceat(sizes, starts[filled]), 1)
    return list(peaks)


def ranges_in_bins(values: Floats, most: int) -> tuple[Floats, Floats]:
    """The lowest and the highest of evenly sampled values, in at most `most` equal stretches."""
    count = min(most, len(values))
    starts = np.arange(count) * len(values) // count
    return np.minimum.reduceat(values, starts), np.maximum.reduceat(values, starts)


def spread(count: int, most: int) -> Ints:
    """At most `most` indices in order, placed by the golden ratio so that no gait's rhythm can alias with them."""
    return np.arange(count) if count <= most else np.unique((np.arange(most) * 0.6180339887 % 1 * count).astype(int))
