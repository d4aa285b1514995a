"""Feet's terms on the centre of mass: on its feet the body is an inverted pendulum, and off them it falls.

The deviations are an adult's, and were chosen together with the factors of `trust.py`.
"""

from dataclasses import dataclass

import numpy as np

from ...analysis.analysis import Analysis
from ...analysis.feet import BALL, HEEL, STEP_S
from ...anatomy.mass import mass_shares
from ...arrays import Floats
from ...motion.signals import blurred
from ...sensors.log import GRAVITY_M_S2
from ...solve import terms
from ...solve.quantities import Points
from ...solve.term import Term, at_rows, derivative
from ...solve.terms import LEVEL, UP, VERTICAL
from .flight import aloft

# Of its acceleration: along the floor, and upwards.
_BORNE_M_S2 = (0.7, 12.0)
_FLYING_M_S2 = (0.4, 1.0)
_OUTLIER_SIGMAS = 3.0
_BALANCE_M = 0.08  # the zero-moment point lies so near the feet, in the mean of a step
_PRESSURE = 0.45  # where a foot's mean pressure lies, from ankle to ball
_PENDULUM_S2 = 0.09  # the centre's height over gravity
_MOST_LOAD, _LOAD_S = 3.0, 0.03  # in body weights: a runner's peak
_OF_SLOW = 0.3  # of the take's own slow acceleration, most of which may be error


@dataclass(frozen=True, eq=False)
class Balance:
    centre: Points
    over_feet: Points  # the centre, from between the ankles
    upright_m: Floats  # (frames, 3): where that would lie in a body that does not topple
    weights: Floats  # (frames,): of that
    pushes_m_s2: Floats  # (frames, 3): how the stance leg brakes and drives the body within a step
    borne: Floats  # (frames,): how far the body is held to those
    flies: Floats  # (frames,): how far it is held to a parabola

    def terms_in(self, frames: slice) -> list[Term]:
        """The terms for a window of the take."""
        borne, flying = (
            at_rows(shares[frames], 2)[:, None, None, None] * (LEVEL / level_m_s2**2 + VERTICAL / upward_m_s2**2)
            for shares, (level_m_s2, upward_m_s2) in ((self.borne, _BORNE_M_S2), (self.flies, _FLYING_M_S2))
        )
        return [
            terms.accelerating(self.centre, self.pushes_m_s2[frames][1:-1, None], borne, _OUTLIER_SIGMAS),
            terms.accelerating(self.centre, -GRAVITY_M_S2 * UP, flying, _OUTLIER_SIGMAS),
            Term(self.over_feet, 0, self.weights[frames, None, None, None] * LEVEL, self.upright_m[frames, None]),
        ]


def balance_of(take: Analysis, on_foot: Floats, in_flight: Floats, in_lean: Floats) -> Balance:
    """Works the pendulum out for the whole take.

    The three (frames,) shares say how far physics is to overrule the take: a sound one's accelerations are its own.
    """
    rate_hz = take.motion.rate_hz
    shares = mass_shares(take.parts)
    centre = Points.on(list(shares)).mixed(np.array([[*shares.values()]]))
    ankles = Points.on([take.parts[name] for name in take.footing.feet])
    over_feet = centre.beside(ankles).mixed(np.r_[1.0, np.full(len(ankles.joints), -1 / len(ankles.joints))][None])

    centre_m = centre.in_take(take.motion)[:, 0]
    pressure_m, on_feet = _centre_of_pressure_m(take)
    lean_m = (centre_m - pressure_m) * on_feet[:, None]
    usually_on_feet = blurred(on_feet, STEP_S, rate_hz)
    slow_lean_m = blurred(lean_m, STEP_S, rate_hz) / (usually_on_feet[:, None] + 1e-9)
    acceleration_m_s2 = np.pad(derivative(centre_m, 2, rate_hz), [(1, 1), (0, 0)])
    slow_m_s2 = blurred(acceleration_m_s2, STEP_S, rate_hz)
    loads = np.clip(1 + blurred(acceleration_m_s2[:, 2:], _LOAD_S, rate_hz) / GRAVITY_M_S2, 0.0, _MOST_LOAD)
    pushes_m_s2 = loads * (lean_m - slow_lean_m * on_feet[:, None]) / _PENDULUM_S2 + _OF_SLOW * slow_m_s2

    upright_m = over_feet.in_take(take.motion)[:, 0] - slow_lean_m + _PENDULUM_S2 * slow_m_s2
    weights = usually_on_feet * in_lean / (_BALANCE_M * take.scale) ** 2
    flies = aloft(take)
    return Balance(centre, over_feet, upright_m, weights, pushes_m_s2 @ LEVEL, on_foot * (1 - flies), in_flight * flies)


def _centre_of_pressure_m(take: Analysis) -> tuple[Floats, Floats]:
    """(frames, 3): where the feet bear the body. And (frames,): how surely they do so alone."""
    footing = take.footing
    points_m = np.array([foot.points_m for foot in footing.feet.values()])
    soles_m = points_m[:, :, HEEL] + _PRESSURE * (points_m[:, :, BALL] - points_m[:, :, HEEL])
    loads = np.array([footing.support[name].max(axis=1) for name in footing.feet]) ** 2
    pressure_m = np.einsum("kf,kfa->fa", loads / (loads.sum(axis=0) + 1e-9), soles_m)
    elsewhere = footing.chances[:, ~footing.supports.is_foot].max(axis=1, initial=0.0)
    return pressure_m, loads.max(axis=0) * (1 - elsewhere)
