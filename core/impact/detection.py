"""Finds the impacts in the sensors' readings, applies the animator's edits, and draws windows around them."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace
from operator import attrgetter

import numpy as np

from ..arrays import Floats, rows_of
from ..errors import TrueTakeError
from ..motion.motion import Motion
from ..motion.rotations import lengths, normalised, to_matrices
from ..motion.signals import eased_places, joined, lowpass, stretches
from ..sensors.sensor import PlacedSensor
from ..sensors.site import UP_M_S2
from ..sensors.trace import ACC
from .landings import Landing
from .settings import ImpactSettings

PAPER_ACC_HZ, PAPER_GYRO_HZ = 200.0, 110.0  # section 3.2
_RINGING_S = 0.08  # crossings this close, on one sensor or on several, are one impact
_SAME_IMPACT_S = 0.06  # how near an edit must lie to the impact that it means
_SHORTEST_WINDOW_S = 0.05
_LEAST_BEFORE_S, _LEAST_AFTER_S = 0.02, 0.04  # what an impact keeps of its window, however near a rejected one lies
_EASES_FROM, _EASES_TO = 0.4, 0.8  # of the way from one impact to the next
_LEAST_THRESHOLD_M_S2 = 8.0
_TIME = attrgetter("time_s")


@dataclass(frozen=True)
class ImpactEdit:
    """The animator's word on the impact at `at_s`. Where none was found there, it adds one."""

    at_s: float
    move_to_s: float | None = None
    weight: float = 1.0
    mute: bool = False
    accepted: bool = False  # a reviewer has looked, and is content


@dataclass(frozen=True)
class Impact:
    time_s: float  # of the peak
    start_s: float  # of the stretch above the threshold
    end_s: float
    sensor: int  # the one that it hit hardest, or -1 if it is inferred
    peak_m_s2: float
    found_at_s: float | None  # None for one that was added by hand
    weight: float = 1.0
    mute: bool = False
    accepted: bool = False
    landings: tuple[Landing, ...] = ()  # of the limbs that have no sensor

    @property
    def is_inferred(self) -> bool:
        """Whether it is an estimate from the motion, which no sensor measured."""
        return self.sensor < 0

    @property
    def gain(self) -> float:
        return 0.0 if self.mute else self.weight

    def window_s(self, settings: ImpactSettings, duration_s: float) -> tuple[float, float]:
        """The first and last time at which the take may change for this impact."""
        return max(self.start_s - settings.before_ms / 1000, 0.0), min(
            self.end_s + settings.after_ms / 1000, duration_s
        )


@dataclass(frozen=True, eq=False)
class Shock:
    """One sensor's acceleration without gravity, on the take's clock."""

    times_s: Floats
    size_m_s2: Floats
    upward_m_s2: Floats

    def peak_near(self, time_s: float) -> float:
        """The largest acceleration around a time."""
        first, last = np.searchsorted(self.times_s, [time_s - _SAME_IMPACT_S, time_s + _SAME_IMPACT_S])
        return float(self.size_m_s2[first:last].max(initial=0.0))


def shock_of(motion: Motion, sensor: PlacedSensor) -> Shock:
    """The sensor's acceleration with its bias and gravity removed, on the take's clock."""
    trace = sensor.trace
    times_s = sensor.calibration.take_times_s(trace.times_s)
    inside = (times_s >= 0) & (times_s <= motion.duration_s) & trace.present
    smooth = rows_of(lowpass(trace.values[:, ACC], PAPER_ACC_HZ, trace.rate_hz), inside)
    acc = (to_matrices(sensor.calibration.mount) @ (smooth - sensor.calibration.acc_bias_m_s2).T).T
    world = motion.world_at_frames(sensor.site.joints)
    up_at_frames = sensor.site.track(motion.skeleton, world, sensor.calibration.lever_m).rotations[:, 2]
    up = normalised(np.array([np.interp(times_s[inside], motion.times_s, axis) for axis in up_at_frames.T]).T)
    acc = acc - up * UP_M_S2[2] * trace.log.has_gravity
    return Shock(times_s[inside], lengths(acc), np.einsum("ni,ni->n", acc, up))


def crossings(sensor: int, times_s: Floats, signal_m_s2: Floats, threshold_m_s2: float) -> list[Impact]:
    """An impact for each stretch in which one sensor's signal passes the threshold."""
    above = stretches(signal_m_s2 > threshold_m_s2)
    impacts = []
    for start_s, end_s in joined(np.column_stack([times_s[above[:, 0]], times_s[above[:, 1] - 1]]), _RINGING_S):
        first, last = np.searchsorted(times_s, [start_s, end_s])
        peak = first + int(np.argmax(signal_m_s2[first : last + 1]))
        at_s = float(times_s[peak])
        impacts.append(Impact(at_s, float(start_s), float(end_s), sensor, float(signal_m_s2[peak]), at_s))
    return impacts


