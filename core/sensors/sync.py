"""Finds roughly where a log lies in a take, whichever way round the sensor sat.

At every lag at once, the log's slow motion is turned by the rotation that suits that lag best and laid over what
the bone would have measured. Vectors tell a left foot from a right one and one stride from the next; lengths do not.
"""

from copy import copy
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy import fft

from ..arrays import Floats
from ..motion.motion import Motion
from ..motion.signals import fft_size, lowpass
from .site import Site, imu_readings
from .trace import ACC, GYRO, Trace

_RATE_HZ = 25.0
_BAND_HZ = 3.0  # what every take keeps, however hard it was smoothed
_STILL = np.array([0.15, 0.03]) ** 2  # m/s² and rad/s below which a signal is noise
_LEAST_OVERLAP_S = 5.0
_SAME_PLACE_S = 0.25


@dataclass(frozen=True, eq=False)
class Agreement:
    """How well a log and a bone agree, for every offset."""

    offsets_s: Floats
    explained: Floats  # the share of all the motion that they could have in common: this prefers a long overlap
    match: Floats  # the share within the overlap: 1 where they are the same

    @property
    def best(self) -> int:
        return int(np.argmax(self.explained))

    def at(self, offsets_s: Floats) -> "Agreement":
        """The agreement interpolated at other offsets."""
        curves = (np.interp(offsets_s, self.offsets_s, y, left=0, right=0) for y in (self.explained, self.match))
        return Agreement(offsets_s, *curves)

    def uniqueness(self) -> float:
        """0 where another offset does as well as the best, as on a treadmill; 1 where none comes near."""
        peaks = np.flatnonzero(np.diff(np.sign(np.diff(self.explained))) < 0) + 1
        rivals = peaks[np.abs(self.offsets_s[peaks] - self.offsets_s[self.best]) > _SAME_PLACE_S]
        best, rival = self.explained[self.best], self.explained[rivals].max(initial=0.0)
        return float(np.clip((best - rival) / max(1 - self.match[self.best], 0.02), 0.0, 1.0))


class Survey:
    """The slow motion of a take, ready to be compared with logs."""

    def __init__(self, motion: Motion) -> None:
        self._motion = motion
        self._times_s = np.arange(0, motion.duration_s, 1 / _RATE_HZ)
        self.readings_at = cache(self._readings_at)

    def _readings_at(self, site: Site, has_gravity: bool) -> Floats:
        skeleton = self._motion.skeleton
        midway_m = (skeleton.tips_m[site.joint] - skeleton.heads_m[site.joint]) / 2
        values = imu_readings(
            site.track(skeleton, self._motion.world(site.joints, self._times_s), midway_m), 1 / _RATE_HZ, has_gravity
        )
        return lowpass(np.pad(values, ((1, 1), (0, 0)), "edge"), _BAND_HZ, _RATE_HZ)


class SlowLog:
    """The slow motion of a log."""

    def __init__(self, trace: Trace) -> None:
        times_s = np.arange(0, trace.log.duration_s, 1 / _RATE_HZ)
        self._present = trace.nearest(times_s)[0].astype(float)
        self._values = trace.smoothed(_BAND_HZ, _BAND_HZ)(times_s)
        self._kinds = (ACC, GYRO) if trace.has_gyro else (ACC,)

    def liveliest_s(self, duration_s: float) -> float:
        """The start of the stretch in which it moves most."""
        count, steps = round(duration_s * _RATE_HZ), np.sum(np.diff(self._values, axis=0) ** 2, axis=1)
        totals = np.cumsum(steps * self._present[1:])
        return int(np.argmax(totals[count:] - totals[:-count])) / _RATE_HZ if len(totals) > count else 0.0

    def excerpt(self, start_s: float, duration_s: float) -> "SlowLog":
        """A stretch of the log."""
        part, rows = copy(self), slice(round(start_s * _RATE_HZ), round((start_s + duration_s) * _RATE_HZ))
        part._present, part._values = self._present[rows], self._values[rows]
        return part

    def scaled(self, acc: float, gyro: float) -> "SlowLog":
        """With the accelerations and the rotation rates multiplied by these."""
        other = copy(self)
        other._values = self._values * np.repeat([acc, gyro], 3)
        return other

    def agreement(self, bone: Floats) -> Agreement:
        """How well the log agrees at every offset with a bone's readings, as `Survey.readings_at` gives them."""
        lags = np.arange(1 - len(bone), len(self._values))
        size = fft_size(len(lags))
        whole = np.ones(len(bone))
        products, energies, totals = np.zeros((3, 3, len(lags))), np.zeros((2, len(lags))), np.zeros(2)

        def overlaps(log: Floats, take: Floats) -> Floats:
            """The sum of their products at every lag. Time is the last axis."""
            spectrum = fft.rfft(log, size) * fft.rfft(take[..., ::-1], size)
            return np.asarray(fft.irfft(spectrum, size)[..., : len(lags)])

        count = np.maximum(overlaps(self._present, whole).round(), 1.0)
        for kind, still in zip(self._kinds, _STILL, strict=False):
            take = (bone[:, kind] - bone[:, kind].mean(axis=0)).T
            log = self._values[:, kind].T * self._present
            weight = 1 / (np.mean(np.sum(take**2, axis=0)) + still)
            # Each overlap's own mean is taken out: it is mostly gravity, which would agree at any lag.
            log_sums, take_sums = overlaps(log, whole), overlaps(self._present, take)
            products += weight * (overlaps(log[None], take[:, None]) - take_sums[:, None] * log_sums / count)
            energies[0] += weight * (overlaps(np.sum(log**2, axis=0), whole) - np.sum(log_sums**2, axis=0) / count)
            energies[1] += weight * (
                overlaps(self._present, np.sum(take**2, axis=0)) - np.sum(take_sums**2, axis=0) / count
            )
            totals += weight * still * count.max()
        shared = _best_turned_trace(products)
        explained = (2 * shared - energies[0]) / (energies[1].max() + totals[1])
        match = 2 * shared / (energies.sum(axis=0) + totals.sum())
        enough = count >= min(_LEAST_OVERLAP_S * _RATE_HZ, count.max() / 2)  # a sliver would match anything
        return Agreement((lags / _RATE_HZ)[enough], explained[enough], match[enough])


def _best_turned_trace(products: Floats) -> Floats:
    """For (3, 3, n) matrices P, the largest trace(R P) over rotations R, without n singular value decompositions.

    It is the sum s of the signed singular values, the largest root of (s² - |P|²)² = 4 |adj P|² + 8 s det P.
    """
    cofactors = np.cross(products[[1, 2, 0]], products[[2, 0, 1]], axis=1)
    squares, cofactor_squares = np.sum(products**2, axis=(0, 1)), np.sum(cofactors**2, axis=(0, 1))
    determinants = np.sum(products[0] * cofactors[0], axis=0)
    trace = np.sqrt(squares + 2 * np.sqrt(3 * cofactor_squares))  # an upper bound, from which Newton's method descends
    for _ in range(6):
        excess = trace**2 - squares
        value = excess**2 - 4 * cofactor_squares - 8 * trace * determinants
        slope = 4 * trace * excess - 8 * determinants
        trace -= np.divide(
            np.maximum(value, 0.0), slope, out=np.zeros_like(slope), where=slope > 1e-9 * squares * trace
        )
    return np.asarray(trace)
