"""Each kind of term against its cost, which is written out here from its definition."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from truetake.core.motion.kinematics import DegreeOfFreedom, Move
from truetake.core.solve import terms
from truetake.core.solve.pose import Pose
from truetake.core.solve.quantities import Points
from truetake.core.solve.term import Term

FRAMES, RATE_HZ = 5, 30.0
DOFS = [DegreeOfFreedom(0, Move.SHIFT, np.eye(3)), DegreeOfFreedom(1, Move.SWING, np.eye(3))]
POINTS = Points.on([3, 4], np.array([[0.1, 0.0, 0.2], [0.0, 0.3, 0.0]]))

random = np.random.default_rng(0)
AMOUNTS = random.normal(0, 0.5, (FRAMES, 6))
TARGETS_M = random.normal(0, 0.5, (FRAMES, 2, 3))
HEIGHTS_M = TARGETS_M[..., 2]
WEIGHTS = random.uniform(0.5, 2, (FRAMES, 2))
ROOTS = random.normal(size=(FRAMES, 2, 3, 3))
MATRICES = ROOTS.swapaxes(2, 3) @ ROOTS
LIMITS = random.uniform(0.1, 0.5, (FRAMES, 6))
GRAVITY_M_S2 = np.array([0.0, 0.0, -9.81])


def velocity(values):
    return (values[1:] - values[:-1]) * RATE_HZ


def squared(vectors, matrices):
    return (vectors[..., None, :] @ matrices @ vectors[..., None])[..., 0, 0]


def cauchy(squares, sigmas):
    return sigmas**2 * np.log1p(squares / sigmas**2)


def cost_of_near(points_m, _):
    errors_m = points_m - TARGETS_M
    of_size = squared(errors_m, MATRICES).sum()
    of_velocity = squared(velocity(errors_m), (MATRICES[1:] + MATRICES[:-1]) / 2).sum()
    of_acceleration = squared(velocity(velocity(errors_m)), (MATRICES[2:] + 2 * MATRICES[1:-1] + MATRICES[:-2]) / 4)
    return of_size + 1e-3 * of_velocity + 1e-6 * of_acceleration.sum()


# Each kind's terms, and their cost from the points and the amounts.
KINDS = {
    "near": (terms.near(POINTS, TARGETS_M, [MATRICES, 1e-3 * MATRICES, 1e-6 * MATRICES], RATE_HZ), cost_of_near),
    "still": (
        [terms.still(POINTS, WEIGHTS[1:])],
        lambda points_m, _: WEIGHTS[1:, :, None] * velocity(points_m) ** 2,
    ),
    "still with outliers": (
        [terms.still(POINTS, WEIGHTS[1:], 20.0)],
        lambda points_m, _: cauchy(WEIGHTS[1:] * (velocity(points_m) ** 2).sum(axis=2), 20.0),
    ),
    "at_height": (
        [terms.at_height(POINTS, HEIGHTS_M, WEIGHTS)],
        lambda points_m, _: WEIGHTS * (points_m[..., 2] - HEIGHTS_M) ** 2,
    ),
    "at_height with outliers": (
        [terms.at_height(POINTS, HEIGHTS_M, WEIGHTS, 0.5)],
        lambda points_m, _: cauchy(WEIGHTS * (points_m[..., 2] - HEIGHTS_M) ** 2, 0.5),
    ),
    "above": (
        [terms.above(POINTS, HEIGHTS_M, WEIGHTS)],
        lambda points_m, _: WEIGHTS * np.minimum(points_m[..., 2] - HEIGHTS_M, 0) ** 2,
    ),
    "accelerating": (
        [terms.accelerating(POINTS, GRAVITY_M_S2, MATRICES[2:])],
        lambda points_m, _: squared(velocity(velocity(points_m)) - GRAVITY_M_S2, MATRICES[2:]),
    ),
    "accelerating with one weight": (
        [terms.accelerating(POINTS, GRAVITY_M_S2, MATRICES[0, 0], 900.0)],
        lambda points_m, _: cauchy(squared(velocity(velocity(points_m)) - GRAVITY_M_S2, MATRICES[0, 0]), 900.0),
    ),
    "within": (
        [terms.within(-LIMITS, LIMITS, 1 / LIMITS)],
        lambda _, amounts: np.maximum(np.abs(amounts) - LIMITS, 0) ** 2 / LIMITS,
    ),
}


def cost_and_gradient(own, pose):
    """The cost without outliers' weights, and the chain rule on what the terms give to the normal equations."""
    cost = 0.0
    gradient = np.zeros_like(pose.amounts)
    for term in own:
        values = term.quantity.values(pose)
        residuals, weights = term.weighed(values, term.trust(values, RATE_HZ), RATE_HZ)
        cost += term.squares(residuals).sum()
        pulls = np.zeros_like(values)
        for first, factor in enumerate(term.stencil(RATE_HZ)):
            pulls[first : first + len(residuals)] += 2 * factor * (weights @ residuals[..., None])[..., 0]
        jacobian = term.quantity.jacobian(pose)
        gradient += pulls[..., 0] if jacobian is None else np.einsum("fic,ficn->fn", pulls, jacobian)
    return cost, gradient


@pytest.mark.parametrize("kind", KINDS)
def test_a_term_has_the_gradient_of_its_cost(tumbling, differences, kind):
    own, costs = KINDS[kind]
    motion = tumbling(FRAMES)

    def true_cost(amounts):
        return np.sum(costs(POINTS.values(Pose.of(motion, POINTS.joints, DOFS, amounts)), amounts))

    cost, gradient = cost_and_gradient(own, Pose.of(motion, POINTS.joints, DOFS, AMOUNTS))
    expected = differences(true_cost, AMOUNTS)
    assert expected.any()
    assert_allclose(gradient.ravel(), expected, atol=1e-7 * np.abs(expected).max())
    if np.isinf(own[0].outlier_sigmas):
        assert cost == pytest.approx(true_cost(AMOUNTS))


def test_a_bound_weighs_only_the_components_that_break_it():
    box = Term(POINTS, 0, np.eye(3), -1.0, 1.0)
    residuals, weights = box.weighed(np.array([[[0.5, 3.0, -2.0], [0.0, 1.0, -1.0]]]), 1.0, RATE_HZ)
    assert_allclose(residuals[0], [[0, 2, -1], [0, 0, 0]])
    assert_allclose(weights[0], [np.diag([0, 1, 1]), np.zeros((3, 3))])
