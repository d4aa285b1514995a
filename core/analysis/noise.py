"""How noisy a signal is.

A body's motion has all but died away by 15 Hz, and noise has not. Noise that was filtered before it reached us shows
lower down, about the axis that each bone turns about least.
"""

from collections.abc import Iterable, Mapping, Sequence
from math import comb
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..motion.motion import Motion
from ..motion.parts import Parts
from ..motion.rotations import continuous, inverse, lengths, multiply, to_rotvecs
from ..motion.signals import blurred, lowpass, smoothstep

_ORDER = 6  # of the differences, which leave little but the top of the spectrum
_USUAL_HZ = 30.0
_BLOCK_S = 1.5
_MEDIAN_OF_ONE, _MEDIAN_OF_THREE = 0.6745, 1.538  # of the length of so many unit normal variables
_STEPPED = 0.3  # of the frames
_CYCLE_S, _REPEATING, _SAMPLE_S = (0.25, 3.0), 0.45, 60.0
_FALLING = (1.15, 1.35)  # third differences over sixth ones. In white noise they are equal
_BRIEF_S, _LONG_S, _DOUBT = 1.0, 3.0, 3.0
BODY_DEG = (0.3, 0.45)  # what optical takes and generators reach, and what is surely noise
ROOT_MM = (3.0, 4.5)  # the same for the root's path
_FULL_RATE_HZ = 24.0  # below it, the top of the spectrum holds motion too: four times as much at half this rate
_BANDS_HZ = (2.0, 3.5, 6.0)  # the edges of two bands below any usual filter's cut-off
_MIDDLE_BLOCK_S = 3.0  # such a band needs longer to be measured
_SOME_BLOCKS = 12  # enough of them to tell what kind of noise a take has
# Each pair runs from motion to noise. Optical takes of walks, dances and jumps lie below the first value.
_FLATNESS = (0.6, 0.72)  # the upper band over the lower
_ROUNDNESS = (0.28, 0.42)  # the quietest axis over the busiest
_SLOWNESS = (0.8, 0.55)  # flatness again: white noise has 1, and MediaPipe's and a Kinect's have 0.4 to 0.55
_DOMINANT_DEG = (0.85, 1.1)  # the bones' mean noise: with less, the flatness is the motion's and not the noise's
_COARSE_HZ, _OF_COARSE = 10.0, 0.6
_SHAKEN_MM = 10.0  # near 5 Hz, along the floor. Runners' pelvises reach 9, and MediaPipe's 13 to 32 after such a filter
_UNFILTERED = 0.2  # of that, at the top of the spectrum. As they come, MediaPipe's have 0.3 to 0.6


class Noise(NamedTuple):
    """The finest detail of a body's motion."""

    usual_deg: Floats  # (frames,): in the median of its bones
    repeats: bool = False  # it comes round again, so it is motion
    is_sure: bool = False  # the take is a noisy capture
    filtered_deg: Floats | float = 0.0  # (frames,): white noise of this size would be as dense below the filter
    slowness: float = 0.0  # from 0 for white noise to 1 for a tracker's error, which grows towards slow changes
    doubt: float = np.inf  # see `doubt_of`
    bones_deg: Mapping[int, Floats] = {}  # by bone: its `noise_over_time`
    is_coarse: bool = False  # it was measured near 5 Hz, as a filter has left nothing above that


def noise_of(motion: Motion, bones: Iterable[int], *, is_coarse: bool = False) -> Noise:
    """Measures the noise on the rotations of those of these bones that move.

    `is_coarse` is for a take that `is_smoothed_tracker`.
    """
    bones = [bone for bone in bones if (motion.quats[:, bone] != motion.quats[0, bone]).any()]
    if len(bones) < 3 or len(motion.quats) < fewest_frames(motion.rate_hz):
        return Noise(np.zeros(len(motion.quats)))
    moving = [degrees_of(motion, bone) for bone in bones]
    finest_deg = np.array([noise_over_time(each, motion.rate_hz) for each in moving])
    bones_deg = dict(zip(bones, finest_deg, strict=True))
    if is_coarse:
        usual_deg = np.median([noise_over_time(each, motion.rate_hz, is_coarse=True) for each in moving], axis=0)
        return Noise(usual_deg, False, True, usual_deg, 1.0, 1.0, bones_deg, is_coarse=True)
    filtered_deg, flatness = _middle_noise(motion, bones)
    usual_deg = np.maximum(np.median(finest_deg, axis=0), filtered_deg)
    doubt = doubt_of(moving, motion.rate_hz)
    is_sure = float(np.median(usual_deg)) > BODY_DEG[1] * doubt
    slowness = float(smoothstep(flatness, *_SLOWNESS) * smoothstep(finest_deg.mean(), *_DOMINANT_DEG))
    return Noise(usual_deg, repeats(moving, motion.rate_hz), is_sure, filtered_deg, slowness, doubt, bones_deg)


def is_smoothed_tracker(motion: Motion, parts: Parts, scale: float) -> bool:
    """Whether a tracker's jitter was filtered away above some 6 Hz, and what lies below still shakes the whole figure.

    A performer may shake the pelvis that much, but not while neither foot is still.
    """
    if (
        not {"pelvis", "foot.L", "foot.R"} <= parts.keys()
        or motion.duration_s < _LONG_S
        or motion.rate_hz < _FULL_RATE_HZ
    ):
        return False

    def shaking_mm(part: str, stride: int) -> Floats:
        path_m = motion.world_at_frames([parts[part]])[parts[part]].positions_m[:, :2]
        return 1000 / scale * lengths(residue(path_m, stride))

    coarse = _coarse_stride(motion.rate_hz)
    shaken_mm = np.median(shaking_mm("pelvis", coarse))
    if shaken_mm < _SHAKEN_MM:
        return False
    is_smoothed = np.median(shaking_mm("pelvis", stride_of(motion.rate_hz))) < _UNFILTERED * shaken_mm
    stiller_mm = np.minimum(shaking_mm("foot.L", coarse), shaking_mm("foot.R", coarse))
    return bool(is_smoothed and np.median(stiller_mm) > _SHAKEN_MM)


