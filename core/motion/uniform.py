"""Cubic B-splines on evenly spaced knots, which is what takes, logs and impacts all are.

They need no search for a time's interval, and a quarter of a `CubicSpline`'s memory. Loading `scipy.interpolate` would
also take longer than all the evaluating in a five-minute take.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from ..arrays import Floats

# What each of an interval's four coefficients is multiplied by, as a polynomial in the place within it, from 0 to 1.
_POLYNOMIALS = np.array([[1, -3, 3, -1], [4, 0, -6, 3], [1, 3, 3, -3], [0, 0, 0, 1]]) / 6
_DERIVATIVES = [_POLYNOMIALS @ np.linalg.matrix_power(np.diag([1.0, 2.0, 3.0], -1), order) for order in range(4)]
_FOUR = np.arange(4)[:, None]


def weights(places: Floats, order: int = 0) -> Floats:
    """(4, places): of an interval's coefficients, for that derivative by the place within it."""
    powers = np.empty((4, len(places)))
    powers[0], powers[1], powers[2] = 1.0, places, places * places
    np.multiply(powers[2], places, out=powers[3])
    return np.asarray(_DERIVATIVES[order] @ powers)


@dataclass(frozen=True, eq=False)
class UniformSpline:
    """Beyond its ends, its first and last cubic go on."""

    start_s: float
    step_s: float
    coefficients: Floats  # (intervals + 3, columns), best column by column in memory

    def __call__(self, times_s: Floats, nu: int = 0) -> Floats:
        """(..., columns): its values at times of any shape, or their `nu`th derivative."""
        places, columns = (np.ravel(times_s) - self.start_s) / self.step_s, self.coefficients.T
        intervals = np.maximum(np.minimum(places.astype(np.intp), columns.shape[1] - 4), 0)
        values = np.einsum(
            "ckn,kn->cn", columns.take(intervals + _FOUR, 1, mode="clip"), weights(places - intervals, nu)
        )
        values = values / self.step_s**nu if nu else values
        return np.asarray(values.T.reshape(*np.shape(times_s), len(columns)))

    def __getattr__(self, name: str) -> Any:
        """For all else, such as `integrate`, it is scipy's `BSpline`."""
        if name.startswith("_") or "coefficients" not in vars(self):
            raise AttributeError(name)
        knots_s = self.start_s + self.step_s * np.arange(-3, len(self.coefficients) + 1)
        return getattr(scipy.interpolate.BSpline(knots_s, self.coefficients, 3), name)
