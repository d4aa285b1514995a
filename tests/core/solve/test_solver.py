"""Whole solves against closed forms, against scipy, and against the solver's promises."""

from dataclasses import replace

import numpy as np
import pytest
import synthetic
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import least_squares

from truetake.core.motion.kinematics import DegreeOfFreedom, Move
from truetake.core.motion.motion import Motion
from truetake.core.motion.reach import bend_rad, middle_joint_m
from truetake.core.motion.skeleton import Skeleton
from truetake.core.progress import finish
from truetake.core.solve import solver, terms
from truetake.core.solve.pose import with_amounts
from truetake.core.solve.quantities import AMOUNTS, Lengths, Points
from truetake.core.solve.solver import Problem, Stop, solve
from truetake.core.solve.term import Term

EYE = np.eye(3)
SHIFT = DegreeOfFreedom(0, Move.SHIFT, EYE)
DOFS = [SHIFT, DegreeOfFreedom(1, Move.SWING, EYE), DegreeOfFreedom(2, Move.TWIST, EYE[:1])]
ROOT = Points.on([0])
POINTS = Points.on([0, 2, 3, 4], np.full((4, 3), 0.2))
UPPER_M, LOWER_M = 0.45, 0.4


def solved(problem):
    return with_amounts(problem.motion, problem.dofs, finish(solve(problem)).amounts)


def particle(path_m, rate_hz=30.0):
    skeleton = Skeleton(("root",), (-1,), np.zeros((1, 3)), EYE[2:])
    return Motion(skeleton, rate_hz, np.tile([1.0, 0, 0, 0], (len(path_m), 1, 1)), path_m[:, None])


def leg(frames):
    """It hangs from the origin, with its knee bent by 0.8 rad about X."""
    heads_m = np.outer([0, -UPPER_M, -UPPER_M - LOWER_M], EYE[2])
    skeleton = Skeleton(("hip", "knee", "ankle"), (-1, 0, 1), heads_m, heads_m)
    quats = np.tile([1.0, 0, 0, 0], (frames, 3, 1))
    quats[:, 1, :2] = np.cos(0.4), -np.sin(0.4)
    return Motion(skeleton, 30.0, quats, np.tile(skeleton.rest_offsets_m(), (frames, 1, 1)))


def following(motion, seed=0, **options):
    """Smooth points near noisy targets that lie some way from the take, and those targets."""
    random = np.random.default_rng(seed)
    away = with_amounts(motion, DOFS, 0.3 * np.sin(motion.times_s[:, None] + random.uniform(0, 6, 7)))
    targets_m = POINTS.in_take(away) + random.normal(0, 0.005, (len(motion.quats), 4, 3))

    def terms_in(frames):
        return [Term(POINTS, 0, EYE / 0.01**2, targets_m[frames]), terms.accelerating(POINTS, 0.0, EYE / 5.0**2)]

    return Problem(motion, DOFS, terms_in, **options), targets_m


def test_a_flight_lands_on_its_parabola():
    times_s = np.arange(24)[:, None] / 30
    gravity_m_s2 = -9.81 * EYE[2]
    parabola_m = [2.0, 0.5, 3.5] * times_s + gravity_m_s2 * times_s**2 / 2
    is_free = np.zeros((24, 3), dtype=bool)
    is_free[2:-2] = True
    motion = particle(np.where(is_free, 0.0, parabola_m))
    result = solved(Problem(motion, [SHIFT], lambda _: [terms.accelerating(ROOT, gravity_m_s2, EYE)], is_free))
    assert_allclose(result.offsets_m[:, 0], parabola_m, atol=1e-9)


def test_a_two_bone_reach_is_the_closed_form():
    ankles_m = np.random.default_rng(0).uniform([0, -0.3, -0.75], [0, 0.3, -0.4], (8, 3))
    dofs = [DegreeOfFreedom(joint, Move.SWING, EYE[:1]) for joint in (0, 1)]
    result = solved(Problem(leg(8), dofs, lambda _: [Term(Points.on([2]), 0, 1e4 * EYE, ankles_m[:, None])]))
    knees_m = middle_joint_m(0 * ankles_m, ankles_m, UPPER_M, LOWER_M, np.tile(EYE[1], (8, 1)))
    assert_allclose(Points.on([1, 2]).in_take(result), np.stack([knees_m, ankles_m], axis=1), atol=1e-9)


