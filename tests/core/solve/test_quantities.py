"""The quantities' values against the take's own forward kinematics, and their Jacobians against finite differences."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.linalg import block_diag
from scipy.spatial.transform import Rotation

from truetake.core.motion.kinematics import DegreeOfFreedom, Move
from truetake.core.solve.pose import Pose, column_count, with_amounts
from truetake.core.solve.quantities import AMOUNTS, Lengths, Points

FRAMES = 2


def mixed_points(random):
    """Sums and differences of heads and of places off the bones, with two on one bone."""
    reaches_m = random.normal(0, 0.2, (4, 3))
    points = Points.on([3, 3, 4, 1], reaches_m).beside(Points.on([0, 2]))
    return points.mixed(np.vstack([random.normal(size=(2, 6)), [1, 0, -1, 0, 0, 0], np.eye(6)[5]]))


def dof_of(joint, move, count, random):
    return DegreeOfFreedom(joint, move, Rotation.from_rotvec(random.normal(size=3)).as_matrix()[:count])


@pytest.fixture(scope="module")
def check(tumbling, differences):
    def compare(quantity, dofs, size, random):
        motion = tumbling(FRAMES)
        amounts = size * random.uniform(-1, 1, (FRAMES, column_count(dofs)))
        expected = differences(lambda at: quantity.values(Pose.of(motion, quantity.joints, dofs, at)).ravel(), amounts)
        jacobian = quantity.jacobian(Pose.of(motion, quantity.joints, dofs, amounts))
        if jacobian is None:
            assert_allclose(np.eye(amounts.size), expected, atol=1e-7)
        else:
            assert_allclose(block_diag(*jacobian.reshape(FRAMES, -1, amounts.shape[1])), expected, atol=1e-7)

    return compare


@pytest.mark.parametrize("size", [0.0, 1e-5, 2.5])
@pytest.mark.parametrize("count", [1, 3])
@pytest.mark.parametrize("move", Move)
def test_jacobians_are_exact_at_the_root_and_under_a_rotated_parent(check, move, count, size):
    random = np.random.default_rng(1)
    dofs = [dof_of(joint, move, count, random) for joint in (0, 2)]
    points = mixed_points(random)
    for quantity in (points, Lengths(points), AMOUNTS):
        check(quantity, dofs, size, random)


kinds = st.tuples(st.integers(0, 4), st.sampled_from(Move), st.sampled_from([1, 3]))


@settings(max_examples=25)
@given(st.lists(kinds, min_size=1, max_size=5, unique_by=lambda kind: kind[:2]), st.integers(0, 99))
def test_jacobians_are_exact_for_any_mix_of_degrees_of_freedom(check, chosen, seed):
    random = np.random.default_rng(seed)
    check(mixed_points(random), [dof_of(*kind, random) for kind in chosen], 2.0, random)


@pytest.mark.parametrize("move", [Move.SWING, Move.TWIST])
@pytest.mark.parametrize("counts", [(2,), (1, 1), (1, 1, 1), (3, 1), (1, 2)])
def test_jacobians_are_exact_for_two_axes_and_for_several_rotations_of_one_joint(check, move, counts):
    random = np.random.default_rng(2)
    check(mixed_points(random), [dof_of(2, move, count, random) for count in counts], 1.5, random)


@pytest.mark.parametrize("move", Move)
def test_axes_need_not_be_orthonormal(check, move):
    random = np.random.default_rng(3)
    check(mixed_points(random), [DegreeOfFreedom(1, move, random.normal(size=(3, 3)))], 1.0, random)


@settings(max_examples=25)
@given(st.lists(kinds, min_size=1, max_size=6), st.integers(0, 99))
def test_the_pose_that_is_solved_is_the_take_that_is_written(tumbling, chosen, seed):
    random = np.random.default_rng(seed)
    motion = tumbling(3, seed)
    points = mixed_points(random)
    dofs = [dof_of(*kind, random) for kind in chosen]
    amounts = random.normal(size=(3, column_count(dofs)))
    solved_m = points.values(Pose.of(motion, points.joints, dofs, amounts))
    assert_allclose(solved_m, points.in_take(with_amounts(motion, dofs, amounts)), atol=1e-12)


def test_points_ride_on_their_bones(tumbling):
    motion = tumbling(3)
    reach_m = np.array([0.1, -0.2, 0.3])
    root, child = (Rotation.from_quat(motion.quats[:, joint], scalar_first=True) for joint in (0, 1))
    vector_m = root.apply(motion.offsets_m[:, 1] + child.apply(reach_m))
    points = Points.on([0]).beside(Points.on([1], reach_m[None]))
    assert_allclose(points.mixed(np.array([[-1.0, 1.0]])).in_take(motion)[:, 0], vector_m, atol=1e-12)


def test_a_vector_of_no_length_has_a_finite_jacobian(tumbling):
    nothing = Lengths(Points.on([2, 2]).mixed(np.array([[1.0, -1.0]])))
    pose = Pose.of(tumbling(2), [2], [DegreeOfFreedom(1, Move.SWING, np.eye(3))], np.zeros((2, 3)))
    assert np.isfinite(nothing.jacobian(pose)).all()
