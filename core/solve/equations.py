"""The normal equations of a Gauss-Newton step. A frame is coupled only to its neighbours, so they are block banded."""

from collections.abc import Iterable

import numpy as np
import scipy

from ..arrays import Bools, Floats
from .term import MOST_ORDER, Weighed

_DAMPING = 1e-13  # of the diagonal: enough for an unknown that no term reaches, and too little to slow a drift's remedy
_LAGS = MOST_ORDER + 1
_BATCH_FRAMES = 32  # as many as stay in the processor's cache


class NormalEquations:
    """J' W J and J' W r, summed over the terms."""

    def __init__(self, frames: int, count: int) -> None:
        self._gradient = np.zeros((frames, count))
        self._diagonals = np.zeros((_LAGS, frames, count))
        self._jacobians: list[Floats] = []
        self._couplings: list[Floats] = []

    def add(self, jacobian: Floats | None, terms: Iterable[tuple[Floats, Weighed]]) -> None:
        """Adds all the terms on one quantity, each with its stencil. With no Jacobian, it is the unknowns themselves.

        They are summed in the quantity's own small space first, so that one more term costs next to nothing.
        """
        frames, count = self._gradient.shape
        items, components = (count, 1) if jacobian is None else jacobian.shape[1:3]
        couplings = np.zeros((_LAGS, frames, items, components, components))
        pulls = np.zeros((frames, items, components))
        for stencil, (residuals, weights) in terms:
            weighted = np.einsum("...ij,...j->...i", weights, residuals)
            for first, factor in enumerate(stencil):
                rows = slice(first, first + len(residuals))
                pulls[rows] += factor * weighted
                for lag, other in enumerate(stencil[first:]):
                    couplings[lag, rows] += factor * other * weights
        if jacobian is None:
            self._gradient += pulls[..., 0]
            self._diagonals += couplings[..., 0, 0]
            return
        self._gradient += (pulls.reshape(frames, 1, -1) @ jacobian.reshape(frames, -1, count))[:, 0]
        self._jacobians.append(jacobian)
        self._couplings.append(couplings)

    def step(self, is_free: Bools) -> Floats:
        """(frames, columns): the change of the free unknowns that minimises the linearised cost, by banded Cholesky."""
        frames, count = self._gradient.shape
        by_frame = np.empty((frames, count, _LAGS * count))
        for first in range(0, frames, _BATCH_FRAMES):
            past = min(first + _BATCH_FRAMES, frames)
            by_frame[first:past] = _from_diagonal(self._blocks(first, past, is_free))
        bands = by_frame.reshape(frames * count, -1).T
        bands[::count] += self._diagonals.reshape(_LAGS, -1) * _both_free(is_free).reshape(_LAGS, -1)
        bands[0] += _DAMPING * (bands[0] + 1) + ~is_free.ravel()
        sides = -(self._gradient * is_free).ravel()
        step = scipy.linalg.solveh_banded(bands, sides, overwrite_ab=True, lower=True, check_finite=False)
        return np.asarray(step.reshape(frames, count))

    def _blocks(self, first: int, past: int, is_free: Bools) -> Floats:
        """(frames, columns, lags + 1, columns): each free unknown's couplings to its frame and the next, then zeros."""
        frames, count = self._gradient.shape
        blocks = np.zeros((past - first, count, _LAGS + 1, count))
        if not self._jacobians:
            return blocks
        holds_some = not is_free[first : past + MOST_ORDER].all()
        stacked = np.concatenate([each[first:past].reshape(past - first, -1, count) for each in self._jacobians], 1)
        for lag in range(min(_LAGS, frames - first)):
            length = min(past, frames - lag) - first
            rows = slice(first, first + length)
            later = slice(first + lag, first + lag + length)
            coupled = [
                (couplings[lag, rows] @ jacobian[later]).reshape(length, -1, count)
                for couplings, jacobian in zip(self._couplings, self._jacobians, strict=True)
            ]
            block = blocks[:length, :, lag]
            np.matmul(stacked[:length].transpose(0, 2, 1), np.concatenate(coupled, axis=1), out=block)
            if holds_some:
                block *= is_free[rows, :, None] & is_free[later, None, :]
        return blocks


def _from_diagonal(blocks: Floats) -> Floats:
    """LAPACK wants each row from its diagonal on, so each starts one place further along than the last."""
    frames, count = blocks.shape[:2]
    frame_stride, row_stride, _, stride = blocks.strides
    shape = (frames, count, _LAGS * count)
    return np.lib.stride_tricks.as_strided(blocks, shape, (frame_stride, row_stride + stride, stride))


def _both_free(is_free: Bools) -> Bools:
    """(lags, frames, columns): whether an unknown is free both at a frame and so many frames later."""
    padded = np.pad(is_free, [(0, _LAGS), (0, 0)])
    return np.array([is_free & padded[lag : lag + len(is_free)] for lag in range(_LAGS)])
