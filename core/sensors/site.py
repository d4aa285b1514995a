"""Where a sensor sits on the body, and what it would read there."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..motion.kinematics import Track, Tracks
from ..motion.rotations import apply, compose, nearest_rotation, small_rotvecs, transposed
from ..motion.skeleton import Skeleton
from .log import GRAVITY_M_S2

UP_M_S2 = np.array([0.0, 0.0, GRAVITY_M_S2])  # what an accelerometer at rest reads, in the world's axes
STENCIL_STEP_S = 2e-4


@dataclass(frozen=True)
class Site:
    """A bone, or a point of the skin that several bones move."""

    joint: int  # the lever arm starts at this joint's head
    skin_weights: tuple[tuple[int, float], ...] = ()

    @property
    def weights(self) -> tuple[tuple[int, float], ...]:
        return self.skin_weights or ((self.joint, 1.0),)

    @property
    def joints(self) -> list[int]:
        return [joint for joint, _ in self.weights]

    def carried_m(self, skeleton: Skeleton, world: Tracks, lever_m: Floats, joint: int) -> Floats:
        """Where the sensor would be if `joint` alone carried it."""
        reach_m = skeleton.heads_m[self.joint] + lever_m - skeleton.heads_m[joint]
        return world[joint].positions_m + world[joint].rotations @ reach_m

    def track(self, skeleton: Skeleton, world: Tracks, lever_m: Floats) -> Track:
        """The sensor's orientation and position in the world, from those of its bones."""
        if not self.skin_weights:
            return Track(world[self.joint].rotations, self.carried_m(skeleton, world, lever_m, self.joint))
        rotations = np.sum([weight * world[joint].rotations for joint, weight in self.weights], axis=0)
        points = [weight * self.carried_m(skeleton, world, lever_m, joint) for joint, weight in self.weights]
        return Track(nearest_rotation(rotations), np.sum(points, axis=0))


def stencil(times_s: Floats) -> Floats:
    """(3, times): each time between two close neighbours, for `imu_readings` to differentiate over."""
    return times_s + STENCIL_STEP_S * np.array([[-1.0], [0.0], [1.0]])


def imu_readings(track: Track, step_s: float, has_gravity: bool) -> Floats:
    """What an ideal IMU reads: (times - 2, ..., 6) specific force and angular velocity, in the track's own axes."""
    rotations, positions_m = track
    acc = np.diff(positions_m, 2, axis=0) / step_s**2 + UP_M_S2 * has_gravity
    steps = small_rotvecs(compose(transposed(rotations[:-1]), rotations[1:]))
    gyro = (steps[:-1] + steps[1:]) / (2 * step_s)
    return np.concatenate([apply(transposed(rotations[1:-1]), acc), gyro], axis=-1)
