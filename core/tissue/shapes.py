"""Boils the tissue's motion down to a few shapes and their amounts over time, which is what a rig can play."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import tee

import numpy as np
from scipy.linalg import eigh

from ..arrays import Floats
from ..errors import TrueTakeError
from ..motion.signals import spline_slopes
from ..motion.skeleton import Skeleton
from ..progress import Progress, Work
from .flesh import Flesh
from .layer import Layer, layer_of
from .products import times
from .response import Clock, Drive, Response
from .settings import TissueSettings

MOST_SHAPES = 40
_TRACKED_SHAPES = 64
_ENOUGH = 0.999  # of the motion's energy
_CHECKED_AT_ONCE = 64
_MOST_KEPT_NUMBERS = 25_000_000  # 200 MB


@dataclass(frozen=True, eq=False)
class Shaking:
    shapes_m: Floats  # (shapes, vertices, 3), in the rest pose's axes
    times_s: Floats
    amounts: list[Floats]  # for each drive: (times, shapes), within -1 and 1
    sizes_m: list[Floats]  # for each drive: the mean displacement over time, where softness is 1
    share_kept: float  # of the simulated motion's energy

    @cached_property
    def rates(self) -> list[Floats]:
        """For each drive: how fast its amounts change, per second."""
        return [spline_slopes(self.times_s, each) for each in self.amounts]


def shake(
    flesh: Flesh, skeleton: Skeleton, drives: Sequence[Drive], clock: Clock, settings: TissueSettings
) -> Work[Shaking]:
    """One pass finds the shapes and a second their amounts. A long take is simulated twice, rather than kept."""
    if not flesh.areas_m2 @ flesh.softness**2 > 1e-12:
        raise TrueTakeError("No face of the skin is soft: paint its softness, or delete that vertex group.")
    yield Progress(0.0, "Laying the tissue")
    layer = layer_of(flesh, skeleton, settings)
    responses = [Response(layer, drive, clock, settings) for drive in drives]
    weigh, unweigh = _mass_roots(layer)
    times_s, done = clock.kept_s, 0

    def progress(rows: Floats) -> Progress:
        nonlocal done
        done += len(rows)
        return Progress(done / (2 * len(drives) * len(times_s)), "Shaking the tissue")

    def weighed(response: Response) -> Iterator[Floats]:
        return (times(each, weigh).reshape(len(each), 3 * weigh.shape[1]) for each in response.displacements_m())

    is_kept = len(drives) * len(times_s) * 3 * weigh.shape[1] <= _MOST_KEPT_NUMBERS
    passes = [tee(weighed(each)) if is_kept else (weighed(each), weighed(each)) for each in responses]
    sketch, energy = np.empty((0, 3 * weigh.shape[1])), 1e-30
    for rows in (each for first, _ in passes for each in first):
        sketch, energy = _strongest(np.vstack([sketch, rows])), energy + float(np.sum(rows**2))
        yield progress(rows)
    energies = np.sum(sketch**2, axis=1)
    count = min(int(np.searchsorted(np.cumsum(energies), _ENOUGH * energies.sum())) + 1, MOST_SHAPES)
    axes = sketch[:count] / np.sqrt(energies[:count, None] + 1e-300)
    shapes_m = np.stack([layer.spread @ (each.reshape(3, -1) @ unweigh).T for each in axes])
    amounts = []
    for _, second in passes:
        pieces = []
        for rows in second:
            pieces.append(times(rows, axes.T))
            yield progress(rows)
        amounts.append(np.vstack(pieces))
    share_kept = min((sum(float(np.sum(each**2)) for each in amounts) + 1e-30) / energy, 1.0)
    amounts = [held_within(each, shapes_m, settings.largest_cm / 100) for each in amounts]
    scales = np.abs(np.vstack(amounts)).max(axis=0) + 1e-12
    sizes_m = [np.linalg.norm(each, axis=1) for each in amounts]
    return Shaking(shapes_m * scales[:, None, None], times_s, [each / scales for each in amounts], sizes_m, share_kept)


def held_within(amounts: Floats, shapes_m: Floats, largest_m: float) -> Floats:
    """The nodes are limited already, but a vertex between them, or a sum of few shapes, can still stray."""
    flat, amounts = shapes_m.reshape(len(shapes_m), -1).astype(np.float32), amounts.copy()
    suspects = np.flatnonzero(np.abs(amounts) @ np.linalg.norm(shapes_m, axis=2).max(axis=1) > largest_m)
    for rows in np.array_split(suspects, len(suspects) // _CHECKED_AT_ONCE + 1):
        moves_m = times(amounts[rows].astype(np.float32), flat).reshape(len(rows), shapes_m.shape[1], 3)
        reached_m = np.sqrt(np.einsum("tva,tva->tv", moves_m, moves_m).max(axis=1))
        amounts[rows] *= (largest_m / np.maximum(reached_m, largest_m))[:, None]
    return amounts


def _mass_roots(layer: Layer) -> tuple[Floats, Floats]:
    """To and from coordinates in which a length is the mean displacement of the flesh."""
    masses, axes = eigh(layer.masses, driver="evd")
    kept = masses > 1e-7 * masses[-1]
    return axes[:, kept] * np.sqrt(masses[kept]), (axes[:, kept] / np.sqrt(masses[kept])).T


def _strongest(rows: Floats) -> Floats:
    """A few orthogonal rows with nearly the same covariance: one step of an incremental SVD."""
    return times(eigh(times(rows, rows.T), driver="evd")[1][:, : -_TRACKED_SHAPES - 1 : -1].T, rows)
