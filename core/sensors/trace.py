"""A log made fit for filtering: evenly sampled, with its gaps marked and its clipped peaks rounded out."""

from dataclasses import dataclass, field

import numpy as np
import scipy  # its parts load when first used, and a BVH is read before that

from ..arrays import Bools, Floats
from ..motion.signals import even_spline, lowpass
from ..motion.uniform import UniformSpline
from .log import GRAVITY_M_S2, ImuLog

ACC, GYRO = slice(0, 3), slice(3, 6)
_GAP_STEPS = 2.5  # one dropped sample is bridged; two are a gap
_SMALLEST_RANGES = [1.9 * GRAVITY_M_S2] * 3 + [np.radians(120)] * 3  # no sensor clips below 2 g or 125 deg/s
_ON_TIME = 0.01  # of a step
_RAIL_WIDTH = 0.01  # of the range: calibration blurs the value at which a sensor clips


@dataclass(frozen=True, eq=False)
class Trace:
    log: ImuLog
    rate_hz: float
    values: Floats  # (samples, 6): acceleration, then rotation rate, which is zero with no gyroscope
    present: Bools  # (samples,): False within a gap
    clipped: Floats  # (samples, 6): +1 or -1 where the true value lies beyond the sensor's range, else 0
    _splines: dict[tuple[float, float], UniformSpline] = field(default_factory=dict, init=False, repr=False)

    @property
    def has_gyro(self) -> bool:
        return self.log.gyro_rad_s is not None

    @property
    def times_s(self) -> Floats:
        return np.arange(len(self.values)) / self.rate_hz

    def smoothed(self, acc_hz: float, gyro_hz: float) -> UniformSpline:
        """The values over the log's time, without what is faster than these frequencies."""
        if (spline := self._splines.get((acc_hz, gyro_hz))) is None:
            bands = ((ACC, acc_hz), (GYRO, gyro_hz))
            values = np.hstack([lowpass(self.values[:, own], band_hz, self.rate_hz) for own, band_hz in bands])
            stride = int(np.clip(self.rate_hz / (10 * max(acc_hz, gyro_hz)), 1, max(len(values) // 8, 1)))
            spline = self._splines[acc_hz, gyro_hz] = even_spline(values[::stride], stride / self.rate_hz)
        return spline

    def forget_splines(self) -> None:
        """Frees their memory. They are made again when they are needed."""
        self._splines.clear()

    def nearest(self, log_times_s: Floats) -> tuple[Bools, Floats]:
        """`present` and `clipped` at these times. Nothing is present outside the log."""
        index = np.rint(log_times_s * self.rate_hz).astype(int)
        inside = np.clip(index, 0, len(self.values) - 1)
        return self.present[inside] & (index == inside), self.clipped[inside]


def trace_of(log: ImuLog) -> Trace:
    """The log evenly resampled, with its gaps and its clipped samples marked."""
    raw = log.readings
    clipped = np.column_stack([_clipping(*axis) for axis in zip(raw.T, _SMALLEST_RANGES, strict=True)])
    if len(axes := np.flatnonzero(clipped.any(axis=0))):
        raw = raw.copy("F")
        for axis in axes:
            raw[:, axis] = _rounded_out(log.times_s, raw[:, axis], clipped[:, axis])
    else:
        clipped = np.broadcast_to(clipped[0].copy(), clipped.shape)
    rate_hz = log.rate_hz
    times_s = np.arange(round(log.duration_s * rate_hz) + 1) / rate_hz
    if len(times_s) == len(raw) and np.abs(times_s - log.times_s).max() * rate_hz < _ON_TIME:
        return Trace(log, rate_hz, raw, np.ones(len(raw), dtype=bool), clipped)
    after = np.clip(np.searchsorted(log.times_s, times_s), 1, len(raw) - 1)
    share = (times_s - log.times_s[after - 1]) / np.diff(log.times_s)[after - 1]
    closest = np.where(share < 0.5, after - 1, after)
    bridged = np.diff(log.times_s)[after - 1] * rate_hz < _GAP_STEPS
    present = bridged | (np.abs(log.times_s[closest] - times_s) * rate_hz < 0.5)
    # A spline would overshoot in a gap, and between samples that arrive in bursts.
    values = raw[after - 1] + share[:, None] * (raw[after] - raw[after - 1])
    if np.diff(log.times_s).min() * rate_hz > 0.5:
        values[bridged] = scipy.interpolate.CubicSpline(log.times_s, raw)(times_s[bridged])
    return Trace(log, rate_hz, values, present, clipped[closest])


def clipped_acc(acc_m_s2: Floats) -> Bools:
    """(samples, 3): where the accelerometer was at the end of its range."""
    return np.column_stack([_clipping(axis, _SMALLEST_RANGES[0]) != 0 for axis in acc_m_s2.T])


def _clipping(values: Floats, smallest_range: float) -> Floats:
    """A rail is an extreme that samples pile up at, where a true peak's would thin out.

    Strides that are alike pile up too, but they neither dwell at their peak nor repeat it to the last digit.
    """
    signs = np.zeros(len(values), dtype=np.float16)  # it is kept for every sample of a long log
    for sign in (1.0, -1.0):
        rail = (sign * values).max()
        if rail > smallest_range:
            depth = (rail - sign * values) / (_RAIL_WIDTH * rail)
            on_rail = depth < 1
            is_flat = np.any(on_rail[1:] & on_rail[:-1]) or np.sum(depth == 0) > 1
            if is_flat and on_rail.sum() >= 3 + np.sum(~on_rail & (depth < 8)):
                signs[on_rail] = sign
    return signs


def _rounded_out(times_s: Floats, values: Floats, signs: Floats) -> Floats:
    """Carries the flanks of each clipped peak on over it. What was read is a lower bound."""
    trusted = signs == 0
    if trusted.sum() < 4:
        return values
    within_s = np.clip(times_s, times_s[trusted][0], times_s[trusted][-1])
    guess = scipy.interpolate.CubicSpline(times_s[trusted], values[trusted])(within_s)
    return np.where(trusted, values, signs * np.clip(signs * guess, signs * values, 3 * np.abs(values)))
