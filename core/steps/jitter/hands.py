"""Keeps a clap closed. Hands that meet stop dead, and smoothing rounds that corner off before they touch."""

import numpy as np

from ...analysis.analysis import Analysis
from ...arrays import Floats
from ...faults import eased_around
from ...motion.kinematics import DegreeOfFreedom, Move
from ...motion.motion import Motion
from ...motion.parts import limb
from ...motion.rotations import lengths
from ...motion.signals import smoothstep
from ...motion.sliding import sliding_max
from ...progress import Work
from ...solve import terms
from ...solve.pose import column_count, with_amounts
from ...solve.quantities import AMOUNTS, Lengths, Points
from ...solve.solver import Problem, solve
from ...solve.term import Term

_MEETING_M = (0.32, 0.25)  # between an adult's wrists, when the palms touch or one lies on the other
_CLOSING_M = (0.03, 0.08)  # within the approach: hands that come together more slowly lose nothing to smoothing
_APPROACH_S, _TOUCH_S = 0.1, 0.04
_ROUNDED = (0.05, 1.5, 45.0)  # what smoothing takes from an arm's joint at a clap, in rad, rad/s and rad/s²
_LEAST_ERROR_M = 0.002


def with_hands_meeting(take: Analysis, smoothed: Motion, bones: list[int]) -> Work[Motion]:
    """`smoothed`, with the hands as close as the take's where they strike together, as far as its noise lets one tell.

    Only these `bones` may be changed.
    """
    arms = [limb(take.parts, "arms", side) for side in "LR"]
    if not all(arm and {arm[0], arm[1]} <= set(bones) for arm in arms):
        return smoothed
    rate_hz = smoothed.rate_hz
    between = Points.on([arm[2] for arm in arms]).mixed(np.array([[1.0, -1.0]]))
    own_m, smooth_m = (lengths(between.in_take(each))[:, 0] for each in (take.motion, smoothed))
    strikes = _strikes(smooth_m / take.scale, rate_hz) * (own_m < smooth_m)
    if not strikes.any():
        return smoothed
    dofs = [DegreeOfFreedom(arm[0], Move.SWING, np.eye(3)) for arm in arms]
    dofs += [
        DegreeOfFreedom(arm[1], Move.SWING, take.hinge_axes[arm[1]][None]) for arm in arms if arm[1] in take.hinge_axes
    ]
    weights = strikes / (take.tremble.pose_m + _LEAST_ERROR_M) ** 2

    def terms_in(frames: slice) -> list[Term]:
        nothing = np.zeros((frames.stop - frames.start, column_count(dofs), 1))
        of_joints = [np.full((*nothing.shape, 1), each**-2) for each in _ROUNDED]
        closed = Term(Lengths(between), 0, weights[frames, None, None, None], -np.inf, own_m[frames, None, None])
        return [*terms.near(AMOUNTS, nothing, of_joints, rate_hz), closed]

    is_free = eased_around(strikes > 0, 2 * _APPROACH_S * rate_hz)[:, None] > 0
    solution = yield from solve(Problem(smoothed, dofs, terms_in, is_free), "Smoothing")
    return with_amounts(smoothed, dofs, solution.amounts)


def _strikes(gaps_m: Floats, rate_hz: float) -> Floats:
    """(frames,): how surely the hands touch after a quick approach."""

    def most_within(values: Floats, within_s: float) -> Floats:
        return sliding_max(values, 2 * round(within_s * rate_hz) + 1)

    is_nearest = gaps_m == -most_within(-gaps_m, _APPROACH_S)
    closing = smoothstep(most_within(gaps_m, _APPROACH_S) - gaps_m, *_CLOSING_M)
    return most_within(is_nearest * closing * smoothstep(gaps_m, *_MEETING_M), _TOUCH_S)
