"""Filters and stretches of evenly sampled signals. Time is the first axis."""

from functools import lru_cache

import numpy as np
import scipy  # its parts load when first used, and a BVH is read before that

from ..arrays import Bools, Floats, Ints
from .sliding import sliding_max, sliding_sum
from .uniform import UniformSpline

_PADDING_CYCLES = 5  # of the cutoff, within which the filter forgets


def lowpass(signal: Floats, cutoff_hz: float, rate_hz: float, order: int = 4) -> Floats:
    """A Butterworth filter forwards and backwards. A signal that is too slow to hold the cutoff comes back as it is.

    It is applied to the spectrum, as importing `scipy.signal` takes longer than all the filtering of a long take.
    """
    if cutoff_hz >= 0.49 * rate_hz or len(signal) < 2:
        return signal
    rows, padding = np.moveaxis(signal, 0, -1), round(_PADDING_CYCLES * rate_hz / cutoff_hz)
    size = fft_size(len(signal) + 2 * padding)
    widths = [(0, 0)] * (signal.ndim - 1) + [(padding, size - padding - len(signal))]
    padded = np.pad(np.ascontiguousarray(rows, dtype=float), widths, "reflect", reflect_type="odd")
    ramp = (padded[..., -1:] - padded[..., :1]) * np.linspace(0, 1, size)  # so that its ends meet
    ramp += padded[..., :1]
    spectrum = np.fft.rfft(np.subtract(padded, ramp, out=padded))
    spectrum *= _gains(size, cutoff_hz / rate_hz, order)
    filtered = np.add(np.fft.irfft(spectrum, size), ramp, out=ramp)
    return np.moveaxis(filtered[..., padding : padding + len(signal)], -1, 0)


