"""Reads OpenSim's tables over time: .mot and .sto, and .trc for markers."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...arrays import Bools, Floats
from ...conventions import UNITS_M
from ...errors import TrueTakeError
from ..text import read_text


@dataclass(frozen=True, eq=False)
class Storage:
    name: str
    times_s: Floats  # rising
    columns: dict[str, Floats]
    in_degrees: bool | None  # None where the file does not say
    notes: tuple[str, ...] = ()

    def covers(self, times_s: Floats) -> Bools:
        """Give or take a sample."""
        slack_s = np.ptp(self.times_s) / (len(self.times_s) - 1) if len(self.times_s) > 1 else np.inf
        return np.asarray((times_s >= self.times_s[0] - slack_s) & (times_s <= self.times_s[-1] + slack_s))

    def at(self, label: str, times_s: Floats) -> Floats:
        """NaN where it does not cover."""
        return np.where(self.covers(times_s), np.interp(times_s, self.times_s, self.columns[label]), np.nan)


def read_storage(path: Path) -> Storage:
    """The header's row count is often wrong, so the rows themselves are counted."""
    text = read_text(path)
    header = re.search(r"^\W*endheader\W*?\n\s*(.*)\n", text, re.IGNORECASE | re.MULTILINE)
    labels = _cells(header[1].rstrip()) if header else []
    if header is None or len(labels) < 2 or labels[0].lower() != "time":
        raise TrueTakeError(
            f"{path.name} has no 'endheader' with a time column below it: choose a whole .mot or .sto file."
        )
    said = re.search(r"inDegrees\s*=\s*(\w)|Angles are in (\w)", text[: header.start()], re.IGNORECASE)
    times_s, values = _rows(path.name, text[header.end() :], len(labels), 0)
    stated = re.search(r"(?:nRows\s*=|datarows)\s*(\d+)", text[: header.start()], re.IGNORECASE)
    note = f"{path.name} promises {stated and stated[1]} rows and has {len(times_s)}: it may be cut off."
    in_degrees = (said[1] or said[2]).lower() in "yd" if said else None
    notes = (note,) * bool(stated and int(stated[1]) > 1.05 * len(values) + 1)
    return Storage(path.name, times_s, dict(zip(_unique(labels[1:]), values.T[1:], strict=True)), in_degrees, notes)


def read_markers(path: Path) -> Storage:
    """Its columns are "NAME x" and so on, in metres, and NaN where a marker was not seen."""
    lines = read_text(path).split("\n", 5)
    if len(lines) < 6 or not lines[3].lower().startswith("frame"):
        raise TrueTakeError(f"{path.name} has no header of five lines: choose a whole .trc file.")
    unit = dict(zip(_cells(lines[1].lower()), _cells(lines[2].lower()), strict=False)).get("units", "")
    if unit not in UNITS_M:
        raise TrueTakeError(f"{path.name} gives its unit as '{unit}': export it in m, cm or mm.")
    labels = [f"{name} {axis}" for name in _unique(filter(None, _cells(lines[3])[2:])) for axis in "xyz"]
    times_s, values = _rows(path.name, lines[5], len(labels) + 2, 1, may_end_early=True)
    return Storage(path.name, times_s, dict(zip(labels, UNITS_M[unit] * values.T[2:], strict=True)), None)


def _unique(labels: Iterable[str]) -> list[str]:
    """Old force files give both feet the same labels. The second gets "1_" before it, as OpenSim writes that now."""
    seen: Counter[str] = Counter()
    unique = []
    for label in labels:
        unique.append(f"{seen[label]}_{label}" if seen[label] else label)
        seen[label] += 1
    return unique


def _cells(line: str) -> list[str]:
    return [cell.strip(' "') for cell in line.split("\t")] if "\t" in line else line.split()


def _rows(name: str, text: str, width: int, time_column: int, *, may_end_early: bool = False) -> tuple[Floats, Floats]:
    lines = [line for line in text.replace(",", ".").split("\n") if line.strip()]
    values = np.full((len(lines), width), np.nan)
    for number, line in enumerate(lines):
        cells = _cells(line.rstrip()) if may_end_early else line.replace('"', "").split()
        if len(cells) < (time_column + 1 if may_end_early else width) or (len(cells) > width and not may_end_early):
            fault = "is cut off in" if number == len(lines) - 1 else "is damaged in"
            raise TrueTakeError(
                f"{name} {fault} row {number + 1}, which has {len(cells)} of {width} values: export it again."
            )
        try:
            values[number, : len(cells)] = [cell or "nan" for cell in cells[:width]]
        except ValueError:
            raise TrueTakeError(f"{name} has text for a number in row {number + 1}: export it again.") from None
    times_s = values[:, time_column]
    if not len(times_s) or not (np.abs(times_s) < 1e10).all() or np.any(np.diff(times_s) < 0):
        raise TrueTakeError(f"{name} has no rows, or times that run backwards: export it again.")
    values[np.abs(values) > 1e12] = np.nan
    kept = np.r_[True, np.diff(times_s) > 0]  # an integrator writes some times twice
    return times_s[kept], values[kept]
