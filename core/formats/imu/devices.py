"""Tells apart the devices whose rows share one table."""

from collections import Counter
from dataclasses import replace

import numpy as np

from ...arrays import Floats
from ...errors import TrueTakeError
from .header import Header
from .labels import words_of
from .table import Table

_NAMING_WORDS = {"device", "address", "addr", "mac", "sensor", "imu", "node", "serial", "tracker", "id", "name"}
_MOST_DEVICES, _FEWEST_ROWS, _LOOKED_AT_ROWS = 64, 8, 2000
_ZIGZAG, _APART_M_S2 = 4.0, 0.5


def tables_by_device(table: Table, header: Header) -> dict[str, Table]:
    """The rows of each device under its name, or the whole table under none."""
    for column, label in enumerate(header.labels):
        if label.axis or label.quantity == "time" or not _NAMING_WORDS & set(words_of(label.text)):
            continue
        if len(set(table.texts(column, _LOOKED_AT_ROWS))) > _MOST_DEVICES:
            continue
        names = table.texts(column)
        devices = [name for name, count in Counter(names).items() if name and count >= _FEWEST_ROWS]
        if 1 < len(devices) <= _MOST_DEVICES:
            return {
                device: replace(table, rows=[r for r, n in zip(table.rows, names, strict=True) if n == device])
                for device in devices
            }
    return {"": table}


def check_one_device(acc_m_s2: Floats, name: str) -> None:
    """Refuses readings that are far nearer to those a few rows on than to the next, as several devices' are."""
    values = acc_m_s2[:_LOOKED_AT_ROWS]
    if len(values) < 10 * _FEWEST_ROWS:
        return
    steps = [np.median(np.linalg.norm(values[lag:] - values[:-lag], axis=1)) for lag in (1, 2, 3, 4)]
    if steps[0] > max(_APART_M_S2, _ZIGZAG * min(steps[1:])):
        raise TrueTakeError(
            f"The rows of {name} take turns between several devices, and no column says whose each is: "
            "export each device to its own file, or add a column called 'device'."
        )
