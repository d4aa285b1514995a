"""As few keys as will do: their values and slopes are fitted by least squares, and keys are added where that strays."""

import numpy as np
import scipy

from ..arrays import Bools, Floats, Ints
from ..motion.sliding import sliding_max
from .fitting import Samples

_ANCHORING = 1e-3  # the weight that holds a slope which no sample decides


def sparse_keys(samples: Samples, required: Bools) -> tuple[Bools, Floats, Floats]:
    """Which samples become keys, and those keys' (keys, columns) values and slopes. The ends keep their values."""
    is_key = required.copy()
    is_key[[0, -1]] = True
    while True:
        keys = np.flatnonzero(is_key)
        values, slopes, fitted = _least_squares(samples, keys)
        sizes = np.linalg.norm((fitted - samples.values) / samples.tolerances, axis=1)
        worst = np.maximum(np.maximum.reduceat(sizes, keys[:-1]), sizes[keys[1:]]) * (np.diff(keys) > 1)
        # A span waits for a worse neighbour, whose new key may mend it too.
        if not len(spans := np.flatnonzero((worst > 1) & (worst >= sliding_max(worst, 3)))):
            return is_key, values, slopes
        for first, last in zip(keys[spans].tolist(), keys[spans + 1].tolist(), strict=True):
            squares = np.cumsum(sizes[first + 1 : last] ** 2)  # the new key halves the span's error
            is_key[first + 1 + np.searchsorted(squares, squares[-1] / 2)] = True


def _least_squares(samples: Samples, keys: Ints) -> tuple[Floats, Floats, Floats]:
    """The keys' values and slopes, and the curves that they make."""
    frames, count = samples.frames, len(samples.frames)
    spans = (np.searchsorted(keys, np.arange(count), side="right") - 1).clip(max=len(keys) - 2)
    widths = np.diff(frames[keys])[spans]
    u = (frames - frames[keys[spans]]) / widths
    hermite = np.column_stack(
        [(1 + 2 * u) * (1 - u) ** 2, widths * u * (1 - u) ** 2, u**2 * (3 - 2 * u), widths * u**2 * (u - 1)]
    )
    basis = scipy.sparse.csr_matrix(
        (hermite.ravel(), (2 * spans[:, None] + np.arange(4)).ravel(), 4 * np.arange(count + 1))
    )
    own = np.stack([samples.values[keys], samples.slopes[keys]], axis=1).reshape(2 * len(keys), -1)
    weights = np.full(2 * len(keys), _ANCHORING)
    weights[[0, 1, -2, -1]] = 1e6  # so that a loop stays one
    normal = basis.T @ basis + scipy.sparse.diags(weights)
    bands = [np.pad(normal.diagonal(-band), (0, band)) for band in range(4)]
    solved = own + scipy.linalg.solveh_banded(bands, basis.T @ (samples.values - basis @ own), lower=True)
    return solved[::2], solved[1::2], basis @ solved
