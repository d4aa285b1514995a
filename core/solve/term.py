"""One goal of a solve: a quantity, or its velocity or acceleration, is to lie at a target or between two bounds."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..motion.rotations import apply
from .quantities import Quantity

MOST_ORDER = 2


class Weighed(NamedTuple):
    """A term at one pose."""

    residuals: Floats  # (rows, items, components)
    weights: Floats  # (rows, items, components, components), with outliers weighed down


@dataclass(frozen=True, eq=False)
class Term:
    """It costs the time integral of r' W r, where r is how far the quantity's derivative lies outside the bounds.

    A term has a row for each frame, less one for each order of the derivative. Its arrays are broadcast to those rows.
    """

    quantity: Quantity
    order: int  # 0 for the quantity itself, 1 for its velocity and 2 for its acceleration
    weights: Floats  # (rows, items, components, components): W, the inverse of the covariance that is allowed
    low: Floats | float = 0.0  # (rows, items, components)
    high: Floats | float | None = None  # with none, `low` is a target
    outlier_sigmas: float = np.inf  # beyond so many deviations, a residual counts less and less: Cauchy's loss

    def stencil(self, rate_hz: float) -> Floats:
        """The factors by which consecutive frames make up the derivative."""
        return np.asarray(np.diff(np.eye(self.order + 1), self.order, axis=0)[0] * rate_hz**self.order)

    def residuals(self, values: Floats, rate_hz: float) -> Floats:
        """(rows, items, components), from the quantity's values at every frame."""
        rates = derivative(values, self.order, rate_hz)
        if self.high is None:
            return rates - self.low
        return np.asarray(rates - np.clip(rates, self.low, self.high))

    def trust(self, values: Floats, rate_hz: float) -> Floats | float:
        """(rows, items): the factor of each weight, from 0 to 1, by which reweighted least squares drops outliers."""
        if np.isinf(self.outlier_sigmas):
            return 1.0
        return 1 / (1 + self.squares(self.residuals(values, rate_hz)) / self.outlier_sigmas**2)

    def squares(self, residuals: Floats) -> Floats:
        """(rows, items): r' W r."""
        return np.asarray(np.einsum("...i,...i->...", residuals, apply(self.weights, residuals)))

    def weighed(self, values: Floats, trust: Floats | float, rate_hz: float) -> Weighed:
        """The residuals and their weights. A component that lies within its bounds has no weight."""
        residuals = self.residuals(values, rate_hz)
        weights = self.weights * np.broadcast_to(trust, residuals.shape[:2])[..., None, None]
        if self.high is not None:
            is_outside = residuals != 0
            weights = weights * (is_outside[..., :, None] & is_outside[..., None, :])
        return Weighed(residuals, weights)


def derivative(values: Floats, order: int, rate_hz: float) -> Floats:
    """The finite difference of this order along the first axis, in units per second to that power."""
    return np.asarray(np.diff(values, order, axis=0) * rate_hz**order)


def at_rows(values: Floats, order: int) -> Floats:
    """Values at every frame, such as weights, averaged onto the rows of a term of this order."""
    for _ in range(order):
        values = (values[1:] + values[:-1]) / 2
    return values
