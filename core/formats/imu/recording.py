"""All streams of one sensor, and the single log that the pipeline makes of them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Floats
from ...errors import TrueTakeError
from ...motion.rotations import apply, continuous, to_matrices, transposed
from ...sensors.log import ImuLog, shows_gravity
from ...sensors.trace import clipped_acc
from .stream import Stream

_FEWEST_SAMPLES = 16
_PREFERRED = ("", "linear", "world", "uncalibrated", "high")
_EDGE_S = 0.1  # streams of one sensor start and stop within this of each other


@dataclass(frozen=True, eq=False)
class Recording:
    name: str
    source: str  # the file, as messages call it
    streams: Sequence[Stream]

    def stream(self, quantity: str) -> Stream | None:
        """The best stream of this quantity. An acceleration has its gravity back, where that was logged apart."""
        own = [each for each in self.streams if each.quantity == quantity]
        best = min(own, key=lambda each: _PREFERRED.index(each.variant), default=None)
        if best is None or best.variant != "linear" or best.has_gravity or (gravity := self.stream("gravity")) is None:
            return best
        if gravity.times_s[0] > best.times_s[0] + _EDGE_S or gravity.times_s[-1] < best.times_s[-1] - _EDGE_S:
            return best
        return replace(best, values=best.values + gravity.at(best.times_s), variant="", has_gravity=True)

    @property
    def has_gravity(self) -> bool | None:
        if (acc := self.stream("acc")) is None:
            return None
        return shows_gravity(acc.values, acc.rate_hz) if acc.has_gravity is None else acc.has_gravity

    @property
    def notes(self) -> list[str]:
        used = filter(None, map(self.stream, ("acc", "gyro") if self.stream("acc") else ("quat",)))
        return list(dict.fromkeys(note for stream in used for note in stream.notes))

    def log(self) -> ImuLog:
        acc, gyro, notes = self.stream("acc"), self.stream("gyro"), self.notes
        if acc is None:
            raise TrueTakeError(f"{self.source} holds no acceleration, which impacts need: export it again with that.")
        acc_m_s2 = self._in_sensor_axes(acc) if acc.variant == "world" else self._with_high_range(acc, notes)
        kept = acc_m_s2.any(axis=1) | (not self.has_gravity)  # some sensors write zeros for what they missed
        if gyro is not None:
            covered = (acc.times_s > gyro.times_s[0] - _EDGE_S) & (acc.times_s < gyro.times_s[-1] + _EDGE_S)
            if covered.mean() < 0.5:
                gyro = None
                notes.append(f"The gyroscope of {self.source} covers too little of its accelerometer, and is not used.")
            elif not covered.all():
                kept &= covered
                notes.append(f"{self.source} is cut to the time that both its accelerometer and its gyroscope cover.")
        times_s = acc.times_s[kept]
        if len(times_s) < _FEWEST_SAMPLES:
            raise TrueTakeError(f"{self.source} has only {len(times_s)} samples: export the whole recording again.")
        log = ImuLog(
            self.source,
            times_s - times_s[0],
            acc_m_s2[kept],
            None,
            bool(self.has_gravity),
            float(times_s[0]),
            tuple(notes),
            is_acc_unit_inferred=acc.is_unit_inferred,
        )
        return (
            log
            if gyro is None
            else replace(log, gyro_rad_s=gyro.at(times_s), is_gyro_unit_inferred=gyro.is_unit_inferred)
        )

    def _in_sensor_axes(self, acc: Stream) -> Floats:
        if (orientation := self.stream("quat")) is None:
            raise TrueTakeError(
                f"{self.source} has only free acceleration, in the world's axes: "
                "export it again with Acceleration or quaternions."
            )
        quats = replace(orientation, values=continuous(orientation.values)).at(acc.times_s)
        quats = np.where(
            np.linalg.norm(quats, axis=1, keepdims=True) > 0.1, quats, [1.0, 0, 0, 0]
        )  # before the filter starts
        return apply(transposed(to_matrices(quats)), acc.values)

    def _with_high_range(self, acc: Stream, notes: list[str]) -> Floats:
        """The high-g accelerometer is noisy and has an offset, so it stands in only where the other clips."""
        high = next((each for each in self.streams if each.variant == "high" and each is not acc), None)
        if high is None or acc.variant:
            return acc.values
        values, wide, clipped = acc.values.copy(), high.at(acc.times_s), clipped_acc(acc.values)
        for axis in np.flatnonzero(clipped.any(axis=0) & ~clipped.all(axis=0)):
            rows, low = clipped[:, axis], acc.values[:, axis]
            if np.std(wide[:, axis] - low) < np.std(wide[:, axis]):  # the two agree on which way this axis points
                values[rows, axis] = wide[rows, axis] - np.median((wide[:, axis] - low)[~rows])
        if count := int((values != acc.values).any(axis=1).sum()):
            notes.append(f"{self.source} clips in {count} samples, where its high-g stream is used.")
        return values
