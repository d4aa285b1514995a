"""Gathers a table's columns into the x, y and z of each quantity of each sensor."""

from dataclasses import dataclass, field

import numpy as np

from ...errors import TrueTakeError, one_of
from .header import Header
from .layout import Layout
from .table import CLOCK_TIME, Table
from .units import is_plainly_gravity

_AXES = {
    "acc": list("xyz"),
    "gravity": list("xyz"),
    "gyro": list("xyz"),
    "quat": list("wxyz"),
    "matrix": [row + column for row in "123" for column in "123"],
}


@dataclass
class Group:
    sensor: str
    quantity: str
    variant: str = ""
    by_axis: dict[str, int] = field(default_factory=dict)

    @property
    def columns(self) -> list[int]:
        return [self.by_axis[axis] for axis in _AXES[self.quantity]]


def find_groups(table: Table, header: Header, layout: Layout, name: str) -> list[Group]:
    if layout.acc:
        mapped = {"acc": layout.acc, "gyro": layout.gyro}
        return [
            Group("", q, "", {a: column_of(each, header, name) for a, each in zip("xyz", given, strict=True)})
            for q, given in mapped.items()
            if given
        ]
    if not header.has_labels:
        return _unlabelled_groups(table, layout)
    sensors: list[dict[tuple[str, str], Group]] = []
    latest: dict[str, dict[tuple[str, str], Group]] = {}
    for column, label in ((column, label) for column, label in enumerate(header.labels) if label.axis):
        kind = (label.quantity, label.variant if label.quantity == "acc" or label.variant == "uncalibrated" else "")
        groups = latest.get(label.sensor)
        is_full = groups is not None and kind in groups and len(groups[kind].by_axis) == len(_AXES[label.quantity])
        if is_full and header.vendor.is_one_sensor:
            continue
        if groups is None or is_full:
            groups = latest[label.sensor] = {}  # the same label again is the next sensor
            sensors.append(groups)
        groups.setdefault(kind, Group(label.sensor, *kind)).by_axis[label.axis] = column
    _name_sensors(sensors, header)
    found = [group for groups in sensors for group in groups.values()]
    for group in found:
        if len(group.by_axis) < 3 and group.quantity in ("acc", "gyro"):
            labels = ", ".join(header.labels[column].text for column in group.by_axis.values())
            raise TrueTakeError(f"{name} has only the columns {labels}: keep exactly one each for x, y and z.")
    return [group for group in found if len(group.by_axis) == len(_AXES[group.quantity])]


def _unlabelled_groups(table: Table, layout: Layout) -> list[Group]:
    """With no header, a time may come first. Three columns that show gravity are the accelerometer's."""
    filled = [column for column in range(table.width) if any(table.texts(column, 20))]
    first = 0 if layout.rate_hz and len(filled) in (3, 6) else 1
    if len(filled) - first not in (3, 6) or (first and filled[0]):
        return []
    triples = [dict(zip("xyz", filled[at : at + 3], strict=True)) for at in range(first, len(filled), 3)]
    if not CLOCK_TIME.search(table.texts(0, 1)[0]):  # which is Axivity's, with the accelerometer first
        readings = [table.numbers(list(each.values())) for each in triples]
        has_gravity = [is_plainly_gravity(each) for each in readings]
        if sum(has_gravity) != 1 or (first and np.mean(np.diff(table.numbers([0])[:, 0]) >= 0) < 0.9):
            return []
        triples = triples if has_gravity[0] else triples[::-1]
    return [Group("", quantity, "", each) for quantity, each in zip(("acc", "gyro"), triples, strict=False)]


def column_of(wanted: str | int, header: Header, name: str) -> int:
    texts = [label.text for label in header.labels]
    if isinstance(wanted, int):
        if not 1 <= wanted <= len(texts):
            raise TrueTakeError(f"{name} has no column {wanted}: use 1 to {len(texts)} in its layout.")
        return wanted - 1
    lowered = [text.lower() for text in texts]
    if wanted.strip().lower() not in lowered:
        raise TrueTakeError(f"{name} has no column '{wanted}': {one_of(wanted, filter(None, texts))}")
    return lowered.index(wanted.strip().lower())


def _name_sensors(sensors: list[dict[tuple[str, str], Group]], header: Header) -> None:
    names: list[str] = []
    for number, groups in enumerate(sensors, 1):
        columns = [column for group in groups.values() for column in group.by_axis.values()]
        above = [cell for cell in header.names[max(min(columns) - 1, 0) : max(columns) + 1] if cell and "=" not in cell]
        name = (
            next(iter(groups.values())).sensor
            or next((cell for cell in above if not cell.isdigit()), "")
            or f"sensor {number}"
        )
        names.append(f"{name} {number}" if name in names else name)
        for group in groups.values():
            group.sensor = names[-1] if len(sensors) > 1 else ""
