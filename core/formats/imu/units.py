"""The units that logs are written in, and what physics says where none is stated."""

import re
import unicodedata

import numpy as np
import scipy  # its parts load when first used, and a BVH is read before that

from ...arrays import Floats
from ...sensors.log import GRAVITY_M_S2

_DEGREE = np.pi / 180
UNITS = {
    "time": {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9},
    "acc": {"m/s2": 1.0, "g": GRAVITY_M_S2, "mg": GRAVITY_M_S2 / 1000, "mm/s2": 1e-3, "cm/s2": 1e-2, "ft/s2": 0.3048},
    "gyro": {"rad/s": 1.0, "deg/s": _DEGREE, "mdeg/s": _DEGREE / 1000, "rpm": 6 * _DEGREE},
}
_SPELLINGS = {
    **dict.fromkeys(("sec", "secs", "second", "seconds"), "s"),
    **dict.fromkeys(("msec", "millis", "millisec", "milliseconds"), "ms"),
    **dict.fromkeys(("μs", "usec", "micros", "microsec", "microseconds"), "us"),
    **dict.fromkeys(("nanos", "nanoseconds"), "ns"),
    **dict.fromkeys(("m/s/s", "ms2", "ms-2", "mps2", "m/sec2", "m/s-2"), "m/s2"),
    **dict.fromkeys(("rads", "rad/sec", "radians/s", "rads-1"), "rad/s"),
    **dict.fromkeys(("°/s", "o/s", "dps", "degs", "deg/sec", "°/sec", "degrees/s", "degrees/sec"), "deg/s"),
    **dict.fromkeys(("millig", "milli-g"), "mg"),
    "mm/s/s": "mm/s2",
    "mdps": "mdeg/s",
}
COUNTS = ("counts", "count", "raw", "lsb", "no_units", "bits")
_FASTEST_LIMB_RAD_S = 40.0  # past a 2000 deg/s gyroscope's range


def plain_unit(text: str) -> str:
    unit = re.sub(r"[\s^()*·]", "", unicodedata.normalize("NFKC", text).lower()).replace("\N{MINUS SIGN}", "-")
    return _SPELLINGS.get(unit, unit)


def quantity_of(unit: str) -> str:
    return next((quantity for quantity, units in UNITS.items() if unit in units), "")


def inferred_acc_unit(values: Floats, rate_hz: float) -> tuple[str, float] | None:
    """The unit, and its size in m/s², that makes the steady part of the readings gravity."""
    sizes, width = np.linalg.norm(values, axis=1), max(round(0.5 * rate_hz), 2)
    level = scipy.ndimage.uniform_filter1d(sizes, width)
    is_still = (scipy.ndimage.uniform_filter1d(np.abs(sizes - level), width) < 0.02 * level) & (
        level > 0.5 * np.median(sizes)
    )
    steady = float(np.median(np.linalg.norm(scipy.ndimage.uniform_filter1d(values, 3 * width, axis=0), axis=1)))
    if is_still.mean() > 0.02:
        gravity, tolerance = float(np.median(sizes[is_still])), 1.1
    elif steady > 0.55 * np.median(sizes):  # always on the move
        gravity, tolerance = steady, 1.7
    else:
        return None
    units = {name: UNITS["acc"][name] for name in ("m/s2", "g", "mg", "mm/s2")}
    if is_still.mean() > 0.02 and np.array_equal(values, np.round(values)):
        units |= {f"counts of 1/{2**bits} g": GRAVITY_M_S2 / 2**bits for bits in range(5, 16)}
    elif tolerance > 1.1:
        units = {name: units[name] for name in ("m/s2", "g")}
    misses = {name: abs(np.log(max(gravity, 1e-30) * size / GRAVITY_M_S2)) for name, size in units.items()}
    best = min(misses, key=misses.__getitem__)
    return (best, units[best]) if misses[best] < np.log(tolerance) else None


def is_plainly_gravity(values: Floats) -> bool:
    """Whether (samples, 3) readings with no label are mostly of gravity's length, in g or in m/s²."""
    sizes = np.linalg.norm(values[(np.abs(values) < 1e9).all(axis=1)], axis=1)
    return any(np.sum(np.abs(sizes / gravity - 1) < 0.1) > 0.3 * len(values) for gravity in (1.0, GRAVITY_M_S2))


def inferred_gyro_unit(values: Floats) -> tuple[str, float] | None:
    """By size alone. Syncing checks it against the take's own rotation."""
    fastest = np.abs(values).max()
    if fastest > 4500 or (fastest > 0 and np.array_equal(values, np.round(values))):
        return None
    unit = "deg/s" if fastest > _FASTEST_LIMB_RAD_S else "rad/s"
    return unit, UNITS["gyro"][unit]
