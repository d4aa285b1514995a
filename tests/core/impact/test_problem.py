import numpy as np
import pytest
import synthetic
from scipy.linalg import lstsq

from truetake.core.impact.basis import Basis, NormalEquations, by_interval
from truetake.core.impact.body import body_for
from truetake.core.impact.derivatives import SourceDerivatives
from truetake.core.impact.detection import Gains
from truetake.core.impact.linearisation import Linearisation
from truetake.core.impact.problem import WindowProblem
from truetake.core.impact.targets import band_limited_target


@pytest.mark.parametrize("on_skin", [False, True])
def test_the_jacobian_agrees_with_finite_differences(on_skin):
    parts = synthetic.parts()
    skin = ((parts["thigh.L"], 0.2), (parts["shin.L"], 0.8)) if on_skin else ()
    outcome = synthetic.corrected([synthetic.worn("shin.L", skin=skin).sensor, "hand.R"], strength=0)
    body = body_for(synthetic.take(), parts, [sensor.site for sensor in outcome.sensors])
    targets = [band_limited_target(sensor, 60) for sensor in outcome.sensors]
    gains = Gains([each.impact for each in outcome.impacts], 1)
    problem = WindowProblem(synthetic.take(), body, targets, gains, Basis(2.0, 0.02, 12))
    step = np.random.default_rng(0).normal(0, 1e-5, problem.start.coefficients.shape)
    measured = (problem.evaluate(step).residuals - problem.evaluate(-step).residuals) / 2
    derived = (problem.jacobian(problem.start) @ by_interval(step)[..., None]).reshape(measured.shape)
    # A blend of turns is only nearly the turn of a blend.
    errors = np.linalg.norm(derived - measured, axis=0) / np.linalg.norm(measured, axis=0)
    assert errors.max() < (0.2 if on_skin else 1e-3)


def test_interpolated_derivatives_change_the_readings_as_exact_ones_do():
    outcome = synthetic.corrected(["pelvis", "foot.L", "foot.R"], strength=0)
    body = body_for(synthetic.take(), synthetic.parts(), [sensor.site for sensor in outcome.sensors])
    targets = [band_limited_target(sensor, 60) for sensor in outcome.sensors]
    gains, bases = Gains([each.impact for each in outcome.impacts], 1), [Basis(t, 1 / 180, 90) for t in (0, 2.01, 7.5)]
    source = SourceDerivatives(synthetic.take(), body, outcome.sensors, bases)
    for basis in bases:
        problem = WindowProblem(synthetic.take(), body, targets, gains, basis)
        swing = np.sin(np.arange(93.0)[:, None] * np.linspace(0.2, 2, len(body.reaches)))  # from 6 to 57 Hz
        exact, interpolated = (
            basis.expanded(each) @ by_interval(swing)[..., None]
            for each in (problem.derivatives(problem.start), problem.weighted(source.at(basis.times_s)))
        )
        assert np.linalg.norm(interpolated - exact) < 0.005 * np.linalg.norm(exact)


def test_the_banded_solver_agrees_with_a_dense_one():
    random, intervals, width = np.random.default_rng(0), 9, 3
    rows, sides = random.normal(size=(intervals, 14, 4 * width)), random.normal(size=(intervals, 14))
    dense = np.zeros((intervals, 14, (intervals + 3) * width))
    for k in range(intervals):
        dense[k, :, k * width : (k + 4) * width] = rows[k]
    solution = NormalEquations(rows.transpose(0, 2, 1) @ rows).solve(np.einsum("kri,kr->ki", rows, sides))
    assert np.allclose(solution[3:-3].ravel(), lstsq(dense.reshape(-1, dense.shape[-1])[:, 9:-9], sides.ravel())[0])
    assert not solution[:3].any()
    assert not solution[-3:].any()


@pytest.mark.parametrize("intervals", [4, 5, 6, 7, 12])
def test_the_step_is_the_least_squares_solution(intervals):
    random, basis, width = np.random.default_rng(intervals), Basis(0.0, 0.5, intervals), 3
    derivatives, residuals = random.normal(size=(2 * intervals, 3, 5, width)), random.normal(size=(2 * intervals, 5))
    root, coefficients = random.normal(size=(7, 4 * width)), random.normal(size=(intervals + 3, width))
    rows = np.concatenate([basis.expanded(derivatives), np.tile(root, (intervals, 1, 1))], axis=1)
    sides = np.hstack([residuals.reshape(intervals, -1), by_interval(coefficients) @ root.T]).ravel()
    dense = np.zeros((*rows.shape[:2], coefficients.size))
    for k in range(intervals):
        dense[k, :, k * width : (k + 4) * width] = rows[k]
    wanted, left, *_ = lstsq(dense.reshape(len(sides), -1)[:, 9:-9], -sides)
    step, promised = Linearisation(basis, derivatives, root.T @ root).step(residuals, coefficients)
    assert np.allclose(step.ravel(), np.pad(wanted, 9))
    assert promised == pytest.approx(sides @ sides - left)
