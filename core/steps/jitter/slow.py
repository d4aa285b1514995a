"""Smooths a tracker's error, which grows towards slow changes and now and then leaps.

A tracker places each limb by itself, so bones are smoothed in the world: a trembling pelvis does not shake the legs.
The constants gave the least error in pose and acceleration on MediaPipe's takes of CMU's motions and of runners.
"""

import numpy as np
import scipy

from ...analysis.noise import fine_detail
from ...arrays import Floats
from ...motion.rotations import continuous, from_matrices, normalised
from ...motion.signals import blurred, roughness_bands

_ORDER = 3
_FIRST_HZ = 4.0  # the cut-off of the first guess
_CALMEST_HZ = 1.2  # the cut-off where nothing moves
_USUAL_HZ, _USUAL_JERK = 3.0, 10.0  # the cut-off where the motion near it is so many times the noise
_JERK_S = 0.1  # over which the jerk's size is steady
_BURST_S, _BURST_POWER = 0.15, 0.4  # a burst of noise lasts so long, and this power of it is error
_OUTLIER = 7.0  # times the noise: a leap lies so far off its path
_OUTLIER_S = 1 / 30  # and further than the bone moves in this time
_ROUNDS = 2


def without_slow_noise(rotations: Floats, rate_hz: float, strength: float, *, is_coarse: bool = False) -> Floats:
    """(frames, 4): a bone's world rotations as smoothed quaternions. A swift motion is smoothed less."""
    quats = continuous(from_matrices(rotations))
    fine = np.mean(fine_detail(quats, rate_hz, 4, is_coarse=is_coarse) ** 2, axis=1)
    noise = np.median(fine) + 1e-12
    bursts = blurred(np.sqrt(fine / noise), _BURST_S, rate_hz) ** 2
    weights = trust = ((1 + bursts) / 2) ** -_BURST_POWER
    usual = _compliance(_USUAL_HZ, rate_hz)
    compliances = np.full(len(quats) - _ORDER, _compliance(_FIRST_HZ, rate_hz))
    for _ in range(_ROUNDS):
        smooth = _smoothed(quats, weights, 1 / compliances)
        jerks = blurred(np.mean(np.diff(smooth, _ORDER, axis=0) ** 2, axis=1), _JERK_S, rate_hz)
        compliances = np.sqrt(usual * jerks / noise) / _USUAL_JERK + _compliance(_CALMEST_HZ, rate_hz)
        swings = (
            blurred(np.mean(np.gradient(smooth, axis=0) ** 2, axis=1), _JERK_S, rate_hz) * (_OUTLIER_S * rate_hz) ** 2
        )
        weights = trust / (1 + np.mean((quats - smooth) ** 2, axis=1) / (_OUTLIER**2 * noise + swings))
    return normalised(_smoothed(quats, weights, strength**_ORDER / compliances))


def _compliance(cutoff_hz: float, rate_hz: float) -> float:
    """The inverse of the stiffness at which Whittaker's smoother halves a wave of this frequency."""
    return float((2 * np.sin(np.pi * min(cutoff_hz / rate_hz, 0.5))) ** (2 * _ORDER))


def _smoothed(values: Floats, weights: Floats, stiffnesses: Floats) -> Floats:
    bands = roughness_bands(stiffnesses, _ORDER, len(weights))
    bands[0] += weights
    return np.asarray(scipy.linalg.solveh_banded(bands, values * weights[:, None], lower=True, check_finite=False))
