"""How the sensors' readings, and the feet that are held, answer to the degrees of freedom."""

from collections.abc import Sequence
from math import ceil, floor

import numpy as np

from ..arrays import Floats
from ..motion.kinematics import Tracks
from ..motion.motion import Motion
from ..motion.skeleton import Skeleton
from ..sensors.sensor import PlacedSensor
from ..sensors.site import Site, stencil
from .basis import Basis
from .body import Body
from .jacobians import Screws, reading_jacobian

_NODE_RATE_HZ = 60.0  # between nodes this close, a lever arm is off by 2 mm where it accelerates at 5 g
_AT_ONCE = 48  # times, so that the interpolating matrix is not mostly zeros


def derivatives_at(
    skeleton: Skeleton, body: Body, sensors: Sequence[PlacedSensor], world: Tracks, readings: Sequence[Floats]
) -> Floats:
    """(times, 3, rows, columns): by the amounts, their rates and their accelerations. `world` is on a stencil.

    There are six rows for each sensor, and then six for each held foot.
    """
    screws, count = Screws(skeleton, world, body.dofs), len(sensors) + len(body.held_feet)
    derivatives = np.zeros((3, 6 * count, len(body.reaches), len(readings[0])))  # time last, as in `Screws`
    blocks = iter(np.split(derivatives, count, axis=1))
    for sensor, own_readings, block in zip(sensors, readings, blocks, strict=False):
        lever_m, own = sensor.calibration.lever_m, screws.carrying(sensor.site)
        orientation = sensor.site.track(skeleton, world, lever_m).rotations[1]
        jacobian = reading_jacobian(*screws.at(sensor.site, lever_m, own), orientation, own_readings)
        block[:, :, own] = jacobian.transpose(1, 2, 3, 0)
    for foot, block in zip(body.held_feet, blocks, strict=True):
        block[0] = np.concatenate(screws.at(Site(foot.joint), np.zeros(3)), axis=-2)[1].transpose(1, 2, 0)
    return np.ascontiguousarray(derivatives.transpose(3, 0, 1, 2))


class SourceDerivatives:
    """Those of the uncorrected take within some windows, where no foot is held.

    They change no faster than the pose does, so they are worked out at a few nodes and interpolated linearly.
    """

    def __init__(self, motion: Motion, body: Body, sensors: Sequence[PlacedSensor], bases: Sequence[Basis]) -> None:
        spans = ((floor(each.start_s * _NODE_RATE_HZ), ceil(each.end_s * _NODE_RATE_HZ) + 1) for each in bases)
        self._nodes_s = np.unique(np.concatenate([np.arange(*span) for span in spans])) / _NODE_RATE_HZ
        world = motion.world([joint for sensor in sensors for joint in sensor.site.joints], stencil(self._nodes_s))
        readings = [sensor.readings_in(motion.skeleton, world) for sensor in sensors]
        self._at_nodes = derivatives_at(motion.skeleton, body, sensors, world, readings)

    def at(self, times_s: Floats) -> Floats:
        """As `derivatives_at`, for rising times within one of the windows."""
        places = np.interp(times_s, self._nodes_s, np.arange(len(self._nodes_s)))
        at_nodes = self._at_nodes.reshape(len(self._nodes_s), -1)
        values = np.empty((len(places), at_nodes.shape[1]))
        for rows in (slice(first, first + _AT_ONCE) for first in range(0, len(places), _AT_ONCE)):
            first, past = floor(places[rows][0]), ceil(places[rows][-1]) + 1
            shares = np.maximum(1 - np.abs(places[rows, None] - np.arange(first, past)), 0.0)
            np.matmul(shares, at_nodes[first:past], out=values[rows])
        return values.reshape(len(places), *self._at_nodes.shape[1:])
