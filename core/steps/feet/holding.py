"""Feet's terms on the supports: what bears weight is still and on the ground, a swing clears it, and nothing sinks.

The deviations are an adult's, and were chosen together with the factors of `trust.py`.
"""

from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from ...analysis.analysis import Analysis
from ...analysis.feet import STEP_S
from ...analysis.supports import FLESH_ERROR_M
from ...arrays import Floats
from ...motion.rotations import lengths
from ...motion.signals import blurred
from ...solve import terms
from ...solve.quantities import Points
from ...solve.term import Term, at_rows
from .flight import aloft
from .unknowns import across

# Each pair is the deviation of a certain contact, and what is added to it at even odds.
_STILL_M_S = (0.005, 0.1)
_TOUCH_M = (0.003, 0.05)
_HASTE_S_M = 0.03  # times the pace squared is added at even odds too, as a runner's foot comes and goes at speed
_ROLLING = 0.2  # of the pace: how fast an ankle moves as its foot rolls over
_LOCKED_M_S, _LOCKED_M = 0.0005, 0.002
_CONTACT_SIGMAS = 8.0  # a contact that the solve cannot hold better than this was none
_SINKING_M = 0.015
_ROLL_M = 0.025  # by which one end of `across` is higher than the other, in a foot that stands
_CLEARANCE_M = 0.06  # of a swinging foot, in an ordinary walk
_LIMB_M_S2, _LIMB_SIGMAS = 60.0, 2.0  # a kick or a heel strike reaches more, and is let through


@dataclass(frozen=True, eq=False)
class Holding:
    take: Analysis
    chances: Floats  # (frames, points): that each support is to be held
    locks: Floats  # (frames, points): up to 1, where it is held whatever that costs
    ground_m: Floats  # (frames, points): the height of the ground under it
    blindness: Floats  # (frames,): from 0 to 1, where the pose is too unsure to show a foot's lift or its roll

    def terms_in(self, frames: slice) -> list[Term]:
        """The terms for a window of the take."""
        supports, scale = self.take.footing.supports, self.take.scale
        some = np.flatnonzero(supports.is_foot | self.chances[frames].any(axis=0))
        points = Points.on(np.array(supports.points.joints)[some].tolist(), supports.points.reaches_m[some])
        chances = self.chances[frames, some]
        locks = self.locks[frames, some]
        touching_m = self.ground_m[frames, some] + supports.flesh_m[some]
        flesh_m = np.where(supports.is_foot[some], 0.0, scale * FLESH_ERROR_M)
        touch_m = scale * (_TOUCH_M[0] + _TOUCH_M[1] * _odds_against(chances)) + flesh_m
        lowest_m = touching_m - flesh_m + self._clearances_m[frames, some]
        return [
            terms.still(points, self._slips_m_s(frames)[:, some] ** -2, _CONTACT_SIGMAS),
            terms.still(points, np.minimum(locks[1:], locks[:-1]) / (scale * _LOCKED_M_S) ** 2),
            terms.at_height(points, touching_m, touch_m**-2, _CONTACT_SIGMAS),
            terms.above(points, lowest_m, (scale * _SINKING_M) ** -2 + locks / (scale * _LOCKED_M) ** 2),
            terms.accelerating(points, np.zeros(3), np.eye(3) / _LIMB_M_S2**2, _LIMB_SIGMAS),
            self._of_soles(frames),
        ]

    def _slips_m_s(self, frames: slice) -> Floats:
        """(frames - 1, points): how fast each support may move."""
        scale = self.take.scale
        pace_m_s = at_rows(self._pace_m_s[frames], 1)[:, None]
        rolling_m_s = _ROLLING * pace_m_s * self.take.footing.supports.is_heel
        if_even_m_s = scale * _STILL_M_S[1] + _HASTE_S_M * pace_m_s**2
        return scale * _STILL_M_S[0] + rolling_m_s + if_even_m_s * _odds_against(at_rows(self.chances[frames], 1))

    def _of_soles(self, frames: slice) -> Term:
        """A foot that bears weight is not rolled onto its edge. A tracker that sees only ankle and toe cannot tell."""
        take = self.take
        feet = [name for name in take.footing.feet if name in take.anatomy.frames]
        by_foot = [self.chances[frames, take.footing.supports.by_part[name]].max(axis=1) for name in feet]
        weights = np.column_stack(by_foot) ** 2 * self.blindness[frames, None] / (_ROLL_M * take.scale) ** 2
        return terms.at_height(reduce(Points.beside, [across(take, name) for name in feet]), 0 * weights, weights)

    @cached_property
    def _clearances_m(self) -> Floats:
        """(frames, points): how high a foot swings at least: as in a walk, or as far as it rose above its own steps."""
        footing = self.take.footing
        heights_m = footing.supports.heights_m - self.ground_m
        flies = aloft(self.take)  # then the parabola says how high the feet are
        clearances_m = np.zeros_like(heights_m)
        for name in footing.feet:
            own = footing.supports.by_part[name]
            sunk_m = -np.average(heights_m[:, own], weights=footing.chances[:, own] ** 4 + 1e-12)
            seen_m = (heights_m[:, own].min(axis=1) + max(sunk_m, 0.0)) * (1 - flies)
            lifts_m = np.maximum(seen_m, _CLEARANCE_M * self.take.scale) * (1 - flies / 2)
            swings = (1 - footing.chances[:, own].max(axis=1)) ** 1.5
            clearances_m[:, own] = (lifts_m * swings * self.blindness)[:, None]
        return clearances_m

    @cached_property
    def _pace_m_s(self) -> Floats:
        rate_hz = self.take.motion.rate_hz
        root_m_s = np.gradient(self.take.root_m[:, :2], axis=0) * rate_hz
        return lengths(blurred(root_m_s - self.take.footing.ground_m_s, STEP_S, rate_hz))


def _odds_against(chances: Floats) -> Floats:
    return (1 - chances) / (chances + 1e-6)
