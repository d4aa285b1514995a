"""Rows of numbers under some lines of text, with whichever separator and decimal mark."""

import csv
import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from ...arrays import Floats
from ...conventions import MOST_SAMPLES
from ...errors import TrueTakeError
from ..numbers import read_rows
from ..sizes import MOST_COLUMNS

CLOCK_TIME = re.compile(r"(?<![\d:])(?:(\d{1,2}):)?(\d{1,2}):(\d{1,2})(?:([.,:])(\d+))?(?![\d:])")
_DECORATED = re.compile(r"[-+\N{MINUS SIGN}]?\d[\d.,'\N{RIGHT SINGLE QUOTATION MARK}\s]*(?:[^\W\d]|[°%])?[\w/^²°]{0,6}")
_SEPARATORS = ("\t", ";", "|", ",", " ")  # a comma may be a decimal mark, so it comes after the others
_LOOKED_AT_LINES = 400
_CHUNK_ROWS = 20_000


@dataclass(frozen=True)
class Table:
    above: list[list[str]]  # the cells of the lines above the numbers
    rows: list[str]
    separator: str
    is_cut_off: bool  # a last row that was shorter than the one before has been left out
    _parsed: dict[int, Floats] = field(default_factory=dict, init=False, repr=False)

    @property
    def width(self) -> int:
        return max(len(_split(row, self.separator)) for row in self.rows[:20])

    def texts(self, column: int, count: int | None = None) -> list[str]:
        return [
            cells[column] if column < len(cells) else ""
            for cells in (_split(row, self.separator) for row in self.rows[:count])
        ]

    def numbers(self, columns: Sequence[int]) -> Floats:
        """(rows, columns), with NaN for a cell that is empty and infinity for one that holds text."""
        self.parse(columns)
        return np.array([self._parsed[column] for column in columns]).T  # column by column, which is checked fastest

    def parse(self, columns: Sequence[int]) -> None:
        """Each pass over the text is slow, so it pays to name all the columns that will be wanted at once."""
        if new := sorted(set(columns) - self._parsed.keys()):
            chunks = [
                self._chunk(self.rows[at : at + _CHUNK_ROWS], new) for at in range(0, len(self.rows), _CHUNK_ROWS)
            ]
            self._parsed.update(zip(new, np.vstack(chunks).T, strict=True))

    def _chunk(self, rows: list[str], columns: Sequence[int]) -> Floats:
        if '"' not in "".join(rows):
            pointed = rows if self.separator == "," else [row.replace(",", ".") for row in rows]
            with suppress(ValueError):  # some cell is no plain number, so take the slow way
                values = read_rows(pointed, self.separator.strip(" ") or None, columns)
                if len(values) == len(rows):
                    return values
        split = (_split(row, self.separator) for row in rows)
        return np.array(
            [[_number(cells[column]) if column < len(cells) else math.nan for column in columns] for cells in split]
        )


def find_table(text: str, name: str) -> Table | None:
    if text.count("\n") > MOST_SAMPLES:
        raise TrueTakeError(f"{name} has more than {MOST_SAMPLES:,} rows: split the recording.")
    lines = [line for line in text.split("\n") if line.lstrip(' \t;,|"')]
    if any(_is_too_wide(line) for line in lines[:_LOOKED_AT_LINES]):
        raise TrueTakeError(f"{name} has more than {MOST_COLUMNS} columns: export fewer sensors to a file.")
    for separator in _SEPARATORS:
        cells = [_split(line, separator) for line in lines[:_LOOKED_AT_LINES]]
        is_data = [_is_data(row) for row in cells]
        if sum(is_data) and sum(is_data[is_data.index(True) :]) > (len(cells) - is_data.index(True)) / 2:
            # A lone line of numbers above the header, such as sample rates, is not the table's start.
            first = next((k for k in range(len(cells) - 1) if is_data[k] and is_data[k + 1]), is_data.index(True))
            while first > 1 and _is_data(cells[first - 1], least_share=0.3):
                first -= 1
            rows = lines[first:]
            is_cut_off = len(rows) > 1 and len(_split(rows[-1], separator)) < len(_split(rows[-2], separator))
            return Table(cells[:first], rows[:-1] if is_cut_off else rows, separator, is_cut_off)
    _check_plain(lines[:_LOOKED_AT_LINES], name)
    return None


def decorated_number(cells: Iterable[str]) -> str | None:
    """The first cell that is a number but for a thousands separator or a unit."""
    return next((cell for cell in cells if _DECORATED.fullmatch(cell) and math.isinf(_number(cell))), None)


def not_plain(cell: str, name: str) -> TrueTakeError:
    """The refusal of a file for such a cell."""
    return TrueTakeError(
        f"{name} has numbers such as '{cell}': save them as plain numbers, with no thousands separators or units."
    )


def _check_plain(lines: list[str], name: str) -> None:
    for separator in _SEPARATORS[:-1]:
        rows = [_split(line, separator) for line in lines]
        cells = [cell for row in rows if len(row) > 2 and (cell := decorated_number(row))]
        if len(cells) > max(len(rows) / 2, 2):
            raise not_plain(cells[0], name)


def _is_too_wide(line: str) -> bool:
    """Decimal commas are not counted where another separator is used."""
    counts = [*(line.count(each) for each in _SEPARATORS[:-1]), len(line.split()) - 1]
    return len(line) > 400 * MOST_COLUMNS or next((count for count in counts if count > 2), 0) >= MOST_COLUMNS


def _is_data(cells: list[str], least_share: float = 0.6) -> bool:
    filled = [cell for cell in cells if cell]
    count = sum(
        math.isfinite(_number(cell)) or cell.lower() == "nan" or bool(CLOCK_TIME.fullmatch(cell)) for cell in filled
    )
    return count >= 3 and count >= least_share * len(filled)


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return line.split()
    quoted = '"' in line and len(line) < csv.field_size_limit()
    cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True)) if quoted else line.split(separator)
    return [cell.strip() for cell in cells]


def _number(cell: str) -> float:
    try:
        return float(cell.replace(",", ".").replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        return math.inf if cell else math.nan
