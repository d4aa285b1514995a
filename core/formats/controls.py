"""A log of a prop's pressure sensor and joystick: a table with a column of times."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..arrays import Floats
from ..conventions import MOST_SAMPLES
from ..errors import TrueTakeError
from .imu.clock import column_times_s
from .imu.labels import parse_label
from .imu.table import Table
from .imu.units import UNITS
from .imu.vendors import Vendor
from .sizes import MOST_COLUMNS
from .text import read_text

_STICK = r"(joy(stick)?|(thumb)?stick)"
_SPELLINGS = {"pressure": r"(butt|stock)?pressure", "joystick_x": _STICK + "x", "joystick_y": _STICK + "y"}
_LOOKED_AT_LINES = 50


@dataclass(frozen=True, eq=False)
class Controls:
    name: str
    times_s: Floats  # rising
    channels: dict[str, Floats]

    def on_take(self, times_s: Floats, start_s: float) -> tuple[dict[str, Floats], list[str]]:
        """At the times of a take that begins at `start_s` on the sensors' clock. Held beyond its ends."""
        own_s, notes = self.times_s - start_s, []
        if own_s[0] > times_s[-1] or own_s[-1] < 0:
            own_s = own_s - own_s[0]
            notes.append(f"The clock of {self.name} differs from the sensors', so they are taken to start together.")
        return {name: np.interp(times_s, own_s, values) for name, values in self.channels.items()}, notes


def read_controls(path: Path) -> Controls:
    name = path.name
    table, clock, columns = _table(read_text(path), name)
    unit = ""
    if len(table.rows) > 1 and not re.search(r"\d", table.rows[0]):  # a row of units
        unit, table = table.texts(clock, 1)[0], Table(table.above, table.rows[1:], table.separator, False)
    label = parse_label(table.above[0][clock], unit)
    found = column_times_s(table, clock, label, Vendor(), 0.0, UNITS["time"].get(label.unit or "s"))
    if found is None or (np.diff(found[0][np.isfinite(found[0])]) < 0).any():
        raise TrueTakeError(f"The times in {name} are no rising numbers: export one recording, in seconds.")
    times_s, values = found[0], table.numbers(list(columns.values()))
    is_timed = np.isfinite(times_s)
    if not label.unit and len(times_s) > 100 and np.median(np.diff(times_s[is_timed])) >= 1:
        raise TrueTakeError(f"{name} does not say the unit of its times: call their column time_s or time_ms.")
    if len(garbled := np.flatnonzero(np.isinf(values).any(axis=1) | (~is_timed & np.isfinite(values).any(axis=1)))):
        raise TrueTakeError(
            f"{name} has text or no time in the row '{table.rows[garbled[0]][:60]}': mend or delete it."
        )
    channels = {}
    for channel, own in zip(columns, values.T, strict=True):
        if not (known := np.isfinite(own)).any():
            raise TrueTakeError(f"The {channel} column of {name} is empty: fill it or delete it.")
        channels[channel] = np.where(known, own, np.interp(times_s, times_s[known], own[known]))[is_timed]
        if channel != "pressure" and (most := np.abs(own[known]).max()) > 1.5:
            raise TrueTakeError(f"The {channel} of {name} reaches {most:g}: scale it to run from -1 to 1.")
    return Controls(name, times_s[is_timed], channels)


def _table(text: str, name: str) -> tuple[Table, int, dict[str, int]]:
    """Found by its header, as it may be too narrow for `find_table`. With the columns of time and of the channels."""
    lines = [line for line in text.split("\n") if line.strip(' \t;,|"')]
    if len(lines) > MOST_SAMPLES:
        raise TrueTakeError(f"{name} has more than {MOST_SAMPLES:,} rows: split the recording.")
    for row, line in enumerate(lines[: min(_LOOKED_AT_LINES, len(lines) - 1)]):
        for separator in "\t;|, ":
            header = Table([], [line], separator, False)
            cells = [header.texts(column)[0] for column in range(min(header.width, MOST_COLUMNS))]
            plain = [re.sub(r"\(.*\)|\[.*\]|[\W_]", "", cell.lower()) for cell in cells]
            clocks = [column for column, cell in enumerate(cells) if parse_label(cell).quantity == "time"]
            found = [
                (n, c) for n, form in _SPELLINGS.items() for c, cell in enumerate(plain) if re.fullmatch(form, cell)
            ]
            if clocks and found:
                if len(dict(found)) < len(found):
                    raise TrueTakeError(f"{name} has two columns for one channel: delete or rename one.")
                rows = [each for each in lines[row + 1 :] if each != line and not each.startswith("# ")]
                return Table([cells], rows, separator, False), clocks[0], dict(found)
    raise TrueTakeError(f"{name} has no rows under a header with time and any of {', '.join(_SPELLINGS)}: add one.")
