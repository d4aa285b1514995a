import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import CubicSpline

from truetake.core.motion.keys import Timeline
from truetake.core.motion.signals import spline_slopes


@given(
    fps=st.sampled_from([12, 24, 29.97, 60, 120, 240]),
    step=st.sampled_from([1, 0.8, 0.2, 2]),
    first=st.sampled_from([-10, 1, 25_000, 400_000]),
    spans=st.lists(st.tuples(st.floats(0, 4), st.floats(0.05, 0.5)), max_size=5),
)
def test_keys_are_exact_apart_and_extra_only_in_windows(fps, step, first, spans):
    timeline, count = Timeline(first, fps, step), round(4 * fps / step)
    windows_s = [(start_s, start_s + length_s) for start_s, length_s in spans]
    frames, samples = timeline.key_frames(count, windows_s, 60), timeline.sample_frames(count)
    assert np.array_equal(frames, frames.astype(np.float32))
    assert np.diff(frames).min() > 0.01
    assert (frames[0], frames[-1]) == (samples[0], samples[-1])
    for time_s in timeline.times_s(np.setxor1d(frames, samples)):
        assert any(start_s - 1 / fps <= time_s <= end_s + 1 / fps for start_s, end_s in windows_s)


@given(st.integers(2, 40), st.integers(0, 99))
def test_slopes_are_those_of_scipys_spline(count, seed):
    random = np.random.default_rng(seed)
    frames, values = np.cumsum(random.uniform(0.1, 1, count)), random.normal(size=(count, 3))
    assert np.allclose(spline_slopes(frames, values), CubicSpline(frames, values)(frames, 1))
    for count in (2, 3, len(frames)):
        given, ends = (frames[:count], values[:count]), (values[0], -values[1])
        wanted = CubicSpline(*given, bc_type=[(1, each) for each in ends])(given[0], 1)
        assert np.allclose(spline_slopes(*given, ends), wanted)
