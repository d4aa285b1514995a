"""The banded step against a dense least-squares solve of the same rows."""

import numpy as np
from hypothesis import example, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.linalg import block_diag

from truetake.core.solve.equations import NormalEquations
from truetake.core.solve.term import Weighed

STENCILS = [np.array([1.0]), np.array([-2.0, 2.0]), np.array([4.0, -8.0, 4.0])]


def add_random_terms(equations, jacobian, orders, shape, random):
    """Adds terms on one (frames, items, components) quantity. Returns their whitened rows, with the residuals last."""
    frames, items, components = shape
    size = items * components
    dense = np.eye(frames * size) if jacobian is None else block_diag(*jacobian.reshape(frames, size, -1))
    terms, rows = [], []
    for order in orders:
        roots = 2 * np.eye(components) + random.uniform(-0.5, 0.5, (frames - order, items, components, components))
        residuals = random.normal(size=(frames - order, items, components))
        terms.append((STENCILS[order], Weighed(residuals, roots.swapaxes(2, 3) @ roots)))
        differencing = np.kron(2**order * np.diff(np.eye(frames), order, axis=0), np.eye(size))
        whitening = block_diag(*roots.reshape(-1, components, components))
        rows.append(whitening @ np.column_stack([differencing @ dense, residuals.ravel()]))
    equations.add(jacobian, terms)
    return rows


orders = st.lists(st.integers(0, 2), min_size=1, max_size=3)
quantities = st.lists(st.tuples(st.integers(1, 3), st.sampled_from([1, 3]), orders), max_size=3)


@given(st.integers(3, 9), st.integers(1, 5), quantities, orders, st.sampled_from([0.0, 0.3, 1.0]), st.integers(0, 99))
@example(150, 2, [(1, 3, [0]), (1, 1, [2, 1])], [1], 0.3, 0)
@example(129, 2, [(1, 3, [0, 1, 2])], [0], 0.0, 0)
def test_the_step_is_that_of_a_dense_solve(frames, count, chosen, own_orders, held_share, seed):
    random = np.random.default_rng(seed)
    equations = NormalEquations(frames, count)
    rows = add_random_terms(equations, None, [0, *own_orders], (frames, count, 1), random)
    for items, components, its_orders in chosen:
        jacobian = random.normal(size=(frames, items, components, count))
        rows += add_random_terms(equations, jacobian, its_orders, jacobian.shape[:3], random)
    is_free = random.random((frames, count)) >= held_share
    dense = np.vstack(rows)
    expected = np.zeros((frames, count))
    if is_free.any():
        expected[is_free] = np.linalg.lstsq(dense[:, :-1][:, is_free.ravel()], -dense[:, -1], rcond=None)[0]
    step = equations.step(is_free)
    assert_allclose(step, expected, atol=1e-8)
    assert not step[~is_free].any()


def test_an_unknown_that_no_term_reaches_stays():
    random = np.random.default_rng(0)
    equations = NormalEquations(6, 3)
    add_random_terms(equations, random.normal(size=(6, 2, 3, 3)) * [1, 0, 1], [0, 2], (6, 2, 3), random)
    assert equations.step(np.ones((6, 3), dtype=bool)).any(axis=0).tolist() == [True, False, True]


@given(st.integers(3, 12), st.integers(0, 2), st.integers(0, 99))
def test_more_unknowns_than_rows_still_give_a_step_that_meets_them(frames, order, seed):
    random = np.random.default_rng(seed)
    equations = NormalEquations(frames, 7)
    (rows,) = add_random_terms(equations, random.normal(size=(frames, 1, 3, 7)), [order], (frames, 1, 3), random)
    step = equations.step(np.ones((frames, 7), dtype=bool))
    assert_allclose(rows[:, :-1] @ step.ravel(), -rows[:, -1], atol=1e-6)
