"""The overlapping windows over which a sensor's alignment counts as constant (section 3.2 of the thesis)."""

from dataclasses import dataclass
from math import ceil

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...motion.rotations import slerped


@dataclass(frozen=True, eq=False)
class Windows:
    times_s: Floats  # of the take's frames
    bounds: Ints  # (windows, 2): the first frame, and the one past the last

    def samples(self, most: int) -> Ints:
        """(windows, samples) frames, spread by the golden ratio so that no gait's rhythm can alias with them."""
        length = int(self.bounds[0, 1] - self.bounds[0, 0])
        places = np.arange(length) if length <= most else (np.arange(most) * 0.6180339887 % 1 * length).astype(int)
        return self.bounds[:, :1] + places

    def over_time(self, rotvecs: Floats, known: Bools | None = None) -> Floats:
        """One rotation for each window, joined by slerp between their middles: equation 3.14."""
        middles_s = (self.times_s[self.bounds[:, 0]] + self.times_s[self.bounds[:, 1] - 1]) / 2
        kept = slice(None) if known is None else known
        return slerped(middles_s[kept], rotvecs[kept], self.times_s)


def windows_over(times_s: Floats, window_s: float, stride_s: float) -> Windows:
    """Windows of one length, at most a stride apart, that cover the take."""
    length = int(np.searchsorted(times_s, window_s, side="right"))
    spare_s = times_s[-1] - times_s[length - 1]
    starts = np.unique(np.linspace(0, len(times_s) - length, ceil(spare_s / stride_s - 1e-6) + 1).round().astype(int))
    return Windows(times_s, np.column_stack([starts, starts + length]))
