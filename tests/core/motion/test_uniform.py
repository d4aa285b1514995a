import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import BSpline, CubicSpline

from truetake.core.motion.signals import spline_through
from truetake.core.motion.uniform import UniformSpline


@given(count=st.integers(2, 40), seed=st.integers(0, 99), order=st.integers(0, 3))
def test_a_spline_through_samples_is_scipys_within_and_beyond_them(count, seed, order):
    random = np.random.default_rng(seed)
    values, times_s = random.normal(size=(count, 3)), random.uniform(-0.1, 0.1 * count, (2, 9))
    wanted = CubicSpline(0.1 * np.arange(count), values)(times_s, order)
    np.testing.assert_allclose(spline_through(values, 0.1)(times_s, order), wanted, atol=1e-12 * 10**order)


def test_it_stands_in_for_scipys_b_spline():
    coefficients = np.random.default_rng(0).normal(size=(9, 2))
    own = pickle.loads(pickle.dumps(UniformSpline(2.0, 0.5, coefficients)))
    theirs = BSpline(2 + 0.5 * np.arange(-3, 10), coefficients, 3)
    assert own(3.3) == pytest.approx(theirs(3.3))
    assert own.integrate(2, 5) == pytest.approx(theirs.integrate(2, 5))
    assert own(np.empty(0)).shape == (0, 2)
