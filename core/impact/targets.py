"""What a corrected take should make each sensor read."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats
from ..motion.rotations import to_matrices
from ..sensors.sensor import PlacedSensor
from ..sensors.site import UP_M_S2
from ..sensors.trace import ACC

_TRUSTED_SHARE_OF_RATE = 0.36  # nearer to half its rate, a sensor reports aliases


@dataclass(frozen=True, eq=False)
class Target:
    sensor: PlacedSensor
    band_hz: float
    _gyro_hz: float

    def measured(self, times_s: Floats, predicted: Floats) -> tuple[Floats, Bools]:
        """(times, 6) readings in the bone's axes, and whether there is one. `predicted` is the take's own."""
        calibration = self.sensor.calibration
        log_times_s = calibration.log_times_s(times_s)
        present, clipped = self.sensor.trace.nearest(log_times_s)
        measured = calibration.on_bone(self.sensor.trace.smoothed(self.band_hz, self._gyro_hz)(log_times_s))
        if clipped.any():  # a clipped reading is a lower bound: where the take already passes it, the take stands
            mount = np.kron(np.eye(2), to_matrices(calibration.mount))
            excess = (predicted - measured) @ mount
            measured = measured + np.where(excess * clipped > 0, excess, 0.0) @ mount.T
        return np.where(present[:, None], measured, predicted), present

    def without_gravity(self, readings: Floats, rotations: Floats) -> Floats:
        """The acceleration in (..., times, 6) readings of a bone with these rotations in the world."""
        return np.asarray(readings[..., ACC] - rotations[:, 2] * UP_M_S2[2] * self.sensor.trace.log.has_gravity)


def target_of(sensor: PlacedSensor, acc_hz: float, gyro_hz: float) -> Target:
    """The sensor's readings, low-pass filtered at these frequencies."""
    sensor.trace.smoothed(acc_hz, gyro_hz)  # now, so that forked workers share it
    return Target(sensor, acc_hz, gyro_hz)


def band_limited_target(sensor: PlacedSensor, detail_hz: float) -> Target:
    """The sensor's readings up to `detail_hz`, or as far up as its rate can be trusted."""
    band_hz = min(detail_hz, _TRUSTED_SHARE_OF_RATE * sensor.trace.rate_hz)
    return target_of(sensor, band_hz, band_hz)
