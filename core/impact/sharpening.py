"""Undoes a take's smoothing around one instant, at which something sudden is known to have happened.

It is the mean of a Gaussian process. The true acceleration is taken to be slow, but for a burst at that instant, and
what the take shows is that acceleration through a Butterworth filter, with a little noise. The result is linear in the
take, so one matrix serves every curve, and a hinge stays a hinge.
"""

from functools import lru_cache

import numpy as np
import scipy

from ..arrays import Floats
from ..motion.signals import smoothstep

_RATE_HZ, _SIZE = 240.0, 2048
_ALL_S = np.arange(-110, 111) / _RATE_HZ
_SEEN, _GIVEN = slice(48, -48, 4), slice(74, 159)
SEEN_S, GIVEN_S = _ALL_S[_SEEN], _ALL_S[_GIVEN]  # from the instant: where the take is read, and where it is changed
FADE = smoothstep(GIVEN_S, GIVEN_S[0], GIVEN_S[0] + 0.08) * smoothstep(GIVEN_S, GIVEN_S[-1], GIVEN_S[-1] - 0.08)
_SLOW = ((0.08, 1.0), (0.03, 0.1), (0.012, 0.02))  # how long an acceleration lasts, in seconds, and its variance
_BURST_S, _BURST_LASTS_S, _BURST_SIZE, _NOISE = 0.025, 0.009, 0.7, 0.08


@lru_cache(8)
def sharpening(cutoff_hz: float) -> Floats:
    """The matrix from a curve's second derivative at `SEEN_S` to what smoothing took from the curve at `GIVEN_S`."""
    frequencies_hz = scipy.fft.rfftfreq(_SIZE, 1 / _RATE_HZ)
    gains = 1 / (1 + (frequencies_hz / cutoff_hz) ** 4)
    kept, lost = (
        scipy.linalg.toeplitz(scipy.fft.irfft(each)[: len(_ALL_S)])
        for each in (gains, (gains - 1) / (2 * np.pi * frequencies_hz.clip(0.05)) ** 2)  # the second integrates twice
    )
    burst = _BURST_SIZE * np.exp(-0.5 * (_ALL_S / _BURST_S) ** 2)
    prior = sum(size * _alike(lasts_s) for lasts_s, size in _SLOW) + np.outer(burst, burst) * _alike(_BURST_LASTS_S)
    seen = kept[_SEEN]
    weights = np.linalg.solve(seen @ prior @ seen.T + _NOISE**2 * np.eye(len(seen)), seen @ prior).T
    return np.asarray(FADE[:, None] * (lost[_GIVEN] @ weights))


def _alike(lasts_s: float) -> Floats:
    return np.asarray(np.exp(-0.5 * (np.subtract.outer(_ALL_S, _ALL_S) / lasts_s) ** 2))
