"""What each sensor has sent, at its own times, with all the sensors' clocks shifted onto one."""

from array import array
from collections import Counter
from collections.abc import Iterable, Sequence
from math import inf, nan

import numpy as np

from ..arrays import Floats
from ..drive.attitude import Attitude, basis_of, in_basis
from . import osc
from .addresses import Route
from .packets import Sample, is_name, is_osc, read_samples, samples_in
from .udp import MalformedError
from .vmc import MOST_FRAMES, Body, read_updates

MOST_SENSORS = 64
MOST_RECORDED = 6_500_000  # samples of all sensors, at 64 bytes: an hour of 17 at 100 Hz
SILENT_S = 0.5
_REMEMBERED = 4096  # samples of one sensor, while nothing is recorded
_WIDTH = 8  # time, quaternion, acceleration
_SAME_CLOCK_S = 0.1
_RESTART_S = 2.0
_SHORTEST_STEP_S = 1e-5
_FIRST_STEP_S = 0.01  # between the samples of a first bundle, which nothing tells
_MOST_UNKNOWN = 6


class Stream:
    def __init__(self, name: str, axes: str) -> None:
        self.name, self.basis, self.rows = name, basis_of(axes), array("d")
        self.heard_s = self.last_s = -inf
        self.own_s: float | None = None  # the latest time that it told
        self.shift_s = 0.0

    @property
    def rate_hz(self) -> float:
        times_s = self.rows[-50 * _WIDTH :: _WIDTH]
        return (len(times_s) - 1) / (times_s[-1] - times_s[0]) if len(times_s) > 1 else 0.0

    def is_silent(self, now_s: float) -> bool:
        return now_s - self.heard_s > SILENT_S

    def attitude(self, first_s: float, last_s: float = inf) -> Attitude | None:
        """None if it sent too little between those times."""
        rows = np.frombuffer(self.rows).reshape(-1, _WIDTH)
        rows = rows[(rows[:, 0] >= first_s) & (rows[:, 0] <= last_s)]
        if len(rows) < 2:
            return None
        acc_m_s2 = None if np.isnan(rows[:, 5]).any() else rows[:, 5:] @ self.basis.T
        return Attitude(self.name, rows[:, 0].copy(), in_basis(rows[:, 1:5], self.basis), acc_m_s2)


class Streams:
    def __init__(self, axes: str, drops: Counter[str], routes: Sequence[Route] = ()) -> None:
        self.by_name: dict[str, Stream] = {}
        self.body, self.routes = Body(), routes
        self.unknown: list[str] = []  # the first few OSC addresses that meant nothing, for the user to map
        self.recorded: int | None = None  # how many samples, while it keeps them all
        self._axes, self._drops, self._polled_s = axes, drops, -inf

    @property
    def is_full(self) -> bool:
        return (self.recorded or 0) >= MOST_RECORDED or self.body.frame_count >= MOST_FRAMES

    @property
    def latest_s(self) -> float:
        """By the middle one of the sensors heard last, so that no single clock decides."""
        heard_s = max(each.heard_s for each in self.by_name.values())
        return float(np.median([each.last_s for each in self.by_name.values() if not each.is_silent(heard_s)]))

    def receive(self, packets: Sequence[bytes], now_s: float) -> None:
        """The packets are taken to have come evenly since the last call."""
        span_s, self._polled_s = min(now_s - self._polled_s, SILENT_S / 2), now_s
        for place, packet in enumerate(packets, 1 - len(packets)):
            arrival_s = now_s + span_s * place / len(packets)
            try:
                messages = list(osc.messages(packet)) if is_osc(packet) else []
                samples = samples_in(messages, self.routes) if is_osc(packet) else read_samples(packet)
                updates = read_updates(messages)
            except MalformedError:
                self._drops["malformed"] += 1
                continue
            self.body.receive(updates, arrival_s)
            if not (samples or updates or self.body.is_heard):
                self._drops["with no sensor"] += 1
                self._note_unknown(messages)
            self._add_all(samples, arrival_s)

    def attitudes(self, first_s: float, last_s: float = inf) -> dict[str, Attitude]:
        return {name: own for name, each in self.by_name.items() if (own := each.attitude(first_s, last_s))}

    def newest_quats(self, names: Iterable[str]) -> Floats:
        """In each sensor's own convention."""
        return np.array([self.by_name[name].rows[1 - _WIDTH : 5 - _WIDTH] for name in names])

    def _note_unknown(self, messages: Sequence[osc.Message]) -> None:
        addresses = (each.address for each in messages if is_name(each.address))
        self.unknown = list(dict.fromkeys([*self.unknown, *addresses]))[:_MOST_UNKNOWN]

    def _add_all(self, samples: Sequence[Sample], arrival_s: float) -> None:
        """A sensor's samples that share one time are spread evenly before it, back to those that came earlier."""
        left = Counter((each.name, each.time_s) for each in samples)
        steps_s = {key: self._step_s(*key, count, arrival_s) for key, count in left.items() if count > 1}
        for sample in samples:
            left[key := (sample.name, sample.time_s)] -= 1
            early_s = left[key] * steps_s.get(key, 0.0)
            is_timed = early_s and sample.time_s is not None
            self._add(
                sample._replace(time_s=(sample.time_s or 0) - early_s) if is_timed else sample, arrival_s - early_s
            )

    def _step_s(self, name: str, time_s: float | None, count: int, arrival_s: float) -> float:
        if (stream := self.by_name.get(name)) is None:
            return _FIRST_STEP_S
        since_s = arrival_s - stream.last_s if time_s is None or stream.own_s is None else time_s - stream.own_s
        return float(np.clip(since_s / count, 0.0, SILENT_S / 2))

    def _add(self, sample: Sample, arrival_s: float) -> None:
        name, own_s, values, axes = sample
        if self.is_full:
            self._drops["past the longest recording"] += 1
            return
        if (stream := self.by_name.get(name)) is None:
            if len(self.by_name) == MOST_SENSORS:
                self._drops["from too many sensors"] += 1
                return
            stream = self.by_name[name] = Stream(name, axes or self._axes)
        if own_s is None:
            time_s = max(arrival_s, stream.last_s + _SHORTEST_STEP_S)
        else:
            if stream.own_s is None or not -_RESTART_S < own_s - stream.own_s < arrival_s - stream.heard_s + _RESTART_S:
                stream.shift_s = self._shift_s(stream, own_s, arrival_s)
            if (time_s := own_s + stream.shift_s) < stream.last_s + _SHORTEST_STEP_S:
                self._drops["late"] += 1
                return
        stream.own_s, stream.last_s, stream.heard_s = own_s, time_s, arrival_s
        stream.rows.extend((time_s, *values) if len(values) > 4 else (time_s, *values, nan, nan, nan))
        if self.recorded is not None:
            self.recorded += 1
        elif len(stream.rows) > 2 * _REMEMBERED * _WIDTH:
            del stream.rows[: -_REMEMBERED * _WIDTH]

    def _shift_s(self, stream: Stream, own_s: float, arrival_s: float) -> float:
        """For a clock that is new, or was reset. Sensors that share one stay exactly in step."""
        for other in self.by_name.values():
            if other.own_s is None or own_s + other.shift_s <= stream.last_s:
                continue
            if abs(own_s - other.own_s - (arrival_s - other.heard_s)) < _SAME_CLOCK_S:
                return other.shift_s
        return max(arrival_s, stream.last_s + 1e-3) - own_s
