"""One quantity of one sensor over time, cleaned of the rows that cannot be used."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats
from ...errors import TrueTakeError
from ...sensors.log import sample_rate_hz
from .clock import evened_s

_RATES_HZ = (5.0, 20_000.0)
_LEAST_COVERAGE = 0.05


@dataclass(frozen=True, eq=False)
class Stream:
    sensor: str  # empty where the file holds only one
    quantity: str  # acc or gravity in m/s², gyro in rad/s, or quat
    times_s: Floats  # rising, on the log's own clock
    values: Floats
    variant: str = ""  # "high" range, "linear" without gravity, "world": that in the world's axes, or "uncalibrated"
    has_gravity: bool | None = None
    is_unit_inferred: bool = False
    notes: tuple[str, ...] = ()
    is_sign_known: bool = False  # it is as the layout says, or Apple's has been reversed

    @property
    def rate_hz(self) -> float:
        return sample_rate_hz(self.times_s)

    def at(self, times_s: Floats) -> Floats:
        if np.array_equal(times_s, self.times_s):
            return self.values
        return np.column_stack([np.interp(times_s, self.times_s, axis) for axis in self.values.T])


def cleaned(name: str, times_s: Floats, values: Floats) -> tuple[Floats, Floats, list[str]]:
    """Times that rise and values that are numbers, with notes on what was left out."""
    usable = np.isfinite(times_s) & (np.abs(values) < 1e9).all(axis=1)
    rows, notes = np.flatnonzero(usable), []
    if (garbled := int(np.isinf(values).any(axis=1).sum())) > max(2, 0.02 * len(values)):
        raise TrueTakeError(
            f"{name} has text for numbers in {garbled} of its {len(values)} rows: save them as plain numbers."
        )
    # A slower stream is packed at the top of its columns, or fills only every so many rows.
    spanned = rows[-1] - rows[0] + 1 if len(rows) else 0
    expected = spanned / np.median(np.diff(rows)) if len(rows) > 1 else 0
    if len(rows) < max(2, expected / 2):
        raise TrueTakeError(
            f"{name} has numbers in only {len(rows)} of its {len(usable)} rows: export the whole recording again."
        )
    if (missing := max(garbled, (spanned - len(rows) + rows[0]) * (expected == spanned))) > 0:
        notes.append(f"{name} has NaN or no number in {missing} rows, which count as gaps.")
    if not usable.all():
        times_s, values = times_s[rows], values[rows]
    is_repeat = np.diff(times_s) == 0
    is_copy = is_repeat & (values[1:] == values[:-1]).all(axis=1) if is_repeat.any() else is_repeat
    if np.mean(is_repeat & ~is_copy) > 0.005 and np.diff(times_s).min() > -1:
        times_s = evened_s(times_s)
        notes.append(f"{name} repeats its time stamps, so they were evened out.")
    rises = np.r_[True, times_s[1:] > np.maximum.accumulate(times_s[:-1])]
    if rises.sum() < max(2, 0.75 * (len(rises) - is_copy.sum())):
        raise TrueTakeError(f"The times in {name} repeat or run backwards: export one recording, with finer times.")
    if not rises.all():
        notes.append(f"{name} has {np.sum(~rises)} rows whose time does not advance, which are left out.")
        times_s, values = times_s[rises], values[rises]
    rate_hz = sample_rate_hz(times_s)
    if not _RATES_HZ[0] <= rate_hz <= _RATES_HZ[1]:
        raise TrueTakeError(f"{name} would run at {rate_hz:.3g} Hz: check the unit of its time column.")
    if len(times_s) < _LEAST_COVERAGE * rate_hz * (times_s[-1] - times_s[0]):
        raise TrueTakeError(f"{name} is nearly all gaps, as its clock jumps: export one recording at a time.")
    return times_s, values, notes
