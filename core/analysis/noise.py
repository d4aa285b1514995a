"""How noisy a signal is. A body's motion has all but died away by 15 Hz, and noise has not."""

from collections.abc import Iterable, Sequence
from math import comb
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats
from ..motion.motion import Motion
from ..motion.rotations import continuous, lengths
from ..motion.signals import blurred

_ORDER = 6  # of the differences, which leave little but the top of the spectrum
_USUAL_HZ = 30.0
_BLOCK_S = 1.5
_MEDIAN_OF_ONE, _MEDIAN_OF_THREE = 0.6745, 1.538  # of the length of so many unit normal variables
_STEPPED = 0.3  # of the frames
_CYCLE_S, _REPEATING, _SAMPLE_S = (0.25, 3.0), 0.45, 60.0
_FALLING = (1.15, 1.35)  # third differences over sixth ones. In white noise they are equal
_BRIEF_S, _LONG_S, _DOUBT = 1.0, 3.0, 3.0
BODY_DEG = (0.3, 0.45)  # what optical takes and generators reach, and what is surely noise


class Noise(NamedTuple):
    """The finest detail of a body's motion."""

    usual_deg: Floats  # (frames,): in the median of its bones
    repeats: bool = False  # it comes round again, so it is motion
    is_sure: bool = False  # the take is a noisy capture


def noise_of(motion: Motion, bones: Iterable[int]) -> Noise:
    """By those of these bones that move."""
    moving = [degrees_of(motion, bone) for bone in bones if (motion.quats[:, bone] != motion.quats[0, bone]).any()]
    if len(moving) < 3 or len(motion.quats) < fewest_frames(motion.rate_hz):
        return Noise(np.zeros(len(motion.quats)))
    usual_deg = np.median([noise_over_time(each, motion.rate_hz) for each in moving], axis=0)
    doubt = doubt_of(moving, motion.rate_hz)
    return Noise(usual_deg, repeats(moving, motion.rate_hz), float(np.median(usual_deg)) > BODY_DEG[1] * doubt)


def degrees_of(motion: Motion, bone: int) -> Floats:
    """(frames, 4): its quaternions, scaled so that near ones lie as far apart as their angle in degrees."""
    return np.asarray(continuous(motion.quats[:, bone]) * np.degrees(2))


def doubt_of(signals: Sequence[Floats], rate_hz: float) -> float:
    """How many times the usual noise these signals must show, as motion can look like it.

    A fast keyed clip does, if it is brief. So does the shock of a run, but its spectrum falls and it repeats.
    """
    lasts_s, stride = len(signals[0]) / rate_hz, stride_of(rate_hz)
    if lasts_s < _BRIEF_S or len(signals[0]) < fewest_frames(rate_hz) or repeats(signals, rate_hz):
        return np.inf
    some = [each[: round(_SAMPLE_S * rate_hz)] for each in signals]
    lower, upper = (np.median([np.median(lengths(residue(e, stride, k))) for e in some]) for k in (3, _ORDER))
    brevity = np.interp(lasts_s, [_BRIEF_S, _LONG_S], [_DOUBT, 1.0])
    return float(brevity * np.interp(lower / (upper + 1e-12), _FALLING, [1.0, _DOUBT]))


def repeats(signals: Iterable[Floats], rate_hz: float) -> bool:
    """Whether what looks like noise comes round again, as the detail of a keyed cycle or a keyed shiver does."""
    own = residue(np.hstack([each[: round(_SAMPLE_S * rate_hz)] for each in signals]), stride_of(rate_hz))
    own = np.tanh(own / (3 * np.median(np.abs(own), axis=0) + 1e-3 * np.abs(own).max() + 1e-30))  # no glitch decides
    powers = np.sum(np.abs(np.fft.rfft(own, 2 * len(own), axis=0)) ** 2, axis=1)
    likeness = np.fft.irfft(powers)[: len(own)] / np.arange(len(own), 0, -1)
    lags = slice(round(_CYCLE_S[0] * rate_hz), min(round(_CYCLE_S[1] * rate_hz), len(own) // 2) + 1)
    return bool(likeness[lags].max(initial=0.0) > _REPEATING * likeness[0])


def stride_of(rate_hz: float) -> int:
    """The frames between the samples that are compared. A take that was resampled has no noise above its old rate."""
    return max(round(rate_hz / _USUAL_HZ), 1)


def fewest_frames(rate_hz: float) -> int:
    """From which noise can be measured."""
    return 2 * _ORDER * stride_of(rate_hz)


def residue(values: Floats, stride: int, order: int = _ORDER) -> Floats:
    """The top of the spectrum of (frames, columns) values, scaled so that white noise keeps its size."""
    for _ in range(order):
        values = values[stride:] - values[:-stride]
    return np.asarray(values / np.sqrt(comb(2 * order, order)))


def noise_over_time(values: Floats, rate_hz: float) -> Floats:
    """(frames,): the root mean square length of a vector's noise. Medians pass over landings and snaps."""
    own, length = residue(values, stride_of(rate_hz)), round(_BLOCK_S * rate_hz)
    length = min(max(length, 2), len(own))
    firsts = np.linspace(0, len(own) - length, 2 * (len(own) // length) + 1).astype(int)
    rows = firsts[:, None] + np.arange(length)
    is_stepped = (values[1:] == values[:-1]).all(axis=1)[rows].mean(axis=1) > _STEPPED  # noise repeats no frame
    blocks = np.median(lengths(own)[rows], axis=1) * ~is_stepped * np.sqrt(3) / _MEDIAN_OF_THREE
    middles = firsts + (length + len(values) - len(own)) / 2
    return np.interp(np.arange(len(values)), middles, blurred(blocks, 0.7, 1.0))


def deviations(values: Floats, rate_hz: float, counts: Bools) -> Floats:
    """(columns,): the deviation of white noise that is as dense below 15 Hz as each column's, where it counts."""

    def deviation(stride: int) -> Floats:
        own = residue(values, stride)
        rows = np.clip(np.flatnonzero(counts) - _ORDER * stride // 2, 0, len(own) - 1)
        return np.asarray(np.median(np.abs(own[rows]), axis=0) / _MEDIAN_OF_ONE)

    every, spaced = deviation(1), deviation(stride := stride_of(rate_hz))
    return np.asarray(np.sqrt(every**2 + stride * np.maximum(spaced**2 - every**2, 0.0)))
