"""The spline method: smooth curves on the root and on every joint that carries a sensor, fitted all at once."""

from collections.abc import Collection, Sequence
from functools import partial
from itertools import chain, groupby
from math import ceil
from operator import itemgetter

import numpy as np

from ..analysis.analysis import Analysis
from ..arrays import Floats
from ..executor import SERIAL, Executor
from ..motion.kinematics import Move
from ..motion.motion import Patch
from ..motion.signals import smoothstep
from ..progress import Work
from .basis import Basis
from .body import body_for
from .derivatives import SourceDerivatives
from .detection import Gains, Impact, windows_s
from .linearisation import Linearisation
from .problem import State, WindowProblem
from .revision import Extent
from .sampling import sampled
from .settings import ImpactSettings
from .targets import Target

_KNOTS_PER_CYCLE = 3
_FEWEST_INTERVALS = 8
_PIECE_S, _OVERLAP_S = 6.0, 1.5  # a long run is one window; it is solved in pieces, to bound the memory
_SAMPLED_TOGETHER_INTERVALS = 600
_MOST_STEPS = 25
_SETTLED = 0.002  # of the starting cost
_SURE_STEP = 0.01  # a step that promises less than this is too small to go wrong
_LINEAR_RAD = 0.035  # within 2°, what the linearisation leaves out is about 1 % of the jolt


class SplineMethod:
    def __init__(
        self, take: Analysis, targets: Sequence[Target], settings: ImpactSettings, locked: Collection[int] = ()
    ) -> None:
        self._motion, self._targets, self._settings = take.motion, targets, settings
        self._body = body_for(take, [target.sensor.site for target in targets], locked)
        take.motion.local(
            [dof.joint for dof in self._body.dofs], np.zeros(1)
        )  # makes the splines that all windows share
        self._is_angle = [dof.move is not Move.SHIFT for dof in self._body.dofs for _ in dof.axes]
        self._knot_rate_hz = _KNOTS_PER_CYCLE * max(target.band_hz for target in targets)

    @property
    def moves(self) -> set[tuple[int, Move]]:
        return {(dof.joint, dof.move) for dof in self._body.dofs}

    def patches(
        self, impacts: Sequence[Impact], extent: Extent | None = None, executor: Executor = SERIAL
    ) -> Work[list[Patch]]:
        """The fitted change for each window around the impacts, or for those of the `extent` alone."""
        windows = windows_s(impacts, self._settings, self._motion.duration_s) if extent is None else extent.windows_s
        gains = Gains(impacts, self._settings.strength)
        bases = [self._basis(each[0], each[1], extent) for each in windows]
        pieces = [piece for basis in bases for _, piece, _ in _pieces(basis)]
        ends = np.cumsum([each.intervals for each in pieces])
        groups = groupby(zip(ends // _SAMPLED_TOGETHER_INTERVALS, pieces, strict=True), itemgetter(0))
        jobs = [partial(self._solve_group, [piece for _, piece in group], gains) for _, group in groups]
        solutions, patches = (
            chain.from_iterable((yield from executor.run(jobs, "Restoring impacts", holds_gil=True))),
            [],
        )
        for basis in bases:
            coefficients = np.zeros((basis.intervals + 3, len(self._body.reaches)))
            for first, _, fade in _pieces(basis):
                own = coefficients[first : first + len(fade)]
                own += fade[:, None] * (next(solutions) - own)
            patches.append(Patch(basis.start_s, basis.end_s, self._body.dofs, basis.curve(coefficients)))
        return patches

    def _basis(self, start_s: float, end_s: float, extent: Extent | None) -> Basis:
        intervals = max(ceil((end_s - start_s) * self._knot_rate_hz), _FEWEST_INTERVALS)
        basis = Basis(start_s, (end_s - start_s) / intervals, intervals)
        return basis if extent is None else basis.within(*extent.solved_s)

    def _solve_group(self, pieces: Sequence[Basis], gains: Gains) -> list[Floats]:
        given = (self._motion, self._body, self._targets, gains)
        windows, sensors = zip(pieces, sampled(*given, pieces), strict=True), [each.sensor for each in self._targets]
        source = None if self._body.held_feet else SourceDerivatives(self._motion, self._body, sensors, pieces)
        return [self._solve(WindowProblem(*given, piece, samples), source) for piece, samples in windows]

    def _solve(self, problem: WindowProblem, source: SourceDerivatives | None) -> Floats:
        """Gauss-Newton. Jolts are small, so one linearisation serves, except for a leg that is nearly straight."""
        state, basis = problem.start, problem.basis
        fixed = source and Linearisation(basis, problem.weighted(source.at(basis.times_s)), problem.penalty)
        for _ in range(_MOST_STEPS):
            linear = fixed or Linearisation(basis, problem.derivatives(state), problem.penalty)
            step, promised = linear.step(state.residuals, state.coefficients)
            is_linear = np.abs(state.coefficients + step)[:, self._is_angle].max(initial=0.0) < _LINEAR_RAD
            if fixed and (is_linear or promised <= _SURE_STEP * problem.start.cost):
                return state.coefficients + step
            before, state = state, _descend(problem, state, step)
            if before.cost - state.cost <= _SETTLED * problem.start.cost:
                break
        return state.coefficients


def _descend(problem: WindowProblem, state: State, step: Floats) -> State:
    for share in 0.5 ** np.arange(8):
        if (trial := problem.evaluate(state.coefficients + share * step)).cost <= state.cost:
            return trial
    return state


def _pieces(basis: Basis) -> list[tuple[int, Basis, Floats]]:
    """Each piece's first interval, its basis, and how far it replaces the piece before at each coefficient."""
    length, overlap = round(_PIECE_S / basis.step_s), round(_OVERLAP_S / basis.step_s)
    pieces = []
    for first in range(0, max(basis.intervals - overlap, 1), length - overlap):
        piece = Basis(basis.start_s + first * basis.step_s, basis.step_s, min(length, basis.intervals - first))
        places = np.arange(piece.intervals + 3.0)
        pieces.append((first, piece, smoothstep(places / overlap, 1 / 3, 2 / 3) if first else np.ones(len(places))))
    return pieces
