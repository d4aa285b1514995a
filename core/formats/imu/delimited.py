"""The reader for logs that are tables of text, which is nearly all of them."""

import re
from dataclasses import replace
from functools import cache
from typing import Literal, NamedTuple

import numpy as np

from ...arrays import Floats
from ...errors import TrueTakeError
from ...motion.rotations import from_matrices
from ...sensors.log import sample_rate_hz
from .apple import with_usual_sign
from .clock import column_times_s, split_stamps_s
from .columns import Group, column_of, find_groups
from .devices import check_one_device, tables_by_device
from .header import Header, read_header
from .labels import Label, kind_of, words_of
from .layout import Layout, UnknownLayoutError
from .stream import Stream, cleaned
from .table import Table, decorated_number, find_table, not_plain
from .units import UNITS, inferred_acc_unit, inferred_gyro_unit, is_plainly_gravity
from .vendors import SENSOR_LOGGER, SENSORLOG

_HOW = "in a layout (--layout FILE.toml, or Map Columns in the sidebar)"
_LARGEST_READING = 1e5  # m/s² or rad/s: no worn sensor reads more
_NOUNS = {"gyro": "gyroscope", "gravity": "gravity", "quat": "orientation", "matrix": "orientation"}


class _Unit(NamedTuple):
    sizes: list[float]  # for each axis
    name: str
    source: Literal["stated", "vendor", "readings"]


def read_delimited(text: str, name: str, layout: Layout) -> list[Stream] | None:
    """The streams in a table of text, in SI units. None if the text holds no table."""
    if (table := find_table(text, name)) is None:
        return None
    header, streams = read_header(table, name), []
    for device, rows in tables_by_device(table, header).items():
        if kind_of(device)[0] in ("acc", "gravity", "gyro", "other"):  # one device, with a row for each quantity
            own = read_header(rows, device)
            streams += _Reader(rows, own, name, layout).streams() if any(each.axis for each in own.labels) else []
        else:
            found = _Reader(rows, header, name, layout).streams()
            streams += [replace(each, sensor=f"{device} {each.sensor}".strip()) for each in found]
    return streams


