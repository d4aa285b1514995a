"""Reads a header of one to four rows: sensors, quantities, axes and units may each have a row of their own."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import accumulate

from .labels import Label, kind_of, kind_of_file, parse_label
from .table import Table
from .units import plain_unit, quantity_of
from .vendors import Vendor, vendor_of

_RATE = re.compile(
    r"(?:update|sample|sampling|output|data|measurement)[\s_]*(?:rate|frequency)(?:\W*Hz)?\W{1,4}(\d+(?:[.,]\d+)?)",
    re.IGNORECASE,
)
_RATE_IN_TITLE = re.compile(r"(?:\b(?:at|rate|fs|odr)\b|@)\W{0,3}(\d+(?:[.,]\d+)?)\s*Hz", re.IGNORECASE)
_RATE_CELL = re.compile(r"(\d+(?:[.,]\d+)?)\s*Hz", re.IGNORECASE)
_AXES = {"x", "y", "z", "w", "s"}


@dataclass(frozen=True)
class Header:
    labels: list[Label]
    names: list[str]  # the row above the labels, which may name the sensors
    rates_hz: list[float]  # stated for each column, or 0
    text: str  # all of it, in lower case
    vendor: Vendor = field(default_factory=Vendor)

    @property
    def has_labels(self) -> bool:
        return sum(bool(label.text) for label in self.labels) > 2


def read_header(table: Table, file_name: str) -> Header:
    """What each column holds, by its label and by what is known of the program that wrote it."""
    header = _as_written(table, file_name)
    vendor, labels = vendor_of(header.text, [label.text for label in header.labels]), header.labels
    if vendor.columns and not any(label.axis for label in labels):
        labels = [parse_label(text) for text in (*vendor.columns, *[""] * len(labels))[: len(labels)]]
    return replace(header, labels=[_as_meant(label, vendor, file_name) for label in labels], vendor=vendor)


def _as_meant(label: Label, vendor: Vendor, file_name: str) -> Label:
    label = replace(label, sensor="") if vendor.is_one_sensor else label
    if label.quantity == "acc" and vendor.has_linear_gravity:
        return replace(label, variant="")
    if label.quantity == "acc" and vendor.linear and re.search(vendor.linear, f"{file_name} {label.text}".lower()):
        return replace(label, variant="linear")
    return label


def _as_written(table: Table, file_name: str) -> Header:
    width, file_kind = table.width, kind_of_file(file_name)
    rows = [(cells + [""] * width)[:width] for cells in table.above]
    text = "\n".join(" ".join(cells) for cells in table.above)
    units, rates_hz = [""] * width, [_stated_rate_hz(text)] * width
    while rows and not _labels_something(rows[-1]):
        cells = rows.pop()
        if sum(bool(quantity_of(plain_unit(cell))) for cell in cells) >= 3:
            units = cells
        elif sum(found := [bool(_RATE_CELL.fullmatch(cell)) for cell in cells]) >= 3:
            rates_hz = [
                float(cell.lower().removesuffix("hz").replace(",", ".")) if ok else 0.0
                for cell, ok in zip(cells, found, strict=True)
            ]
    if not rows:  # labels that say nothing are still what the user maps columns by
        last = (table.above[-1] + [""] * width)[:width] if table.above and len(table.above[-1]) > 2 else [""] * width
        return Header([parse_label(cell) for cell in last], [""] * width, rates_hz, text.lower())
    texts = rows.pop()
    if (
        rows
        and sum(cell.lower() in _AXES for cell in texts) >= 3
        and any(kind_of(cell)[0] in ("acc", "gyro", "quat") for cell in rows[-1][1:])
    ):
        groups: Iterable[str] = accumulate(rows.pop(), lambda before, cell: cell or before)
        texts = [f"{group} {cell}".strip() for group, cell in zip(groups, texts, strict=True)]
    labels = [parse_label(cell, unit, file_kind) for cell, unit in zip(texts, units, strict=True)]
    rates_hz = [label.rate_hz or rate_hz for label, rate_hz in zip(labels, rates_hz, strict=True)]
    rows = [cells for cells in rows if not cells[0].lower().startswith("sensor mode")]  # Delsys
    return Header(labels, rows[-1] if rows else [""] * width, rates_hz, text.lower())


def _labels_something(cells: list[str]) -> bool:
    return sum(bool(parse_label(cell, file_kind=("acc", "")).axis) for cell in cells) >= 3


def _stated_rate_hz(text: str) -> float:
    stated = _RATE.search(text) or re.search(r"^devices\s*\n(\d+(?:[.,]\d+)?)\s*$", text, re.IGNORECASE | re.MULTILINE)
    stated = stated or _RATE_IN_TITLE.search(re.sub(r"(?i)(filter(ed)?|pass|off) at", "", text))
    return float(stated[1].replace(",", ".")) if stated else 0.0
