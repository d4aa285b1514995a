"""Finds a take's landings from its motion alone, and how much it was smoothed."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy

from ..analysis.analysis import Analysis
from ..analysis.feet import HEEL
from ..arrays import Floats, Ints
from ..motion.motion import Motion
from ..motion.parts import limb
from ..motion.rotations import continuous, lengths, normalised
from ..motion.signals import blurred
from ..motion.sliding import sliding_max

RATE_HZ = 240.0
_MARGIN_S, _APART_S = 0.12, 0.25  # from the take's ends; between two landings of one foot
_DOWN_S, _DOWN_M, _LEAST_M_S2 = (0.012, 0.06), 0.045, 3.0  # so soon after, a foot that has landed is this low
_APPROACH_S, _PITCH_S = -0.05, (-0.02, 0.058)  # when the foot is still coming down; and then when it is flat
_LEAST_FALL_M_S, _STRIKING_M_S, _STOPPED_M_S, _RUNNING_M_S = 0.1, 0.6, 1.5, 1.9
_FOREFOOT_RAD, _HEEL_RAD = np.radians([4, 10])
_SLOW_HZ, _FAST_HZ, _SPECTRUM_S = (2.0, 4.0), (9.0, 11.0), 0.25
SHARP_SHARE = 0.93  # of raw runs: their joints' acceleration in the fast band over that in the slow one
_LOWEST_HZ = 5.0


class Landing(NamedTuple):
    time_s: float  # at which the foot is slowed hardest
    joint: int
    kind: str  # "walk", "run" or "jump", or "hit" for one that was added by hand
    fall_m_s: float = 0.0
    pitch_rad: float = 0.0  # how far the toes come down as it lands
    speed_m_s: float = 0.0  # of the foot over the floor

    @property
    def strike(self) -> str:
        """What meets the floor first."""
        return "heel" if self.pitch_rad > _HEEL_RAD else "forefoot" if self.pitch_rad < _FOREFOOT_RAD else "midfoot"


def standing_on_feet(take: Analysis) -> Analysis:
    """The take, or where it is a single rigid body such as a tracked shoe, that body as a foot."""
    is_lone = not take.parts and take.motion.skeleton.parents in ((-1,), (-1, 0))
    return Analysis(take.motion, {"foot.L": len(take.motion.skeleton.names) - 1}) if is_lone else take


def find_landings(take: Analysis) -> list[Landing]:
    """Wherever a foot comes down and is stopped at the floor, in order of time, and timed between the frames.

    Smoothing makes a planted foot slide, so this goes by heights, and not by when a foot stands still.
    """
    motion, footing, landings = take.motion, take.footing, []
    times_s = np.arange(_MARGIN_S, motion.duration_s - _MARGIN_S, 1 / RATE_HZ)
    for name, foot in footing.feet.items() if len(times_s) else ():
        path = scipy.interpolate.CubicSpline(motion.times_s, foot.points_m)
        rising_m_s2 = blurred(path(times_s, 2)[..., 2].mean(axis=1), 0.008, RATE_HZ)
        is_landing = path(times_s + _APPROACH_S, 1)[..., 2].mean(axis=1) < -_LEAST_FALL_M_S * take.scale
        is_landing &= np.maximum(*(_heights_m(take, name, times_s + each) for each in _DOWN_S)) < _DOWN_M * take.scale
        ground_m_s = footing.ground_m_s[np.round(times_s * motion.rate_hz).astype(int)] * footing.is_on_the_spot
        speeds_m_s = lengths(path(times_s + _DOWN_S[1], 1)[..., :2].mean(axis=1) - ground_m_s)
        is_landing &= speeds_m_s < _STOPPED_M_S * np.sqrt(take.scale)  # a toe that skims the floor goes on
        is_landing &= rising_m_s2 > np.maximum(np.roll(rising_m_s2, 1), np.roll(rising_m_s2, -1)).clip(_LEAST_M_S2)
        peaks_m_s2 = rising_m_s2 * is_landing
        is_landing &= peaks_m_s2 == sliding_max(peaks_m_s2, round(2 * _APART_S * RATE_HZ))
        for at_s, own_m_s in zip(times_s[is_landing].tolist(), ground_m_s[is_landing], strict=True):
            if (
                kind := _kind(take, name, at_s)
            ) == "walk":  # that peak is the sole's slap, and the heel struck before it
                earlier_s = at_s - np.arange(0, _MARGIN_S, 1 / RATE_HZ)
                is_moving = lengths(path(earlier_s, 1)[:, HEEL, :2] - own_m_s) > _STRIKING_M_S * np.sqrt(take.scale)
                strike_s = float(earlier_s[np.argmax(is_moving)])
            else:
                strike_s = at_s
            approach_m_s = path(at_s + _APPROACH_S, 1).mean(axis=0)
            early, late = normalised(np.diff(path(at_s + np.array(_PITCH_S)), axis=1)[:, 0] + 1e-12)[:, 2]
            measures = (-approach_m_s[2], np.arcsin(early) - np.arcsin(late), lengths(approach_m_s[:2] - own_m_s))
            landings.append(Landing(strike_s, take.parts[name], kind, *map(float, measures)))
    return sorted(landings)


def smoothing_hz(take: Analysis, landings: Sequence[Landing]) -> float:
    """The cut-off of the Butterworth filter that would dull the landings so much, or infinity."""
    gain = fast_share(take, landings) / SHARP_SHARE
    return max(float(np.mean(_FAST_HZ) / (1 / gain - 1) ** 0.25), _LOWEST_HZ) if 0 < gain < 0.55 else np.inf


def fast_share(take: Analysis, landings: Sequence[Landing]) -> float:
    """Around the landings: how much the knee and the ankle shake near 10 Hz, over how much they swing near 3 Hz."""
    motion, offsets_s = take.motion, np.arange(-_SPECTRUM_S, _SPECTRUM_S, 1 / 60)
    powers, frequencies_hz = np.zeros(61), np.fft.rfftfreq(120, 1 / 60)
    for foot in {each.joint for each in landings}:
        times_s = np.add.outer([e.time_s for e in landings if e.joint == foot], offsets_s).clip(0, motion.duration_s)
        leg = next((each for side in "LR" if (each := limb(take.parts, "legs", side))[2:] == (foot,)), (foot, foot))
        quats = scipy.interpolate.CubicSpline(motion.times_s, continuous(motion.quats[:, leg[1:]]))
        spectra = np.fft.rfft(quats(times_s, 2) * np.hanning(len(offsets_s))[:, None, None], 120, axis=1)
        powers += np.sum(np.abs(spectra) ** 2, axis=(0, 2, 3))
    fast, slow = (
        powers[(frequencies_hz >= low) & (frequencies_hz <= high)].mean() for low, high in (_FAST_HZ, _SLOW_HZ)
    )
    return float(np.sqrt(fast / slow)) if slow else 1.0


def _heights_m(take: Analysis, foot: str, times_s: Floats) -> Floats:
    near = _frames_around(take.motion, times_s)
    heights_m = take.footing.soles_m[foot][near].min(axis=1) - take.footing.floor_m[near]
    return np.interp(times_s * take.motion.rate_hz, near, heights_m)


def _frames_around(motion: Motion, times_s: Floats) -> Ints:
    """Those between which these rising times lie, so that one landing does not cost a pass over the whole take."""
    first, last = (times_s[[0, -1]] * motion.rate_hz).astype(int).clip(0, len(motion.quats) - 1)
    return np.arange(first, min(last + 2, len(motion.quats)))


def _kind(take: Analysis, foot: str, at_s: float) -> str:
    footing, times_s = take.footing, at_s + np.array([-0.07, 0.07])
    if (other := next((each for each in footing.feet if each != foot), None)) is None:
        return "walk"
    was_down, is_down = _heights_m(take, other, times_s) < _DOWN_M * take.scale
    if is_down and not was_down:
        return "jump"
    near, frames = _frames_around(take.motion, times_s), times_s * take.motion.rate_hz
    pace_m_s = [np.diff(np.interp(frames, near, each))[0] / 0.14 for each in take.root_m[near].T[:2]]
    speed_m_s = lengths(pace_m_s - footing.ground_m_s[round(at_s * take.motion.rate_hz)] * footing.is_on_the_spot)
    return "run" if not is_down and speed_m_s > _RUNNING_M_S * np.sqrt(take.scale) else "walk"