def find_impacts(shocks: Sequence[Shock], threshold_m_s2: float) -> list[Impact]:
    """The impacts in all sensors' signals. One landing is one impact, however many sensors measured it."""
    readings = [
        i for k, shock in enumerate(shocks) for i in crossings(k, shock.times_s, shock.size_m_s2, threshold_m_s2)
    ]
    impacts: list[Impact] = []
    for impact in sorted(readings, key=_TIME):
        if impacts and impact.time_s - impacts[-1].time_s < _RINGING_S:
            both = (impacts.pop(), impact)
            hardest = max(both, key=lambda each: each.peak_m_s2)
            impact = replace(hardest, start_s=min(i.start_s for i in both), end_s=max(i.end_s for i in both))
        impacts.append(impact)
    return impacts


def threshold_from(shocks: Sequence[Shock], most_m_s2: float) -> float:
    """Half of what the hardest tenth of the log's seconds reach, so that a walk's steps count too."""
    size_m_s2, times_s = max(((e.size_m_s2, e.times_s) for e in shocks), key=lambda own: own[0].max(initial=0.0))
    peaks_m_s2 = np.maximum.reduceat(size_m_s2, np.unique(times_s // 1, return_index=True)[1]) if len(times_s) else [0]
    return float(np.clip(round(np.percentile(peaks_m_s2, 90) / 2), _LEAST_THRESHOLD_M_S2, most_m_s2))


def edited(
    found: Sequence[Impact], edits: Sequence[ImpactEdit], shocks: Sequence[Shock], duration_s: float
) -> list[Impact]:
    """The impacts with the animator's edits applied, in order of time."""
    untouched, touched = sorted(found, key=_TIME), []
    for edit in edits:
        time_s = edit.at_s if edit.move_to_s is None else edit.move_to_s
        if not 0 <= time_s <= duration_s:
            raise TrueTakeError(f"The impact at {time_s:.2f} s lies outside the {duration_s:.2f} s take: move it in.")
        first = bisect_left(untouched, edit.at_s - _SAME_IMPACT_S, key=_TIME)
        near = range(first, bisect_right(untouched, edit.at_s + _SAME_IMPACT_S, key=_TIME))
        if near:
            impact = untouched.pop(min(near, key=lambda index: abs(untouched[index].time_s - edit.at_s)))
        else:
            peaks = [shock.peak_near(time_s) for shock in shocks]
            impact = Impact(time_s, time_s, time_s, int(np.argmax(peaks)) if peaks else -1, max(peaks, default=0), None)
        shift_s = 0.0 if edit.move_to_s is None else edit.move_to_s - impact.time_s
        times_s = {name: getattr(impact, name) + shift_s for name in ("time_s", "start_s", "end_s")}
        landings = tuple(each._replace(time_s=each.time_s + shift_s) for each in impact.landings)
        decided = replace(impact, weight=edit.weight, mute=edit.mute, accepted=edit.accepted, landings=landings)
        touched.append(replace(decided, **times_s))
    return sorted(untouched + touched, key=_TIME)


def own_windows_s(impacts: Sequence[Impact], settings: ImpactSettings, duration_s: float) -> Floats:
    """(impacts, 2): each one's window, which stays out of those of the rejected ones beside it."""
    windows = np.array([each.window_s(settings, duration_s) for each in impacts]).reshape(-1, 2)
    is_rejected = np.array([each.gain == 0 for each in impacts], dtype=bool)
    cores = np.array([(each.start_s - _LEAST_BEFORE_S, each.end_s + _LEAST_AFTER_S) for each in impacts]).reshape(-1, 2)
    free_from_s = np.maximum.accumulate(np.where(is_rejected, windows[:, 1], -np.inf))
    free_to_s = np.minimum.accumulate(np.where(is_rejected, windows[:, 0], np.inf)[::-1])[::-1]
    starts_s = np.maximum(windows[:, 0], np.minimum(free_from_s, cores[:, 0]))
    return np.column_stack([starts_s, np.minimum(windows[:, 1], np.maximum(free_to_s, cores[:, 1]))])


def windows_s(impacts: Sequence[Impact], settings: ImpactSettings, duration_s: float) -> Floats:
    """(count, 2): the stretches in which the take may change. Windows that overlap are one."""
    is_restored = np.array([each.gain * settings.strength > 0 for each in impacts], dtype=bool)
    windows = joined(own_windows_s(impacts, settings, duration_s)[is_restored])
    return windows[windows[:, 1] - windows[:, 0] >= _SHORTEST_WINDOW_S]


class Gains:
    """How much of the lost motion to put back over time: each impact's weight, eased into the next one's."""

    def __init__(self, impacts: Sequence[Impact], strength: float) -> None:
        self._times_s = np.array([impact.time_s for impact in impacts])
        self._gains = strength * np.array([impact.gain for impact in impacts])

    def at(self, times_s: Floats) -> Floats:
        """The gain at each time."""
        places = np.arange(len(self._gains), dtype=float)
        eased = eased_places(np.interp(times_s, self._times_s, places), _EASES_FROM, _EASES_TO)
        return np.interp(eased, places, self._gains)

    def sway_s(self, start_s: float, end_s: float) -> tuple[float, float]:
        """The stretch over which the weight of an impact between these times has a say."""
        before_s = self._times_s[self._times_s < start_s].max(initial=-1e9)
        after_s = self._times_s[self._times_s > end_s].min(initial=1e9)
        return before_s + _EASES_FROM * (start_s - before_s), end_s + _EASES_TO * (after_s - end_s)
