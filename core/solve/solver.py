"""Minimises the sum of some terms by Gauss-Newton steps, reweighting outliers as it goes."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats
from ..motion.kinematics import DegreeOfFreedom
from ..motion.motion import Motion
from ..motion.posing import excerpt
from ..motion.signals import joined, stretches
from ..progress import Progress, Work
from .equations import NormalEquations
from .pose import Pose, column_count
from .quantities import Quantity
from .term import MOST_ORDER, Term

_WINDOW_S = 20.0  # a longer one leaves the processor's cache
_LOOKAHEAD_S = 3.0  # the slowest errors of a tracker are forgotten within this
_SETTLED = 0.02  # of the cost: a step that gains less moves no joint visibly
_ROUNDING = 1e-12  # of the cost: what its sum may be off by
_LEAST_STEP = 1e-9  # in metres and radians: far less than the single precision of a key shows
_STEP_SHARES = (1.0, 0.5, 0.2, 0.05)

_Values = dict[Quantity, Floats]


class Stop(Enum):
    """Why a solve ended, from best to worst."""

    CONVERGED = "it converged"
    STALLED = "no step lowered the cost"
    OUT_OF_STEPS = "it ran out of steps"


@dataclass(frozen=True, eq=False)
class Problem:
    motion: Motion
    dofs: Sequence[DegreeOfFreedom]
    terms_in: Callable[[slice], Sequence[Term]]  # for a window of frames, so that a long take's never exist at once
    is_free: Bools | bool = True  # (frames, columns): the rest is held as the take has it
    carried: Sequence[int] = ()  # columns that keep their last amount past a free stretch, as a mended drift does
    most_steps: int = 12


class Solution(NamedTuple):
    amounts: Floats  # (frames, columns), for `with_amounts`
    stop: Stop  # the worst of any window


def solve(problem: Problem, doing: str = "Solving") -> Work[Solution]:
    """Finds the amounts of the free unknowns at which the terms cost least.

    Windows are solved in order. Each goes on from the last frames of the one before, and looks some seconds past its
    own end, so the result has no seams. Time grows linearly with the take, and memory hardly at all.
    """
    motion = problem.motion
    amounts = np.zeros((len(motion.quats), column_count(problem.dofs)))
    is_free = np.broadcast_to(problem.is_free, amounts.shape)
    stops = [Stop.CONVERGED]
    carried = list(problem.carried)
    for first, past in _windows(is_free.any(axis=1), motion.rate_hz):
        yield Progress(first / len(amounts), doing)
        frames = slice(max(first - MOST_ORDER, 0), min(past + MOST_ORDER, len(amounts)))
        is_own = is_free[frames].copy()
        is_own[:, carried] = True
        is_own[: first - frames.start] = False
        terms = problem.terms_in(frames)
        joints = {joint for term in terms for joint in term.quantity.joints}
        pose = Pose.of(excerpt(motion, frames), joints, problem.dofs, amounts[frames])
        amounts[frames], stop = _minimised(pose, terms, is_own, motion.rate_hz, problem.most_steps)
        stops.append(stop)
        amounts[frames.stop :, carried] = amounts[frames.stop - 1, carried]
    return Solution(amounts, max(stops, key=list(Stop).index))


def _windows(is_free: Bools, rate_hz: float) -> Iterator[tuple[int, int]]:
    """The first frame and the one past the last of each window. Those of one free stretch overlap."""
    length = max(round(_WINDOW_S * rate_hz), 1)
    lookahead = round(_LOOKAHEAD_S * rate_hz)
    for first, past in joined(stretches(is_free), lookahead).astype(int).tolist():
        while past - first > length + lookahead:
            yield first, first + length + lookahead
            first += length
        yield first, past


def _minimised(pose: Pose, terms: Sequence[Term], is_free: Bools, rate_hz: float, steps: int) -> tuple[Floats, Stop]:
    values = _measured(pose, terms)
    # Everything is far from its goal at first, so no residual is an outlier until one step has been taken.
    trusts: list[Floats | float] = [1.0] * len(terms)

    def step_from(start: Pose, its_values: _Values) -> Floats:
        return _linearised(start, terms, its_values, trusts, rate_hz).step(is_free)

    def changes_to_try(start: Pose, step: Floats) -> Iterator[tuple[float, Floats]]:
        for share in _STEP_SHARES:
            yield share, share * step
        # A step is blind to a bound until it has crossed it. From beyond, a second step comes back onto the bound.
        beyond = replace(start, amounts=start.amounts + step)
        yield 1.0, step + step_from(beyond, _measured(beyond, terms))

    for done in range(steps):
        step = step_from(pose, values)
        cost = _cost(terms, values, trusts, rate_hz)
        is_at_minimum = np.abs(step).max() < _LEAST_STEP
        for share, change in changes_to_try(pose, step):
            trial = replace(pose, amounts=pose.amounts + change)
            trial_values = _measured(trial, terms)
            gain = cost - _cost(terms, trial_values, trusts, rate_hz)
            if is_at_minimum or gain >= -_ROUNDING * cost:
                is_settled = is_at_minimum or gain <= _SETTLED * share * cost
                break
        else:
            return pose.amounts, Stop.STALLED
        pose, values = trial, trial_values
        if done and is_settled:
            return pose.amounts, Stop.CONVERGED
        trusts = [term.trust(values[term.quantity], rate_hz) for term in terms]
    return pose.amounts, Stop.OUT_OF_STEPS


def _measured(pose: Pose, terms: Sequence[Term]) -> _Values:
    return {quantity: quantity.values(pose) for quantity in dict.fromkeys(term.quantity for term in terms)}


def _cost(terms: Sequence[Term], values: _Values, trusts: Sequence[Floats | float], rate_hz: float) -> float:
    squares = (term.squares(term.residuals(values[term.quantity], rate_hz)) for term in terms)
    return float(sum(np.sum(trust * own) for trust, own in zip(trusts, squares, strict=True)))


def _linearised(
    pose: Pose, terms: Sequence[Term], values: _Values, trusts: Sequence[Floats | float], rate_hz: float
) -> NormalEquations:
    equations = NormalEquations(*pose.amounts.shape)
    for quantity, own in values.items():
        weighed = [
            (term.stencil(rate_hz), term.weighed(own, trust, rate_hz))
            for term, trust in zip(terms, trusts, strict=True)
            if term.quantity is quantity
        ]
        equations.add(quantity.jacobian(pose), weighed)
    return equations