@pytest.mark.parametrize("most_rad", [np.inf, 0.5])
def test_a_length_bends_a_knee_by_the_law_of_cosines_up_to_its_limit(most_rad):
    reaches_m = np.linspace(0.55, 0.8, 5)
    span = Lengths(Points.on([0, 2]).mixed(np.array([[-1.0, 1.0]])))
    goals = [
        Term(span, 0, np.eye(1), reaches_m[:, None, None]),
        terms.within(np.array(-np.inf), np.array(most_rad), np.array(1e6)),
    ]
    problem = Problem(leg(5), [DegreeOfFreedom(1, Move.SWING, -EYE[:1])], lambda _: goals)
    expected_rad = np.minimum(bend_rad(UPPER_M, LOWER_M, reaches_m) - 0.8, most_rad)
    assert_allclose(finish(solve(problem)).amounts[:, 0], expected_rad, atol=2e-3)


@pytest.mark.parametrize("frames", [3, 4, 7])
def test_the_minimum_is_scipys(tumbling, monkeypatch, frames):
    problem, targets_m = following(tumbling(frames))

    def residuals(amounts):
        points_m = POINTS.in_take(with_amounts(problem.motion, DOFS, amounts.reshape(frames, 7)))
        return np.r_[(points_m - targets_m).ravel() / 0.01, np.diff(points_m, 2, axis=0).ravel() * 30**2 / 5.0]

    best = least_squares(residuals, np.zeros(frames * 7), ftol=1e-12)
    assert np.sum(residuals(finish(solve(problem)).amounts) ** 2) == pytest.approx(2 * best.cost, rel=1e-3)
    monkeypatch.setattr(solver, "_SETTLED", 1e-12)
    assert_allclose(finish(solve(problem)).amounts.ravel(), best.x, atol=1e-6)


@pytest.mark.parametrize("frames", [1, 2])
def test_a_take_too_short_to_accelerate_follows_its_targets(tumbling, frames):
    problem, targets_m = following(tumbling(frames))
    assert_allclose(POINTS.in_take(solved(problem)), targets_m, atol=0.02)


@settings(max_examples=25)
@given(st.lists(st.booleans(), min_size=3, max_size=30), st.sampled_from([1.0, 30.0]), st.integers(0, 99))
def test_what_is_held_comes_back_to_the_last_bit(tumbling, frees, rate_hz, seed):
    is_free = np.array(frees)[:, None] & (np.random.default_rng(seed).random((len(frees), 7)) < 0.8)
    motion = tumbling(len(frees), seed, rate_hz)
    amounts = finish(solve(following(motion, seed, is_free=is_free)[0])).amounts
    assert_array_equal(amounts != 0, is_free)
    result = with_amounts(motion, DOFS, amounts)
    is_held = ~is_free.any(axis=1)
    assert result.quats[is_held].tobytes() == motion.quats[is_held].tobytes()
    assert result.offsets_m[is_held].tobytes() == motion.offsets_m[is_held].tobytes()
    assert result.changed_joints(motion) <= {0, 1, 2}


def test_with_nothing_free_the_take_itself_comes_back(tumbling):
    problem, _ = following(tumbling(5), is_free=False)
    assert solved(problem) is problem.motion


@pytest.mark.parametrize(("settled", "most_m"), [(solver._SETTLED, 1e-3), (1e-12, 1e-6)])
def test_windows_leave_no_seam_and_agree_with_one_window(tumbling, monkeypatch, settled, most_m):
    monkeypatch.setattr(solver, "_SETTLED", settled)
    problem, _ = following(tumbling(1400))
    shares = [progress[0] for progress in solve(problem)]
    assert len(shares) == 3
    assert shares == sorted(shares)
    windowed_m = POINTS.in_take(solved(problem))
    monkeypatch.setattr(solver, "_WINDOW_S", 1000.0)
    apart_m = windowed_m - POINTS.in_take(solved(problem))
    assert np.abs(apart_m).max() < most_m
    assert np.abs(np.diff(apart_m, 2, axis=0)).max() < most_m / 2


