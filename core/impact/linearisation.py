"""The Gauss-Newton step for a spline's coefficients. Its matrix is banded, so the cost grows as the window's length."""

import numpy as np
from scipy.linalg import cho_solve_banded

from ..arrays import Floats
from ..motion.rotations import transposed
from .basis import Basis, banded_factor, by_interval, summed


class Linearisation:
    """The Jacobian is kept coefficient by coefficient, so that each block of JᵀJ is one product."""

    def __init__(self, basis: Basis, derivatives: Floats, penalty: Floats) -> None:
        """`derivatives` is as `Basis.expanded` takes it, and `penalty` is one interval's quadratic form."""
        free, (_, orders, _, width) = basis.intervals - 3, derivatives.shape
        weights = basis.weights()[:orders].T[::-1, :, None]
        by_sample = derivatives.reshape(basis.intervals, weights.shape[1], orders, -1)
        reached = np.empty((free, 4, weights.shape[1], 1, by_sample.shape[-1]))
        for k in range(4):
            np.matmul(weights[k], by_sample[k : k + free], out=reached[:, k])
        self._jacobian = reached.reshape(free, -1, width)  # (free coefficients, their four intervals' rows, columns)
        self._penalty, penalties = penalty, penalty.reshape(4, width, 4, width)
        rows, per_interval = np.zeros((free, width, 5, width)), self._jacobian.shape[1] // 4
        own_penalty = np.zeros(rows.shape[1:])
        for apart in range(min(4, free)):  # two coefficients this far apart share 4 - `apart` intervals
            earlier = self._jacobian[: free - apart, apart * per_interval :]
            later = self._jacobian[apart:, : (4 - apart) * per_interval]
            np.matmul(transposed(earlier), later, out=rows[: free - apart, :, apart])
            own_penalty[:, apart] = sum(penalties[k, :, k + apart] for k in range(4 - apart))
        rows += own_penalty  # also past the matrix's last column, which is never read
        self._factor = banded_factor(rows.reshape(free, width, -1))

    def step(self, residuals: Floats, coefficients: Floats) -> tuple[Floats, float]:
        """What to add to the coefficients, and by how much that promises to lower the cost."""
        reached = by_interval(residuals.reshape(len(coefficients) - 3, -1))[:, None]
        slopes = (reached @ self._jacobian)[:, 0] + summed(by_interval(coefficients) @ self._penalty)[3:-3]
        step = np.zeros_like(coefficients)
        step[3:-3] = -cho_solve_banded((self._factor, True), slopes.ravel(), check_finite=False).reshape(slopes.shape)
        return step, float(-np.sum(slopes * step[3:-3]))
