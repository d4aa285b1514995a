"""Whittaker's smoother on third differences, as stiff as each signal's own noise and motion make likeliest.

It is the best estimate of a motion whose jerk is random. The jerk's size is then measured along the take, and the
smoother gives way where that is large, which keeps landings sharp and swings at their full reach.
"""

import numpy as np
import scipy

from ...analysis.noise import deviations, noise_over_time, stride_of
from ...arrays import Floats
from ...motion.rotations import lengths
from ...motion.signals import blurred, roughness_bands

_ORDER = 3
_CUTOFFS_HZ = np.geomspace(0.7, 60, 48)
_MOST_BANDS = 400
_CALM = 3.0  # times the likeliest stiffness: the eye sees acceleration, whose error is least there
_JERK_S = 0.15  # over which the jerk's size is taken to be steady
_UNSEEN = 0.1  # of the jerk that the noise could hide: no stretch is taken to have less
_MOST_SIGMAS = 3.0  # what lies further from the smooth path is no noise, but a snap or a hit
_STIFFEST = 1e10  # beyond it, rounding errors win


def smoothed_away(values: Floats, rate_hz: float, strength: float, filtered: Floats | float = 0.0) -> Floats:
    """What to add to a (frames, 3) path to take its noise out.

    `filtered` is the size at each frame of noise that the top of the spectrum does not show.
    """
    noise, changes = np.maximum(noise_over_time(values, rate_hz), filtered), np.zeros_like(values)
    if not (usual := np.sqrt(np.mean(noise**2))):
        return changes
    local = np.maximum(noise, usual / 20)
    weights = (usual / local) ** 2
    is_noisy = noise > usual / 2
    hidden = np.median(np.broadcast_to(filtered, noise.shape)[is_noisy]) * np.sqrt(stride_of(rate_hz) / 3)
    sigmas = np.maximum(deviations(values, rate_hz, is_noisy), hidden)
    sigmas = (sigmas * usual / np.median(noise[is_noisy])).clip(usual / 30)
    for column, stiffness in enumerate(_CALM * strength**_ORDER * _likeliest_stiffness(values, sigmas, rate_hz)):
        jerks = np.diff(values[:, column], _ORDER)
        steady = jerks + np.diff(_changes(jerks, weights, np.full(len(jerks), stiffness)), _ORDER)
        sizes = blurred(steady**2, _JERK_S, rate_hz) + _UNSEEN * sigmas[column] ** 2 / stiffness
        changes[:, column] = _changes(jerks, weights, stiffness * sizes.mean() / sizes)
    most = _MOST_SIGMAS * max(strength, 1.0) * local
    return changes * (most / np.maximum(lengths(changes), most))[:, None]


def _likeliest_stiffness(values: Floats, sigmas: Floats, rate_hz: float) -> Floats:
    """(columns,), by Whittle's likelihood: the spectrum of such a motion with this noise, against the periodogram."""
    gains = 2 * np.sin(np.pi * np.arange(1, len(values)) / (2 * len(values)))  # of one difference
    powers = (scipy.fft.dct(values, axis=0, norm="ortho")[1:] / sigmas) ** 2
    firsts = np.unique(np.geomspace(1, len(gains), _MOST_BANDS).astype(int)) - 1
    counts, sums = np.diff(firsts, append=len(gains)), np.add.reduceat(powers, firsts)
    stiffnesses = np.unique((2 * np.pi * _CUTOFFS_HZ / rate_hz) ** (-2 * _ORDER))
    spectra = 1 + 1 / np.outer(stiffnesses, (np.add.reduceat(gains, firsts) / counts) ** (2 * _ORDER))
    return np.asarray(stiffnesses[np.argmin((np.log(spectra) @ counts)[:, None] + (1 / spectra) @ sums, axis=0)])


def _changes(jerks: Floats, weights: Floats, stiffnesses: Floats) -> Floats:
    """The least of the weighted squared change plus the stiffness times the squared jerk that is left."""
    stiffnesses = stiffnesses.clip(max=_STIFFEST)
    bands = roughness_bands(stiffnesses, _ORDER, len(weights))
    bands[0] += weights
    sides = np.diff(np.pad(stiffnesses * jerks, _ORDER), _ORDER)
    return np.asarray(scipy.linalg.solveh_banded(bands, sides, overwrite_ab=True, lower=True, check_finite=False))