@pytest.mark.parametrize("carried", [(), (0, 1)])
def test_carried_columns_keep_a_mended_drift(carried):
    is_free = np.zeros((1500, 3), dtype=bool)
    is_free[30:60] = True
    is_free[300:1200] = True  # two windows
    drifts_m = np.zeros((1500, 3))
    drifts_m[35:55] = 0.01
    drifts_m[310:1190] = -0.001
    motion = particle(drifts_m.cumsum(axis=0))
    problem = Problem(motion, [SHIFT], lambda _: [terms.still(ROOT, np.array(1e4))], is_free, carried)
    path_m = solved(problem).offsets_m[:, 0]
    assert_allclose(path_m[:, list(carried)], 0.0, atol=1e-7)
    is_held = ~is_free[:, 0]
    assert_array_equal(path_m[is_held, len(carried) :], motion.offsets_m[is_held, 0, len(carried) :])


@pytest.mark.parametrize("starts_at_the_mean", [False, True])
def test_an_outlier_is_dropped(starts_at_the_mean):
    heights_m = np.full((40, 1), 0.2)
    heights_m[20] = 1.2

    def problem_of(motion, sigmas):
        goals = [terms.at_height(ROOT, heights_m, np.array(1e4), sigmas), terms.still(ROOT, np.array(100.0))]
        return Problem(motion, [SHIFT], lambda _: goals)

    motion = particle(np.zeros((40, 3)))
    plain = solved(problem_of(motion, np.inf))
    robust = solved(problem_of(plain if starts_at_the_mean else motion, 3.0))
    assert plain.offsets_m[20, 0, 2] > 0.3
    assert_allclose(robust.offsets_m[:, 0, 2], 0.2, atol=1e-3)


def test_sunken_feet_are_lifted_to_the_ground_and_the_rest_is_left():
    motion = synthetic.take(30)
    feet = Points.on([synthetic.parts()[name] for name in ("foot.L", "foot.R")])
    lowest_m = feet.in_take(motion)[..., 2].min(axis=1)
    ground_m = np.median(lowest_m)
    goals = [terms.above(feet, np.array(ground_m), np.array(1e8)), Term(AMOUNTS, 0, np.eye(1))]
    lifts_m = finish(solve(Problem(motion, [SHIFT], lambda _: goals))).amounts[:, 2]
    assert_allclose(lifts_m, np.maximum(ground_m - lowest_m, 0), atol=1e-4)


def test_it_says_that_it_converged_or_ran_out_of_steps(tumbling):
    problem, _ = following(tumbling(10))
    assert finish(solve(problem)).stop is Stop.CONVERGED
    assert finish(solve(replace(problem, most_steps=2))).stop is Stop.OUT_OF_STEPS


@given(st.integers(0, 999), st.sampled_from([0.0, 1.0]))
def test_an_exact_minimum_counts_as_converged(seed, smoothness):
    """There, all that a step can gain or lose is rounding."""
    path_m, targets_m = np.random.default_rng(seed).normal(size=(2, 6, 3))
    goals = [Term(ROOT, 0, 1e4 * EYE, targets_m[:, None]), terms.still(ROOT, np.array(smoothness))]
    problem = Problem(particle(path_m), [SHIFT], lambda _: goals, most_steps=3)
    assert finish(solve(problem)).stop is Stop.CONVERGED
    assert finish(solve(replace(problem, motion=solved(problem)))).stop is Stop.CONVERGED


class Misleading(Points):
    def jacobian(self, pose):
        return -super().jacobian(pose)


def test_a_window_that_stalls_is_left_as_it_was_and_is_reported():
    def terms_in(frames):
        return [Term(Misleading.on([0]) if frames.start == 0 else ROOT, 0, EYE, 1.0)]

    is_free = np.zeros((200, 3), dtype=bool)
    is_free[:5] = True
    is_free[-5:] = True
    amounts, stop = finish(solve(Problem(particle(np.zeros((200, 3))), [SHIFT], terms_in, is_free)))
    assert stop is Stop.STALLED
    assert not amounts[:5].any()
    assert_allclose(amounts[-5:], 1.0)
