"""The terms that jobs are made of. Every weight is the inverse square of an uncertainty, in physical units."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats
from .quantities import AMOUNTS, Quantity
from .term import Term, at_rows, derivative

UP = np.array([0.0, 0.0, 1.0])
VERTICAL = np.outer(UP, UP)
LEVEL = np.eye(3) - VERTICAL


def near(quantity: Quantity, values: Floats, weights: Sequence[Floats], rate_hz: float) -> list[Term]:
    """The quantity stays near these (frames, items, components) values, and so do its velocity and its acceleration.

    The three (frames, items, components, components) weights say how large and how slow the values' error is.
    """
    return [
        Term(quantity, order, at_rows(own, order), derivative(values, order, rate_hz))
        for order, own in enumerate(weights)
    ]


def still(points: Quantity, weights: Floats, outlier_sigmas: float = np.inf) -> Term:
    """Points do not move, each as firmly as its (frames - 1, points) weight says, in s²/m²."""
    return Term(points, 1, weights[..., None, None] * np.eye(3), outlier_sigmas=outlier_sigmas)


def at_height(points: Quantity, heights_m: Floats, weights: Floats, outlier_sigmas: float = np.inf) -> Term:
    """Points lie at these (frames, points) heights."""
    return Term(points, 0, weights[..., None, None] * VERTICAL, heights_m[..., None] * UP, None, outlier_sigmas)


def above(points: Quantity, heights_m: Floats, weights: Floats) -> Term:
    """Points lie no lower than these (frames, points) heights."""
    lowest_m = np.where(UP > 0, heights_m[..., None], -np.inf)
    return Term(points, 0, weights[..., None, None] * VERTICAL, lowest_m, np.inf)


def accelerating(points: Quantity, acceleration_m_s2: Floats, weights: Floats, outlier_sigmas: float = np.inf) -> Term:
    """Points have about this acceleration, by (frames - 2, points, 3, 3) weights. With gravity's, they fly."""
    return Term(points, 2, weights, acceleration_m_s2, None, outlier_sigmas)


def within(low: Floats, high: Floats, weights: Floats) -> Term:
    """The unknowns lie between these (frames, columns) bounds, as a hinge does between its limits."""
    return Term(AMOUNTS, 0, weights[..., None, None], low[..., None], high[..., None])
