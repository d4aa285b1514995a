"""TrueTake's own filter and splines beside scipy's, which they are kept for only while they are faster."""

import subprocess
import sys
from collections.abc import Callable
from timeit import repeat

import numpy as np
from scipy import interpolate, signal

from truetake.core.motion.signals import even_spline, lowpass, spline_slopes, spline_through


def compare(label: str, own: Callable[[], object], theirs: Callable[[], object]) -> None:
    own_ms, their_ms = (1000 * min(repeat(each, number=1, repeat=7)) for each in (own, theirs))
    print(f"{label:<44} TrueTake {own_ms:5.1f} ms, scipy {their_ms:5.1f} ms")


if __name__ == "__main__":
    values = np.asfortranarray(np.random.default_rng(0).normal(size=(120_000, 3)))  # five minutes at 400 Hz
    times_s, sections = np.arange(len(values)) / 400, signal.butter(4, 60, fs=400, output="sos")
    compare("Low-pass filter", lambda: lowpass(values, 60, 400), lambda: signal.sosfiltfilt(sections, values, axis=0))
    compare(
        "Spline through even samples",
        lambda: even_spline(values, 1 / 400),
        lambda: interpolate.CubicSpline(times_s, values),
    )
    compare(
        "Slopes of a spline",
        lambda: spline_slopes(times_s, values),
        lambda: interpolate.CubicSpline(times_s, values)(times_s, 1),
    )
    own, theirs, at_s = spline_through(values, 1 / 400), interpolate.CubicSpline(times_s, values), times_s[::4] + 1e-3
    compare("Evaluating a spline", lambda: own(at_s), lambda: theirs(at_s))
    loading = (
        "import time, scipy.interpolate, scipy.ndimage; s = time.time(); import scipy.signal; print(time.time() - s)"
    )
    print(f"Loading scipy.signal takes {1000 * float(subprocess.check_output([sys.executable, '-c', loading])):.0f} ms")
