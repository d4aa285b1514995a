"""Where a take's keys go on a timeline whose frame numbers are single precision."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil, log2

import numpy as np

from ..arrays import Bools, Floats
from .signals import joined

_LEAST_KEY_RATE_HZ = 380.0
_KEYS_PER_CYCLE = 6
_FINEST_FRAMES = 1 / 64  # Blender merges keys that lie within 0.01 frame
_SAME_FRAME = 0.02


@dataclass(frozen=True)
class Timeline:
    first_frame: float
    fps: float
    step_frames: float = 1.0  # between the take's own samples

    def frames(self, times_s: Floats) -> Floats:
        """The scene's frames at these times of the take."""
        return self.first_frame + times_s * self.fps

    def times_s(self, frames: Floats) -> Floats:
        """The take's times at these frames of the scene."""
        return (frames - self.first_frame) / self.fps

    def sample_frames(self, count: int) -> Floats:
        """The frames of the take's samples, rounded as Blender holds them."""
        return (self.first_frame + self.step_frames * np.arange(count)).astype(np.float32).astype(float)

    def fine_frames(self, count: int, detail_hz: float) -> float:
        """The step between the keys within a window."""
        rate_hz = max(_LEAST_KEY_RATE_HZ, _KEYS_PER_CYCLE * detail_hz)
        coarsest = float(np.spacing(np.float32(self.first_frame + self.step_frames * (count - 1))))
        return float(max(2.0 ** -ceil(log2(rate_hz / self.fps)), _FINEST_FRAMES, 8 * coarsest))

    def are_fine(self, frames: Floats, count: int, detail_hz: float) -> Bools:
        """Which of `key_frames` lie within the windows, by how close they are to the next."""
        is_close = np.diff(frames) < min(1.01 * self.fine_frames(count, detail_hz), 0.99 * self.step_frames)
        return np.r_[is_close, False] | np.r_[False, is_close]

    def key_frames(self, count: int, windows_s: Sequence[tuple[float, float]], detail_hz: float) -> Floats:
        """The take's own samples, and within the windows a power-of-two fraction of a frame, which is exact."""
        samples = self.sample_frames(count)
        fine = self.fine_frames(count, detail_hz)
        keep, dense = np.ones(count, dtype=bool), []
        for first, last in joined(self.frames(np.array(windows_s).reshape(-1, 2)), 3 * fine):
            grid = fine * np.arange(np.floor(first / fine), np.ceil(last / fine) + 1)
            grid = grid[(grid > samples[0] + fine / 2) & (grid < samples[-1] - fine / 2)]
            if len(grid):
                dense.append(grid)
                keep[slice(*np.searchsorted(samples, [grid[0] - fine / 2, grid[-1] + fine / 2]))] = False
        keep[[0, -1]] = True
        return np.unique(np.concatenate([samples[keep], *dense]))


def even_step_frames(frames: Floats) -> float | None:
    """The step between keys that are evenly spaced, as an importer leaves them."""
    if len(frames) < 3:
        return None
    gaps = np.diff(frames)
    if gaps.min() <= _SAME_FRAME:
        return None
    places = np.r_[0, np.cumsum(np.round(gaps / np.median(gaps[gaps < 1.5 * gaps.min()])))]  # some keys may be left out
    step = float(frames[-1] - frames[0]) / places[-1]
    return step if np.abs(frames - frames[0] - step * places).max() < 0.05 * step else None


def standard_rate_hz(rate_hz: float) -> float:
    """The whole or NTSC rate that a measured one stands for."""
    for standard_hz in (round(rate_hz), round(rate_hz * 1.001) / 1.001):
        if abs(standard_hz - rate_hz) < 2e-4 * rate_hz:
            return standard_hz
    return rate_hz
