"""What one inertial sensor recorded, in its own axes and on its own clock."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Floats
from ..motion.rotations import lengths

GRAVITY_M_S2 = 9.80665


@dataclass(frozen=True, eq=False)
class ImuLog:
    name: str
    times_s: Floats  # rising, from 0
    acc_m_s2: Floats  # (samples, 3)
    gyro_rad_s: Floats | None
    has_gravity: bool
    clock_start_s: float = 0.0  # what the sensor's clock showed at the first sample
    notes: tuple[str, ...] = ()  # what was assumed or left out in reading it
    is_gyro_unit_inferred: bool = False
    is_acc_unit_inferred: bool = False

    @property
    def duration_s(self) -> float:
        return float(self.times_s[-1])

    @cached_property
    def rate_hz(self) -> float:
        return sample_rate_hz(self.times_s)

    @property
    def readings(self) -> Floats:
        """(samples, 6), axis by axis in memory: acceleration, then rotation rate, which is zero with no gyroscope."""
        if (kept := vars(self).get("_readings")) is not None:
            return np.asarray(kept)
        readings = np.zeros((len(self.times_s), 6), order="F")
        readings[:, :3], readings[:, 3:] = self.acc_m_s2, 0.0 if self.gyro_rad_s is None else self.gyro_rad_s
        return readings

    def as_stored(self) -> "ImuLog":
        """Rounded to single precision as a .blend keeps it, so that a saved take is corrected to the same result."""
        (whole_s, parts_s), readings = np.divmod(self.times_s, 1), self.readings.astype(np.float32).astype(float)
        gyro_rad_s = None if self.gyro_rad_s is None else readings[:, 3:]
        log = replace(
            self, times_s=whole_s + parts_s.astype(np.float32), acc_m_s2=readings[:, :3], gyro_rad_s=gyro_rad_s
        )
        vars(log)["_readings"] = readings  # so that its trace needs no copy
        return log


def sample_rate_hz(times_s: Floats) -> float:
    """The mean of the ordinary steps: gaps do not count, and rounded time stamps even out."""
    steps_s = np.diff(times_s)
    return float(1 / steps_s[steps_s < 1.75 * np.median(steps_s)].mean())


def shows_gravity(acc_m_s2: Floats, rate_hz: float) -> bool:
    """Over a second or two a body's own acceleration averages out, and gravity does not."""
    if np.mean(np.abs(lengths(acc_m_s2) - GRAVITY_M_S2) < 0.1 * GRAVITY_M_S2) > 0.4:
        return True  # also when it tumbles
    count = max(round(1.5 * rate_hz), 1)
    sums = np.cumsum(np.pad(acc_m_s2, [(count // 2 + 1, (count - 1) // 2), (0, 0)], "symmetric"), axis=0)
    steady = (sums[count:] - sums[:-count]) / count  # a moving mean, without loading scipy into a reader
    sizes = lengths(steady)[acc_m_s2.any(axis=1)]  # some sensors write zeros until they wake
    return bool(len(sizes) and np.percentile(sizes, 20) > GRAVITY_M_S2 / 2)
