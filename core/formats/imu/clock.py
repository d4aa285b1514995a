"""A log's times in seconds, from numbers in any unit, dates, clock times or counters."""

import math
import re
from collections.abc import Sequence

import numpy as np
import scipy  # its parts load when first used, and a BVH is read before that

from ...arrays import Floats
from .labels import Label, words_of
from .table import CLOCK_TIME, Table
from .units import UNITS
from .vendors import Vendor

_USUAL_RATES_HZ = (6.0, 5000.0)  # less than a factor of 1000, so that only one unit fits
_HALF_A_DAY_S = 43_200.0


def column_times_s(
    table: Table, column: int, label: Label, vendor: Vendor, rate_hz: float, unit_s: float | None
) -> tuple[Floats, str] | None:
    """The times, and the unit if that had to be inferred. None where this column is no usable clock."""
    first = table.texts(column, 50)
    if sum(bool(CLOCK_TIME.search(text)) for text in first) > len(first) / 2:
        times_s = np.array([_clock_s(text) for text in table.texts(column)])
        known = np.isfinite(times_s)
        has_hours = any((found := CLOCK_TIME.search(text)) and found[1] for text in first)
        times_s[known] = np.unwrap(times_s[known], period=_HALF_A_DAY_S if has_hours else 3600.0)
        return (times_s, "") if _advances(times_s) else None
    if not any(first):
        return None
    ticks = _unwrapped(table.numbers([column])[:, 0])
    if not _advances(ticks):
        return None
    if label.quantity == "counter" and not unit_s:
        return (ticks / rate_hz, "") if rate_hz else None
    if (
        size_s := unit_s
        or UNITS["time"].get(label.unit)
        or (vendor.fine_time_s if "fine" in words_of(label.text) else 0.0)
    ):
        return ticks * size_s, ""
    known_ticks = ticks[np.isfinite(ticks)]
    steps = np.diff(known_ticks)
    step = float(np.median(steps)) or float(np.ptp(known_ticks)) / len(steps)
    if step == 1:  # milliseconds or a counter
        return (ticks / rate_hz, "") if rate_hz else None
    fitting = [
        unit
        for unit, size_s in UNITS["time"].items()
        if step > 0 and _USUAL_RATES_HZ[0] < 1 / (step * size_s) < _USUAL_RATES_HZ[1]
    ]
    return (ticks * UNITS["time"][fitting[0]], fitting[0]) if fitting else None


def split_stamps_s(table: Table, column: int, labels: Sequence[Label]) -> Floats | None:
    """The times of a stamp that is split into whole seconds and nanoseconds, as ROS writes it."""
    if not (found := re.fullmatch(r"(.*stamp\W?_?)(?:nano|n)?secs?", labels[column].text, re.IGNORECASE)):
        return None
    columns = [at for at, label in enumerate(labels) if label.text.startswith(found[1])]
    if len(columns) != 2:
        return None
    times_s = table.numbers(sorted(columns, key=lambda at: len(labels[at].text))) @ [1.0, 1e-9]
    return times_s if _advances(times_s) else None


def evened_s(times_s: Floats) -> Floats:
    """For stamps that a computer gave to bursts of packets, or that were rounded. A real gap stays a step."""
    even_s = np.linspace(times_s[0], times_s[-1], len(times_s))
    width = int(np.clip(2.5 * len(times_s) / max(times_s[-1] - times_s[0], 1e-9), 3, min(len(times_s), 2501))) | 1
    return np.asarray(even_s + scipy.ndimage.median_filter(times_s - even_s, width, mode="mirror"))


def _advances(ticks: Floats) -> bool:
    known = ticks[np.isfinite(ticks)]
    return len(known) > 1 and int(np.count_nonzero(np.diff(known) > 0)) >= min(len(known) - 1, 3)


def _unwrapped(ticks: Floats) -> Floats:
    """A counter that overflows does so at a power of two."""
    ticks = np.where(np.abs(ticks) < 1e20, ticks, np.nan)
    known = np.isfinite(ticks)
    if known.sum() > 2 and (top := ticks[known].max()) > 200:
        period = 2.0 ** math.ceil(math.log2(top + 1))
        if np.diff(ticks[known]).min() < -0.95 * period and math.log2(period) % 8 == 0:
            ticks[known] = np.unwrap(ticks[known], period=period)
    return ticks


def _clock_s(text: str) -> float:
    """The date is not needed, which spares guessing at day and month: only the time of day is."""
    if not (found := CLOCK_TIME.search(text)):
        return math.nan
    hours, minutes, seconds, mark, fraction = found.groups("0")
    part_s = int(fraction[:9]) / 1000 if mark == ":" else float(f"0.{fraction}")
    return 3600 * int(hours) + 60 * int(minutes) + int(seconds) + part_s
