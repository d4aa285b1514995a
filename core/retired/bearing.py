"""Support and the ground's velocity from feet alone, where the contact model needs the whole body."""

from collections.abc import Sequence

import numpy as np

from ..analysis.analysis import Analysis
from ..analysis.feet import Foot, velocities_m_s
from ..analysis.travel import shared_velocity_m_s
from ..arrays import Bools, Floats
from ..drive.travel import support_weights
from ..motion.motion import Motion
from ..motion.parts import Parts
from ..motion.signals import smoothed


def bearing_of(feet: Sequence[Foot], heights_m: Floats, rate_hz: float) -> tuple[Floats, Floats]:
    """The (frames, points) support and the ground's (frames, 2) velocity, given each point's height above the floor."""
    support = support_weights(heights_m, np.hstack([velocities_m_s(foot, rate_hz) for foot in feet])[..., 2])
    return support, shared_velocity_m_s(np.hstack([foot.points_m for foot in feet]), support, rate_hz)


def noisy_bearing_of(
    feet: Sequence[Foot], soles_m: Floats, floor_m: Floats, root_m: Floats, rate_hz: float
) -> tuple[Floats, Floats]:
    """The same for a take that was noisy, in which a point's speed says little."""
    support = support_weights(soles_m - floor_m[:, None])
    return support, shared_velocity_m_s(np.hstack([foot.points_m for foot in feet]), support, rate_hz)


def drift_m_s(own_m_s: Floats, weights: Floats, root_m: Floats, smooth_hz: float, rate_hz: float) -> Floats:
    """(frames, 2): the smoothed mean of the supporting points' own (frames, points, 2) velocities."""
    sums = weights.sum(axis=1)
    means_m_s = np.einsum("fp,fpa->fa", weights, own_m_s) / (sums[:, None] + 1e-9)
    return smoothed(means_m_s, np.minimum(sums, 1.0), smooth_hz, rate_hz)


def resting_parts(motion: Motion, parts: Parts, floor_m: Floats, scale: float) -> dict[str, Bools]:
    """By part other than a foot: the frames in which it bears weight."""
    return Analysis(motion, parts).resting
