"""Even cubic B-splines that start and end at rest, and least squares over their coefficients.

With K intervals there are K + 3 coefficients for each column, and interval k sees numbers k to k + 3. The first and
last three stay zero, which makes value, rate and acceleration vanish at both ends.
"""

from dataclasses import dataclass
from math import ceil, floor

import numpy as np
from numpy.lib.stride_tricks import as_strided
from scipy.linalg import cho_solve_banded, cholesky_banded

from ..arrays import Floats
from ..motion.uniform import UniformSpline, weights

# Gauss points. Two see every shape that an interval's acceleration can take, so no zigzag hides between them.
_SAMPLED_AT = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)
_WEIGHTS = np.array([weights(_SAMPLED_AT, order).T for order in range(4)])


@dataclass(frozen=True)
class Basis:
    start_s: float
    step_s: float
    intervals: int

    @property
    def end_s(self) -> float:
        return self.start_s + self.intervals * self.step_s

    @property
    def times_s(self) -> Floats:
        return self.start_s + self.step_s * (np.arange(self.intervals)[:, None] + _SAMPLED_AT).ravel()

    def within(self, start_s: float, end_s: float) -> "Basis":
        """On the same knots, but no longer than it takes to cover these times."""
        first, last = np.clip((np.array([start_s, end_s]) - self.start_s) / self.step_s, 0, self.intervals)
        return Basis(self.start_s + floor(first) * self.step_s, self.step_s, ceil(last) - floor(first))

    def weights(self) -> Floats:
        """(derivative 0 to 3, sample of an interval, coefficient of that interval)."""
        return _WEIGHTS / self.step_s ** np.arange(4.0)[:, None, None]

    def curve(self, coefficients: Floats) -> UniformSpline:
        """The B-spline with these (intervals + 3, columns) coefficients."""
        return UniformSpline(self.start_s, self.step_s, np.asfortranarray(coefficients))

    def expanded(self, jacobian: Floats) -> Floats:
        """From (times, derivative, rows, columns) to (intervals, their rows, their 4 x columns coefficients)."""
        _, derivatives, rows, width = jacobian.shape
        weights = self.weights()[:derivatives].transpose(1, 2, 0)
        by_coefficient = weights @ jacobian.reshape(self.intervals, -1, derivatives, rows * width)
        return by_coefficient.reshape(-1, 4, rows, width).swapaxes(1, 2).reshape(self.intervals, -1, 4 * width)


def by_interval(coefficients: Floats) -> Floats:
    """(intervals, 4 x columns): the four coefficients that each interval depends on."""
    return np.hstack([coefficients[k : len(coefficients) - 3 + k] for k in range(4)])


def summed(parts: Floats) -> Floats:
    """From (intervals, 4 x columns) to (intervals + 3, columns): what each coefficient gets from its intervals."""
    sums = np.zeros((len(parts) + 3, parts.shape[1] // 4))
    for k, part in enumerate(parts.reshape(len(parts), 4, -1).swapaxes(0, 1)):
        sums[k : k + len(parts)] += part
    return sums


def banded_factor(rows: Floats) -> Floats:
    """The Cholesky factor of a banded matrix that is given as (coefficients, columns, 5 x columns).

    Each row runs from its own coefficient's block rightwards. The last block is room to slide it left to the diagonal.
    """
    (count, width, _), (per_block, per_row, per_cell) = rows.shape, rows.strides
    band = as_strided(rows, (count, width, 4 * width), (per_block, per_row + per_cell, per_cell))
    return np.asarray(cholesky_banded(band.reshape(-1, 4 * width).T, overwrite_ab=True, lower=True, check_finite=False))


class NormalEquations:
    """The sum of each interval's block, factorised. `Linearisation` is faster where the blocks are a Jacobian's."""

    def __init__(self, blocks: Floats) -> None:
        intervals, width = len(blocks), blocks.shape[1] // 4
        rows = np.zeros((intervals + 3, width, 5 * width))
        for k in range(4):
            rows[k : k + intervals, :, : (4 - k) * width] += blocks[:, k * width : (k + 1) * width, k * width :]
        for k in range(1, 4):
            rows[intervals - k, :, k * width :] = 0.0
        self._factor = banded_factor(rows[3:intervals])

    def solve(self, sides: Floats) -> Floats:
        """From each interval's right-hand side, (intervals, 4 x columns), to (intervals + 3, columns)."""
        sums = summed(sides)[3:-3]
        free = cho_solve_banded((self._factor, True), sums.ravel(), check_finite=False)
        return np.pad(free.reshape(sums.shape), [(3, 3), (0, 0)])
