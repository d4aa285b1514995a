"""What a take's jitter says of its slower errors, which cannot be seen directly.

A tracker that works from one camera trembles most along its line of sight, and is also wrong there for longest.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats
from ..motion.rotations import lengths
from ..motion.signals import blurred, moving_mean, smoothstep
from ..motion.sliding import sliding_max
from .noise import BODY_DEG, ROOT_MM, Noise, coarseness, doubt_of, fewest_frames, fine_detail, noise_over_time

# Each pair is for white noise and for a tracker's. The second was measured on MediaPipe's takes of CMU's motions.
_POSE_M_PER_DEG = (0.004, 0.018)  # the error of a bone's end that smoothing leaves, by the bones' usual noise
_ROOT_OVER_JITTER = (0.7, 6.0)  # the same for the root, by its own noise
_ELONGATION = (1.5, 2.5)  # the root's largest noise over its next: from no line of sight to a plain one
_MOST_DOUBT = 4.0  # no root is keyed or jolted that much, however briefly or regularly
_LEAST_SHARE = 1 / 64  # of the root's variance: no direction is taken to have less
_DIRECTION_S = 0.7  # over which the line of sight is steady
_A_TRACKER = (0.3, 0.7)  # the slowness
_LULL_S = 4.0
_OF_NEIGHBOURS = 0.2  # the weight of the seconds around, which tell the direction within a lull
_BURST_S = 0.2  # a tracker that misplaces the body does so for about this long
_DEPTH_OVER_ACROSS = 2.0  # of a pose's error


@dataclass(frozen=True, eq=False)
class Tremble:
    """The errors that remain once a take's jitter is smoothed away. They are all zero in a sound stretch."""

    pose_m: Floats  # (frames,): the deviation of a bone's end from its head, across the line of sight
    root_m2: Floats  # (frames, 3, 3): the covariance of the root's place
    sight: Floats  # (frames, 3): along the line of sight, one way or the other. Its length, up to 1, is how plain it is
    slowness: float = 0.0  # from 0 for white noise to 1 for a tracker's

    @classmethod
    def none(cls, frames: int) -> "Tremble":
        """That of a take which does not tremble."""
        return cls(np.zeros(frames), np.zeros((frames, 3, 3)), np.zeros((frames, 3)))

    @property
    def of_a_tracker(self) -> float:
        """From 0 to 1: how surely the noise is a tracker's."""
        return float(smoothstep(self.slowness, *_A_TRACKER))

    @property
    def root_m(self) -> Floats:
        """(frames,): the root's deviation, over all directions."""
        return np.asarray(np.sqrt(np.trace(self.root_m2, axis1=1, axis2=2)))

    def pose_shape(self, frames: slice) -> Floats:
        """(frames, 3, 3): the covariance of a pose's error, over its variance across the line of sight."""
        sight = self.sight[frames]
        return np.asarray(np.eye(3) + (_DEPTH_OVER_ACROSS**2 - 1) * sight[:, :, None] * sight[:, None, :])

    def during(self, frames: slice) -> "Tremble":
        """That of some of the frames."""
        return replace(self, pose_m=self.pose_m[frames], root_m2=self.root_m2[frames], sight=self.sight[frames])


def tremble_of(noise: Noise, root_m: Floats, scale: float, rate_hz: float) -> Tremble:
    """Estimates the slow errors from the noise of the bones and of the root's (frames, 3) path."""
    if len(root_m) < fewest_frames(rate_hz):
        return Tremble.none(len(root_m))
    root_m2, sight = _root_noise(noise, root_m, scale, rate_hz)
    plainness = lengths(sight) ** 2
    usual_deg = _without_lulls(noise.usual_deg, rate_hz)
    is_noisy = np.maximum(_share(usual_deg / noise.doubt, BODY_DEG[0] / (1 + noise.slowness)), plainness)
    slowness = max(noise.slowness, float(np.average(plainness, weights=is_noisy + 1e-9)))
    pose_m = is_noisy * usual_deg * scale * np.interp(slowness, (0, 1), _POSE_M_PER_DEG)
    return Tremble(pose_m, root_m2 * np.interp(slowness, (0, 1), _ROOT_OVER_JITTER) ** 2, sight, slowness)


def _root_noise(noise: Noise, root_m: Floats, scale: float, rate_hz: float) -> tuple[Floats, Floats]:
    """The covariance of the root's jitter, and the line of sight that it shows."""
    noise_m = _without_lulls(noise_over_time(root_m, rate_hz, is_coarse=noise.is_coarse), rate_hz)
    # Under a tracker's poses, a root that trembles at all is a tracker's too.
    sound_m = ROOT_MM[0] / 1000 * scale / (1 + noise.slowness * noise.is_sure)
    if noise_m.max() <= sound_m:
        return np.zeros((len(root_m), 3, 3)), np.zeros((len(root_m), 3))
    doubt = 1.0 if noise.is_sure else min(doubt_of([root_m], rate_hz), _MOST_DOUBT * coarseness(rate_hz))
    share = _share(noise_m / doubt, sound_m)
    fine_m = fine_detail(root_m, rate_hz, is_coarse=noise.is_coarse)
    spread = _spread(fine_m, noise_m, rate_hz)
    variances, directions = np.linalg.eigh(spread)
    plainness = share * smoothstep(np.sqrt(variances[:, 2] / variances[:, 1]), *_ELONGATION)
    bursts_m = blurred(np.sqrt(lengths(fine_m)), _BURST_S, rate_hz) ** 2
    size_m = share * np.maximum(noise_m, bursts_m)
    return spread * size_m[:, None, None] ** 2, directions[..., 2] * np.sqrt(plainness)[:, None]


def _without_lulls(noise: Floats, rate_hz: float) -> Floats:
    """A tracker that has lost the figure, or filters a still one, stops trembling for a while and is no less wrong."""
    half = min(round(_LULL_S * rate_hz / 2), len(noise) - 1)
    closed = -sliding_max(-sliding_max(np.pad(noise, half, "reflect"), 2 * half + 1), 2 * half + 1)
    return np.asarray(closed[half : len(closed) - half])


def _share(noise: Floats, sound: float) -> Floats:
    """How much of a measure of noise is error: none of what sound takes reach, and all at twice that."""
    return smoothstep(noise, sound, 2 * sound)


def _spread(fine_m: Floats, noise_m: Floats, rate_hz: float) -> Floats:
    """(frames, 3, 3): the covariance of this fine detail, with a trace of about 1. No single leap decides it."""
    bounded = fine_m / np.sqrt(np.sum(fine_m**2, axis=1) + noise_m**2 + 1e-12)[:, None]
    products = bounded[:, :, None] * bounded[:, None, :]
    spread = blurred(products, _DIRECTION_S, rate_hz)
    spread += _OF_NEIGHBOURS * moving_mean(products, np.ones(len(products)), 2 * _LULL_S, rate_hz)
    traces = np.trace(spread, axis1=1, axis2=2)[:, None, None]
    return np.asarray(spread / (traces + 1e-12) + _LEAST_SHARE * np.eye(3))