def fft_size(least: int) -> int:
    """The smallest length from `least` on that has no prime factor above 5, and so transforms fast."""
    odd_factors = (3**threes * 5**fives for threes in range(least.bit_length()) for fives in range(11))
    return min(odd << ((least - 1) // odd).bit_length() for odd in odd_factors)


@lru_cache(4)
def _gains(size: int, cutoff: float, order: int) -> Floats:
    return np.asarray(1 / (1 + (np.tan(np.pi * np.fft.rfftfreq(size)) / np.tan(np.pi * cutoff)) ** (2 * order)))


def even_spline(values: Floats, step_s: float) -> UniformSpline:
    """A cubic through even samples from time 0, level at its ends."""
    bands, sides = np.repeat([[4 / 6], [1 / 6]], len(values), axis=1), np.array(values, dtype=float, order="F")
    bands[0, [0, -1]] /= 2  # the coefficient beyond each end mirrors the one within, and halving keeps it symmetric
    sides[[0, -1]] /= 2
    inner = scipy.linalg.solveh_banded(bands, sides, overwrite_b=True, lower=True, check_finite=False)
    return UniformSpline(0.0, step_s, np.pad(inner.T, [(0, 0), (1, 1)], "reflect").T)


def spline_through(values: Floats, step_s: float) -> UniformSpline:
    """As `even_spline`, but free at its ends, as scipy's `CubicSpline` is."""
    rises = spline_slopes(np.arange(float(len(values))), values).T
    columns, coefficients = values.T, np.empty((values.shape[1], len(values) + 2))
    coefficients[:, 1:-2] = 2 * columns[:, :-1] - columns[:, 1:] + (2 * rises[:, :-1] + rises[:, 1:]) / 3
    coefficients[:, -2] = 2 * columns[:, -1] - columns[:, -2] - (2 * rises[:, -1] + rises[:, -2]) / 3
    coefficients[:, 0], coefficients[:, -1] = (
        coefficients[:, 2] - 2 * rises[:, 0],
        coefficients[:, -3] + 2 * rises[:, -1],
    )
    return UniformSpline(0.0, step_s, coefficients.T)


def spline_slopes(places: Floats, values: Floats, ends: tuple[Floats, Floats] | None = None) -> Floats:
    """Of the cubic spline through (places, columns) values, without building it.

    `ends` are its first and last slopes. Without them, its second and its last place but one are not knots.
    """
    if len(places) < 4 and ends is None:
        return np.asarray(scipy.interpolate.CubicSpline(places, values)(places, 1))
    steps = np.diff(places)
    rises, bands = np.diff(values.T) / steps, np.zeros((3, len(places)))
    bands[0, 2:], bands[1, 1:-1], bands[2, :-2] = steps[:-1], 2 * (steps[:-1] + steps[1:]), steps[1:]
    sides = np.empty((values.shape[1], len(places)))
    sides[:, 1:-1] = 3 * (steps[1:] * rises[:, :-1] + steps[:-1] * rises[:, 1:])
    if ends is not None:
        bands[1, [0, -1]], (sides[:, 0], sides[:, -1]) = 1.0, ends
    for end, inner, band in ((0, 1, 0), (-1, -2, 2)) if ends is None else ():
        near, far = steps[end], steps[inner]
        bands[1, end], bands[band, inner] = far, near + far
        sides[:, end] = ((3 * near + 2 * far) * far * rises[:, end] + near**2 * rises[:, inner]) / (near + far)
    return np.asarray(scipy.linalg.solve_banded((1, 1), bands, sides.T, overwrite_b=True, check_finite=False))


def stretches(mask: Bools) -> Ints:
    """(count, 2): the first index of each run of True, and the index past its last."""
    return np.flatnonzero(np.diff(mask.astype(np.int8), prepend=0, append=0)).reshape(-1, 2)


def joined(spans: Floats | Ints, gap: float = 0.0) -> Floats:
    """(count, 2) spans in order, with those that lie within `gap` of each other made one."""
    if not len(spans):
        return np.empty((0, 2))
    starts, ends = spans[np.argsort(spans[:, 0])].T
    reach = np.maximum.accumulate(ends)
    opens = np.r_[True, starts[1:] > reach[:-1] + gap]
    return np.column_stack([starts[opens], reach[np.r_[opens[1:], True]]])


def smoothstep(x: Floats | float, zero_at: float, one_at: float) -> Floats:
    """A cubic ramp from 0 to 1 between two values, which may be in either order."""
    u = np.clip((x - zero_at) / (one_at - zero_at), 0.0, 1.0)
    return u * u * (3 - 2 * u)


def eased_places(places: Floats, leave_at: float = 0.0, arrive_at: float = 1.0) -> Floats:
    """Fractional indices, eased so that they linger at each whole one."""
    return np.floor(places) + smoothstep(places - np.floor(places), leave_at, arrive_at)


def blurred(signal: Floats, spread_s: float, rate_hz: float) -> Floats:
    """A Gaussian blur, which never overshoots."""
    spread = max(spread_s * rate_hz, 1e-3)
    reach = int(3 * spread + 0.5)
    weights = np.exp(-0.5 * (np.arange(-reach, reach + 1) / spread) ** 2)
    return sliding_sum(signal, weights / weights.sum())


def envelope(signal: Floats, spread_s: float, rate_hz: float) -> Floats:
    """A smooth curve that all but covers the signal."""
    return blurred(sliding_max(signal, 2 * round(1.5 * spread_s * rate_hz) + 1), spread_s, rate_hz)


def slope_limited(values: Floats, most_step: float) -> Floats:
    """The curve that keeps nearest to the (frames,) values, at its worst, with no step larger than `most_step`.

    It is the mean of the tightest such curves above and below them, so it lags neither way.
    """
    ramp = np.arange(len(values)) * most_step

    def below(own: Floats) -> Floats:
        forwards = np.minimum.accumulate(own - ramp) + ramp
        backwards = np.minimum.accumulate((own + ramp)[::-1])[::-1] - ramp
        return np.asarray(np.minimum(forwards, backwards))

    return (below(values) - below(-values)) / 2


def softly_within(values: Floats, low: Floats | float, high: Floats | float, margin: Floats | float) -> Floats:
    """Unchanged until `margin` from a bound, then easing towards it with no kink."""
    inner = np.clip(values, low + margin, high - margin)
    return np.asarray(inner + margin * np.tanh((values - inner) / np.maximum(margin, 1e-12)))


def bridged(values: Floats, known: Bools, fade_hz: float, rate_hz: float) -> Floats:
    """The known values, with the rest as smooth as can be and fading to zero at about `fade_hz`."""
    result, free = np.where(known[:, None], values, 0.0), np.flatnonzero(~known)
    if len(free) and known.any():
        bends = scipy.sparse.diags([1.0, -2.0, 1.0], [0, 1, 2], (len(known) - 2, len(known)))
        cost = (bends.T @ bends + scipy.sparse.eye(len(known)) * (2 * np.pi * fade_hz / rate_hz) ** 4).tocsr()[free]
        result[free] = scipy.sparse.linalg.spsolve(cost[:, free].tocsc(), -(cost @ result)).reshape(len(free), -1)
    return result


def rms(vectors: Floats) -> float:
    """The root of the mean squared length."""
    return float(np.sqrt(np.square(vectors).sum() / max(len(vectors), 1)))


def smoothed(values: Floats, weights: Floats, cutoff_hz: float, rate_hz: float, order: int = 2) -> Floats:
    """Whittaker's smoother: the curve nearest the weighted (frames, ...) values with small `order`th differences.

    It has no lag, bridges where the weights are 0, and with weights of 1 halves a wave at `cutoff_hz`.
    """
    stiffness = (2 * np.sin(np.pi * min(cutoff_hz / rate_hz, 0.5))) ** (-2 * order)
    bands = stiffness * roughness_bands(np.ones(max(len(values) - order, 0)), order, len(values))
    bands[0] += weights + 1e-9
    mean = np.average(values, axis=0, weights=weights + 1e-9)
    sides = ((values - mean).T * weights).T
    return np.asarray(mean + scipy.linalg.solveh_banded(bands, sides, lower=True, check_finite=False))


def roughness_bands(weights: Floats, order: int, count: int) -> Floats:
    """The lower bands of D' W D, where D takes the `order`th differences of `count` samples, for `solveh_banded`."""
    bands, stencil = np.zeros((order + 1, count)), np.diff(np.eye(order + 1), order, axis=0)[0]
    for band in range(order + 1):
        for place in range(order + 1 - band):
            bands[band, place : place + len(weights)] += weights * stencil[place] * stencil[place + band]
    return bands


def moving_mean(values: Floats, weights: Floats, window_s: float, rate_hz: float) -> Floats:
    """The weighted mean of the (frames, ...) values within a window about each frame, which stays inside the take."""
    length = min(max(round(window_s * rate_hz), 1), len(values))
    firsts = np.clip(np.arange(len(values)) - length // 2, 0, len(values) - length)
    sums = (np.cumsum(np.insert(each, 0, 0, axis=0), axis=0) for each in ((values.T * weights).T, weights))
    totals, counts = (each[firsts + length] - each[firsts] for each in sums)
    return np.asarray((totals.T / np.maximum(counts, 1e-9)).T)


def moving_median(values: Floats, counts: Bools, window_s: float, rate_hz: float) -> Floats:
    """The median of those of the (frames,) values that count, within a window about each frame. With none, it is 0.

    The window stays inside the take. The median is taken a dozen times a window, and interpolated between.
    """
    length = min(max(round(window_s * rate_hz), 1), len(values))
    firsts = np.linspace(0, len(values) - length, 12 * (len(values) - length) // length + 2).astype(int)
    rows = firsts[:, None] + np.arange(length)
    ranked = np.sort(np.where(counts, values, np.inf)[rows], axis=1)
    sizes = counts[rows].sum(axis=1)
    medians = np.where(sizes > 0, ranked[np.arange(len(firsts)), sizes // 2], 0.0)
    return np.interp(np.arange(len(values)), firsts + (length - 1) / 2, medians)
