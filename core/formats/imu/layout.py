"""What the user says about a log that does not explain itself."""

import json
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import Any

from ...errors import TrueTakeError, one_of
from ..toml_tables import check_keys, number, read_toml, typed
from ..writing import replacing
from .units import UNITS, plain_unit

LAYOUT_FILE = "truetake-layout.toml"  # used for any log beside it that cannot be read otherwise


class UnknownLayoutError(TrueTakeError):
    """The file holds a table, and a layout would make it readable."""

    def __init__(self, message: str, columns: list[str], is_log: bool) -> None:
        super().__init__(message)
        self.columns = columns
        self.is_log = is_log  # it is surely a sensor's, and only a unit or the rate is missing

    def __reduce__(self) -> tuple[Any, ...]:  # so that it can leave a worker process
        return type(self), (str(self), self.columns, self.is_log), vars(self)


@dataclass(frozen=True)
class Layout:
    """Columns go by label, or by number from 1. A unit is a name, or its size in seconds, m/s² or rad/s."""

    time: str | int | None = None
    acc: tuple[str | int, ...] = ()
    gyro: tuple[str | int, ...] = ()
    time_unit: str | float | None = None
    acc_unit: str | float | None = None
    gyro_unit: str | float | None = None
    rate_hz: float | None = None  # for a log with no times
    has_gravity: bool | None = None
    has_apple_sign: bool | None = None  # at rest its acceleration points down

    def unit_size(self, quantity: str) -> float | None:
        unit = getattr(self, f"{quantity}_unit")
        return UNITS[quantity][unit] if isinstance(unit, str) else unit


def read_layout(path: Path) -> Layout:
    return read_toml(path, parse_layout)


def parse_layout(table: dict[str, Any]) -> Layout:
    check_keys(table, [each.name for each in fields(Layout)])
    values: dict[str, Any] = {}
    for quantity, units in UNITS.items():
        if quantity in table:
            columns = [table[quantity]] if quantity == "time" else typed(table, quantity, list)
            if len(columns) != (1 if quantity == "time" else 3) or not all(
                type(each) in (str, int) for each in columns
            ):
                raise TrueTakeError(
                    f"{quantity} is {table[quantity]!r}: give a label or a number for each of its columns."
                )
            values[quantity] = columns[0] if quantity == "time" else tuple(columns)
        if isinstance(unit := table.get(key := f"{quantity}_unit"), str):
            if plain_unit(unit) not in units:
                raise TrueTakeError(f"'{unit}' is no {key}: {one_of(unit, units)}")
            values[key] = plain_unit(unit)
        elif unit is not None:
            values[key] = number(key, unit, 1e-12, 1e6)
    if "rate_hz" in table:
        values["rate_hz"] = number("rate_hz", table["rate_hz"], 1, 1e5)
    values |= {key: typed(table, key, bool) for key in ("has_gravity", "has_apple_sign") if key in table}
    return Layout(**values)


def save_layout(layout: Layout, path: Path) -> None:
    lines = [
        f"{key} = {json.dumps(value, ensure_ascii=False)}\n"
        for key, value in asdict(layout).items()
        if value not in (None, ())
    ]
    with replacing(path) as draft:
        draft.write_text("".join(lines), encoding="utf-8")
