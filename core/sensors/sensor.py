"""A sensor as the user gives it, and as it is once placed in the take."""

from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Floats
from ..motion.kinematics import Tracks
from ..motion.motion import Motion
from ..motion.rotations import to_matrices
from ..motion.skeleton import Skeleton
from .log import ImuLog
from .site import STENCIL_STEP_S, Site, imu_readings, stencil
from .trace import Trace

LOOSE_MATCH, UNSURE_OFFSET = 0.75, 0.3  # below these, all of a sensor's impacts are in doubt


@dataclass(frozen=True, eq=False)
class Known:
    """What is set by hand. The rest is worked out. See `Calibration` for the meanings."""

    offset_s: float | None = None
    drift_ppm: float | None = None
    mount: Floats | None = None
    lever_m: Floats | None = None
    acc_bias_m_s2: Floats | None = None
    gyro_bias_rad_s: Floats | None = None


@dataclass(frozen=True, eq=False)
class Sensor:
    name: str
    log: ImuLog
    site: Site
    known: Known = field(default_factory=Known)
    skin: str | None = None  # the mesh that it rides on
    is_stored: bool = False  # it was read from a rig, and not from a log


def unused_name(name: str, taken: Collection[str]) -> str:
    """The name itself, or else with the first number that no other sensor has."""
    return next(each for each in (name, *(f"{name} {n}" for n in range(2, len(taken) + 3))) if each not in taken)


@dataclass(frozen=True, eq=False)
class Calibration:
    offset_s: float  # how far into the log the take's first frame lies
    drift_ppm: float  # how much faster the log's clock runs than the take's
    mount: Floats  # the quaternion from the sensor's axes to the world's, in the rest pose
    lever_m: Floats  # from the bone's head to the sensor, in the rest pose
    acc_bias_m_s2: Floats  # in the sensor's axes
    gyro_bias_rad_s: Floats

    def log_times_s(self, take_times_s: Floats) -> Floats:
        """The log's times at these times of the take."""
        return self.offset_s + take_times_s * (1 + self.drift_ppm * 1e-6)

    def take_times_s(self, log_times_s: Floats) -> Floats:
        """The take's times at these times of the log."""
        return (log_times_s - self.offset_s) / (1 + self.drift_ppm * 1e-6)

    def on_bone(self, readings: Floats) -> Floats:
        """(..., 6) readings without their bias, in the bone's axes."""
        unbiased = readings.reshape(-1, 6).T - np.r_[self.acc_bias_m_s2, self.gyro_bias_rad_s][:, None]
        return (to_matrices(self.mount) @ unbiased.reshape(2, 3, -1)).reshape(6, -1).T.reshape(readings.shape)


@dataclass(frozen=True, eq=False)
class PlacedSensor:
    name: str
    trace: Trace
    site: Site
    calibration: Calibration
    confidences: dict[str, float]  # 0 to 1, for each field of the calibration that was worked out
    match: float  # the share of the take's slow motion that the log agrees with
    notes: tuple[str, ...] = ()

    def readings_in(self, skeleton: Skeleton, world: Tracks) -> Floats:
        """What this sensor would read, in its bone's axes, from tracks sampled on a `stencil`."""
        track = self.site.track(skeleton, world, self.calibration.lever_m)
        return imu_readings(track, STENCIL_STEP_S, self.trace.log.has_gravity)[0]

    def predicted(self, motion: Motion, times_s: Floats) -> Floats:
        """(times, 6): what this sensor would read on the take, in its bone's axes."""
        return self.readings_in(motion.skeleton, motion.world(self.site.joints, stencil(times_s)))
