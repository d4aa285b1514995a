"""One window of the spline method as a least-squares problem. Every row is in m/s²."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..motion.kinematics import Track, moved, to_world
from ..motion.motion import Motion
from ..motion.rotations import small_rotvecs, transposed
from ..sensors.site import stencil
from .basis import Basis, by_interval
from .body import Body
from .derivatives import derivatives_at
from .detection import Gains
from .sampling import Samples, sampled
from .targets import Target

_TAKE_IS_RIGHT_BELOW_HZ = 3.75  # slower changes cost more in displacement than they gain in fit
_EFFORT = 0.03  # keeps joints that no sensor needs at rest
_ROUGH_ABOVE_HZ = 40.0


@dataclass(frozen=True, eq=False)
class State:
    coefficients: Floats
    world: dict[int, Track]  # on the stencil
    readings: list[Floats]
    residuals: Floats  # (times, rows)
    cost: float


class WindowProblem:
    def __init__(
        self,
        motion: Motion,
        body: Body,
        targets: Sequence[Target],
        gains: Gains,
        basis: Basis,
        samples: Samples | None = None,
    ) -> None:
        self.basis, self._body, self._skeleton = basis, body, motion.skeleton
        self._sensors, self._stencil_s = [target.sensor for target in targets], stencil(basis.times_s)
        self._source = source = samples or sampled(motion, body, targets, gains, [basis])[0]
        self.penalty = self._penalty()
        self.start = self._state(np.zeros((basis.intervals + 3, len(body.reaches))), source.world, source.readings)

    def evaluate(self, coefficients: Floats) -> State:
        """The residuals and the cost for these spline coefficients."""
        amounts = self.basis.curve(coefficients)(self._stencil_s)
        world = to_world(self._skeleton, moved(self._source.local, self._body.dofs, amounts))
        return self._state(coefficients, world, [sensor.readings_in(self._skeleton, world) for sensor in self._sensors])

    def jacobian(self, state: State) -> Floats:
        """The residuals' derivatives, as `Basis.expanded` arranges them."""
        return self.basis.expanded(self.derivatives(state))

    def derivatives(self, state: State) -> Floats:
        """(times, 3, rows, columns): the residuals' derivatives by the amounts, their rates and their accelerations."""
        return self.weighted(derivatives_at(self._skeleton, self._body, self._sensors, state.world, state.readings))

    def weighted(self, derivatives: Floats) -> Floats:
        """The residuals' derivatives from the readings', in their place."""
        return np.multiply(derivatives, self._source.weights[:, None, :, None], out=derivatives)

    def _state(self, coefficients: Floats, world: dict[int, Track], readings: list[Floats]) -> State:
        rows: list[Floats] = [own - wanted for own, wanted in zip(readings, self._source.wanted, strict=True)]
        for foot in self._body.held_feet:
            now, source = world[foot.joint], self._source.world[foot.joint]
            rows.append(now.positions_m[1] - source.positions_m[1])
            rows.append(small_rotvecs(now.rotations[1] @ transposed(source.rotations[1])))
        residuals, local = np.hstack(rows) * self._source.weights, by_interval(coefficients)
        cost = float(np.sum(residuals**2) + np.sum(local @ self.penalty * local))
        return State(coefficients, world, readings, residuals, cost)

    def _penalty(self) -> Floats:
        """One interval's cost of displacement, of acceleration and of jerk, as a quadratic form."""
        value, _, acceleration, jerk = self.basis.weights()
        rows = np.vstack(
            [
                value * (2 * np.pi * _TAKE_IS_RIGHT_BELOW_HZ) ** 2,
                acceleration * _EFFORT,
                jerk * _EFFORT / (2 * np.pi * _ROUGH_ABOVE_HZ),
            ]
        )
        blocks = (rows.T @ rows)[:, None, :, None] * np.diag(self._body.reaches**2)[:, None]
        return np.asarray(blocks.reshape(4 * len(self._body.reaches), -1))
