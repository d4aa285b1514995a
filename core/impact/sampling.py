"""The take and the sensors at the times that windows are fitted at. Many windows cost hardly more than one."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..motion.kinematics import Track, to_world
from ..motion.motion import Motion
from ..sensors.site import stencil
from .basis import Basis
from .body import Body
from .detection import Gains
from .targets import Target

_GYRO_M_S = 5.0  # a rad/s of rotation at 8 Hz is 5 m/s² at 10 cm
_HOLD_PER_S2 = (2 * np.pi * 40) ** 2
_AIRBORNE_HOLD = 0.01
_FOOT_LENGTH_M = 0.2


@dataclass(frozen=True, eq=False)
class Samples:
    local: dict[int, Track]  # on the stencil, as is `world`
    world: dict[int, Track]
    readings: list[Floats]  # for each sensor, as is `wanted`
    wanted: list[Floats]
    weights: Floats  # (times, rows): six rows for each sensor, then six for each held foot

    def part(self, times: slice) -> "Samples":
        """The same samples at some of their times."""
        local, world = (
            {joint: Track(track.rotations[:, times], track.positions_m[:, times]) for joint, track in tracks.items()}
            for tracks in (self.local, self.world)
        )
        readings, wanted = ([each[times] for each in readings] for readings in (self.readings, self.wanted))
        return Samples(local, world, readings, wanted, self.weights[times])


def sampled(
    motion: Motion, body: Body, targets: Sequence[Target], gains: Gains, bases: Sequence[Basis]
) -> list[Samples]:
    """The take's tracks and the sensors' wanted readings, at the sample times of each basis."""
    own_times_s = [basis.times_s for basis in bases]
    times_s, ends = np.concatenate(own_times_s), np.cumsum([0, *map(len, own_times_s)])
    joints = [joint for target in targets for joint in target.sensor.site.joints]
    local = motion.local([*joints, *(foot.joint for foot in body.held_feet)], stencil(times_s))
    world = to_world(motion.skeleton, local)
    readings = [target.sensor.readings_in(motion.skeleton, world) for target in targets]
    wanted: list[Floats] = []
    weights, gain = [], gains.at(times_s)[:, None]
    for target, predicted in zip(targets, readings, strict=True):
        measured, present = target.measured(times_s, predicted)
        wanted.append(predicted + gain * (measured - predicted))
        weights.append(np.outer(present, np.repeat([1.0, _GYRO_M_S * target.sensor.trace.has_gyro], 3)))
    for foot in body.held_feet:
        hold = _HOLD_PER_S2 * np.maximum(np.interp(times_s, motion.times_s, foot.planted), _AIRBORNE_HOLD)
        weights.append(np.outer(hold, np.repeat([1.0, _FOOT_LENGTH_M], 3)))
    whole = Samples(local, world, readings, wanted, np.hstack(weights))
    return list(map(whole.part, map(slice, ends[:-1], ends[1:])))