class _Reader:
    def __init__(self, table: Table, header: Header, name: str, layout: Layout) -> None:
        self._table, self._header, self._name, self._layout = table, header, name, layout
        self._vendor = header.vendor
        self._clock = cache(self._read_clock)

    def streams(self) -> list[Stream]:
        groups = find_groups(self._table, self._header, self._layout, self._name)
        if not groups:
            self._check_plain([] if self._header.has_labels else [0])
            raise self._unknown(f"has no columns that TrueTake recognises: name them {_HOW}", is_log=False)
        clocks = [column for group in groups for column in self._clock_columns(group.columns[0])[:1]]
        numeric = [column for column in clocks if re.fullmatch(r"[\d.,eE+-]+", self._table.texts(column, 1)[0])]
        self._table.parse([*numeric, *(column for group in groups for column in group.columns)])
        streams, notes, is_in_g = [], [], False
        gravity_unit = self._gravity_unit(groups)
        for group in groups:
            values = self._table.numbers(group.columns)
            if group.quantity != "acc" and not np.nan_to_num(values, posinf=0).any():
                continue  # exports have columns for what a sensor could have recorded, too
            if group.quantity == "gravity" and not gravity_unit:
                continue
            if group.quantity != "acc" and (is_empty := ~np.isfinite(values).any(axis=0)).any():
                label = self._header.labels[group.columns[int(np.argmax(is_empty))]].text
                notes.append(
                    f"{self._name} has no numbers under '{label}', so its {_NOUNS[group.quantity]} is not used."
                )
                continue
            stream, unit = self._stream(group, values, gravity_unit)
            streams.append(stream)
            is_in_g |= group.quantity == "acc" and unit == "g"
        streams = [replace(each, notes=(*each.notes, *notes)) for each in streams]
        # Sensor Logger writes g only where it leaves Apple's conventions as they are.
        is_apple = self._vendor is SENSORLOG or (self._vendor is SENSOR_LOGGER and is_in_g)
        if self._layout.has_apple_sign or (is_apple and self._layout.has_apple_sign is None):
            return with_usual_sign(streams, self._name)
        return [replace(each, is_sign_known=self._layout.has_apple_sign is False) for each in streams]

    def _stream(self, group: Group, values: Floats, gravity_unit: str) -> tuple[Stream, str]:
        """With the name of the unit that it was written in."""
        times_s, notes = self._times_s(group)
        if np.isinf(values).mean() > 0.02:
            self._check_plain(group.columns)
        times_s, values, cleaning_notes = cleaned(self._name, times_s, values)
        notes += [f"{self._name} is cut off within its last row, which is left out."] * self._table.is_cut_off
        notes += cleaning_notes
        if group.quantity in ("quat", "matrix"):
            quats = values if group.quantity == "quat" else from_matrices(values.reshape(-1, 3, 3))
            return Stream(group.sensor, "quat", times_s, quats, notes=tuple(notes)), ""
        unit = self._unit(group, values, times_s, gravity_unit)
        if unit.source == "readings":
            label = self._header.labels[group.columns[0]].text or group.quantity
            notes.append(f"{self._name} states no unit for '{label}': inferred as {unit.name}.")
        values = values * unit.sizes
        if np.abs(values).max() > _LARGEST_READING:
            raise TrueTakeError(
                f"{self._name} holds readings that no worn sensor gives: check its units, and for damage."
            )
        variant, has_gravity = group.variant, self._layout.has_gravity
        if group.quantity == "acc":
            check_one_device(values, self._name)
        if variant == "linear":
            variant, has_gravity = "world" if self._vendor.is_linear_in_world else "linear", bool(has_gravity)
        is_inferred = unit.source != "stated"
        stream = Stream(group.sensor, group.quantity, times_s, values, variant, has_gravity, is_inferred, tuple(notes))
        return stream, unit.name

    def _gravity_unit(self, groups: list[Group]) -> str:
        """That of the columns which hold gravity alone, if there are any and their length is gravity's."""
        for group in (each for each in groups if each.quantity == "gravity"):
            if is_plainly_gravity(values := self._table.numbers(group.columns)):
                return "g" if np.nanmedian(np.abs(values).max(axis=1)) < 2 else "m/s2"
        return ""

    def _unit(self, group: Group, values: Floats, times_s: Floats, gravity_unit: str) -> _Unit:
        quantity = group.quantity
        if quantity == "gravity":
            return _Unit([UNITS["acc"][gravity_unit]] * 3, gravity_unit, "stated")
        known = UNITS[quantity]
        if size := self._layout.unit_size(quantity):
            return _Unit([size] * 3, "", "stated")
        stated = [self._header.labels[column].unit for column in group.columns]
        if name := next(filter(None, stated), ""):
            if unknown := {unit or name for unit in stated} - known.keys():
                raise self._unknown(f"has the unknown unit '{unknown.pop()}': set {quantity}_unit {_HOW}")
            return _Unit([known[unit or name] for unit in stated], name, "stated")
        if quantity == "gyro":
            usual = self._vendor.gyro_unit
            found = None if usual else inferred_gyro_unit(values)
        elif group.variant == "linear" and (usual := gravity_unit or self._vendor.acc_unit):
            found = None
        else:  # gravity's length outweighs what a vendor usually writes
            usual, found = self._vendor.acc_unit, inferred_acc_unit(values, sample_rate_hz(times_s))
        if found is not None and found[0] != usual:
            return _Unit([found[1]] * 3, found[0], "readings")
        if not usual:
            raise self._unknown(f"does not say its {quantity} unit: set {quantity}_unit {_HOW}")
        return _Unit([known[usual]] * 3, usual, "vendor")

    def _check_plain(self, columns: list[int]) -> None:
        rows = replace(self._table, rows=self._table.rows[:: len(self._table.rows) // 500 + 1])
        if cell := decorated_number(cell for column in columns for cell in rows.texts(column)):
            raise not_plain(cell, self._name)

    def _times_s(self, group: Group) -> tuple[Floats, list[str]]:
        rate_hz = self._layout.rate_hz or self._header.rates_hz[group.columns[0]]
        for column in self._clock_columns(group.columns[0]):
            self._check_plain([column])
            if clock := self._clock(column, rate_hz):
                inferred = f"{self._name} states no unit for its times: inferred as {clock[1]}."
                return clock[0], [inferred] * bool(clock[1] and not self._vendor.name)
        if not rate_hz:
            raise self._unknown(
                "states neither times nor a rate: give --rate HZ, or set it with Map Columns in the sidebar"
            )
        return np.arange(len(self._table.rows)) / rate_hz, []

    def _clock_columns(self, first_column: int) -> list[int]:
        """The best first: a stream's own, then clocks that other files share, then counters."""
        labels = self._header.labels
        if self._layout.time is not None:
            return [column_of(self._layout.time, self._header, self._name)]
        if not self._header.has_labels and not self._layout.rate_hz:
            return [0]
        clocks = [column for column, label in enumerate(labels) if label.quantity in ("time", "counter")]
        if any("sub" in words_of(labels[column].text) for column in clocks):  # Vicon counts frames of its cameras
            return []
        is_beside = any(labels[c].quantity == "time" and c > 3 for c in clocks) and first_column - 1 in clocks
        own = [first_column - 1] * is_beside
        if self._vendor.is_one_sensor:  # a stream and its clock begin with the same word
            own = [c for c in clocks if words_of(labels[c].text)[:1] == words_of(labels[first_column].text)[:1]]
        return own + sorted(clocks, key=lambda column: _rank(labels[column], self._vendor.name))

    def _read_clock(self, column: int, rate_hz: float) -> tuple[Floats, str] | None:
        if (times_s := split_stamps_s(self._table, column, self._header.labels)) is not None:
            return times_s, ""
        return column_times_s(
            self._table, column, self._header.labels[column], self._vendor, rate_hz, self._layout.unit_size("time")
        )

    def _unknown(self, complaint: str, *, is_log: bool = True) -> UnknownLayoutError:
        columns = [label.text or f"Column {number}" for number, label in enumerate(self._header.labels, 1)]
        return UnknownLayoutError(f"{self._name} {complaint}.", columns, is_log=is_log)


def _rank(label: Label, vendor: str) -> int:
    words = words_of(label.text)
    if label.quantity == "counter":
        return -1 if vendor == "Xsens MT" else 3  # its packets are counted alike by all sensors of a station
    return 0 if {"chip", "epoch", "headerstamp"} & set(words) else 2 if "elapsed" in words else 1
