import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import fft, ndimage

from truetake.core.motion.signals import blurred, even_spline, fft_size
from truetake.core.motion.sliding import sliding_max, sliding_share

SIGNALS = st.builds(
    lambda count, rest, seed: np.random.default_rng(seed).normal(size=(count, *rest)),
    st.integers(0, 40),
    st.sampled_from([(), (0,), (3,), (2, 3)]),
    st.integers(0, 99),
)


@given(SIGNALS, st.integers(1, 50))
def test_the_sliding_maximum_is_scipys(values, size):
    np.testing.assert_array_equal(sliding_max(values, size), ndimage.maximum_filter1d(values, size, 0, mode="nearest"))


@given(SIGNALS, st.floats(0.01, 20))
def test_the_blur_is_scipys(values, spread):
    wanted = ndimage.gaussian_filter1d(values, spread, 0, mode="nearest", truncate=3)
    np.testing.assert_allclose(blurred(values, spread / 64, 64), wanted, atol=1e-12)


@given(st.lists(st.booleans(), min_size=1, max_size=40), st.integers(1, 50))
def test_the_sliding_share_is_scipys(mask, size):
    wanted = ndimage.uniform_filter1d(np.array(mask, dtype=float), size, mode="constant")
    np.testing.assert_allclose(sliding_share(np.array(mask), size), wanted, atol=1e-12)


@given(st.integers(1, 10**7))
def test_the_size_for_a_transform_is_scipys(least):
    assert fft_size(least) == fft.next_fast_len(least, real=True)


@pytest.mark.parametrize("count", [2, 3, 50])
def test_an_even_spline_passes_through_its_samples_and_ends_level(count):
    values = np.random.default_rng(count).normal(size=(count, 2))
    spline = even_spline(values, 0.1)
    np.testing.assert_allclose(spline(np.arange(count) * 0.1), values, atol=1e-12)
    np.testing.assert_allclose(spline(np.array([0, count - 1]) * 0.1, 1), 0, atol=1e-9)