def _middle_noise(motion: Motion, bones: Sequence[int]) -> tuple[Floats, float]:
    """The (frames,) size of noise that is flat up to 6 Hz and alike about every axis, and the spectrum's flatness.

    Motion is neither: it falls steeply with frequency, and turns each bone mostly about one axis.
    """
    stride = stride_of(motion.rate_hz)
    rate_hz = motion.rate_hz / stride
    if rate_hz < 2.5 * _BANDS_HZ[-1]:
        return np.zeros(len(motion.quats)), 1.0
    quats = motion.quats[::stride]
    length = min(round(_MIDDLE_BLOCK_S * rate_hz), len(quats))
    firsts = np.linspace(0, len(quats) - length, len(quats) // length + 1).astype(int)

    def sizes_deg(firsts: Ints) -> list[Floats]:
        rows = firsts + np.arange(length)[:, None]
        return _band_sizes_deg(np.degrees(rotation_path_rad(quats[rows[..., None], bones])), rate_hz)

    lower_deg, upper_deg = sizes_deg(firsts[:: len(firsts) // _SOME_BLOCKS + 1])
    flatness = float(np.median(np.median(upper_deg[..., 0] / lower_deg[..., 0], axis=1)))
    roundness = np.median(np.median(upper_deg[..., 0] / upper_deg[..., 2], axis=1))
    is_noise = smoothstep(flatness, *_FLATNESS) * smoothstep(roundness, *_ROUNDNESS)
    if not is_noise:
        return np.zeros(len(motion.quats)), flatness
    noise_deg = is_noise * np.sqrt(3) * np.median(sizes_deg(firsts)[1][..., 0], axis=1)
    return np.interp(np.arange(len(motion.quats)), (firsts + length / 2) * stride, noise_deg), flatness


def _band_sizes_deg(paths_deg: Floats, rate_hz: float) -> list[Floats]:
    """For each band of (frames, blocks, bones, 3) paths: white noise as dense, from the quietest axis on."""
    filters = [lowpass(np.eye(len(paths_deg)), edge_hz, rate_hz) for edge_hz in _BANDS_HZ]
    sizes_deg = []
    for band, width_hz in zip(np.diff(filters, axis=0), np.diff(_BANDS_HZ), strict=True):
        within_deg = band @ np.moveaxis(paths_deg, 0, 2)
        axes = np.linalg.eigh(within_deg.swapaxes(-1, -2) @ within_deg)[1]
        deviations_deg = np.median(np.abs(within_deg @ axes), axis=2).clip(1e-6) / _MEDIAN_OF_ONE
        sizes_deg.append(np.sort(deviations_deg) * np.sqrt(rate_hz / 2 / width_hz))
    return sizes_deg


def rotation_path_rad(quats: Floats) -> Floats:
    """(frames, ..., 3): the running sum of a rotation's own steps, which is a path with no wrap and no gimbal lock."""
    steps_rad = to_rotvecs(multiply(inverse(quats[:-1]), quats[1:]))
    return np.cumsum(np.concatenate([np.zeros_like(steps_rad[:1]), steps_rad]), axis=0)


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
    return float(brevity * coarseness(rate_hz) * np.interp(lower / (upper + 1e-12), _FALLING, [1.0, _DOUBT]))


def coarseness(rate_hz: float) -> float:
    """How many times further than at a film's rate a body leaves its path from one frame to the next."""
    return max(_FULL_RATE_HZ / rate_hz, 1.0) ** 2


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
    """The fewest frames from which noise can be measured."""
    return 2 * _ORDER * stride_of(rate_hz)


def residue(values: Floats, stride: int, order: int = _ORDER) -> Floats:
    """The top of the spectrum of (frames, columns) values, scaled so that white noise keeps its size."""
    for _ in range(order):
        values = values[stride:] - values[:-stride]
    return np.asarray(values / np.sqrt(comb(2 * order, order)))


def fine_detail(values: Floats, rate_hz: float, order: int = _ORDER, *, is_coarse: bool = False) -> Floats:
    """The `residue` at every frame. A coarse one is from near 5 Hz, scaled to what a tracker has at the top."""
    stride = _coarse_stride(rate_hz) if is_coarse else stride_of(rate_hz)
    fine = residue(values, stride, order) * (_OF_COARSE if is_coarse else 1.0)
    return np.pad(fine, [(order * stride // 2,) * 2, (0, 0)], "symmetric")


def _coarse_stride(rate_hz: float) -> int:
    return round(rate_hz / _COARSE_HZ)


def noise_over_time(values: Floats, rate_hz: float, *, is_coarse: bool = False) -> Floats:
    """(frames,): the root mean square length of a vector's noise. Medians pass over landings and snaps."""
    own = fine_detail(values, rate_hz, is_coarse=True)[1:] if is_coarse else residue(values, stride_of(rate_hz))
    length = min(max(round(_BLOCK_S * rate_hz), 2), len(own))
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
