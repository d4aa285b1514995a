"""Reads and writes an F-curve's keys where Blender holds them: as plain records of one size, in one array.

`foreach_get` makes a call for each key, and inserting one copies the whole curve. These arrays show Blender's own
memory, so none may outlive a change in the number of keys.
"""

import ctypes
from bisect import bisect_left
from collections.abc import Sequence
from types import SimpleNamespace
from typing import TypeAlias

import bpy
import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Floats

_Keys: TypeAlias = bpy.types.FCurveKeyframePoints
_FIRST_FLOATS = {"handle_left": 0, "co": 3, "handle_right": 6}  # of a record, which is a BezTriple


def read(keys: _Keys, which: str, rows: slice = slice(None)) -> Floats:
    """(rows, 2) in single precision: frame and value of the keys ("co"), or of their left or right handles."""
    if (pairs := _pairs(keys, which, -1)) is None:
        keys.foreach_get(which, (pairs := np.empty(len(keys), dtype=np.complex64)).view(np.float32))
    return pairs[rows].copy().view(np.float32).reshape(-1, 2)


def places(keys: _Keys, frames: Sequence[float]) -> list[int]:
    """For each frame, how many keys lie before it."""
    pairs = _pairs(keys, "co", -1)
    own = read(keys, "co")[:, 0] if pairs is None else pairs.real
    return [bisect_left(own, frame, key=float) for frame in frames]


def write(keys: _Keys, which: str, frames: Floats, values: Floats, first: int = 0) -> None:
    """The reverse of `read`, from the `first` key on."""
    if not len(frames):
        return
    setattr(keys[last := first + len(frames) - 1], which, (frames[-1], values[-1]))
    in_place = _pairs(keys, which, last)
    pairs = read(keys, which).view(np.complex64)[:, 0] if in_place is None else in_place
    pairs.real[first : last + 1], pairs.imag[first : last + 1] = frames, values
    if in_place is None:
        keys.foreach_set(which, pairs.view(np.float32))


def replace(keys: _Keys, first: int, last: int, count: int, **settings: str) -> None:
    """Puts `count` keys with these settings in place of those from `first` up to `last`, for the caller to `write`."""
    tail, more = len(keys) - last, count - (last - first)
    if more > 0:
        keys.add(more)
    if more and tail:
        records = _records(keys)
        ctypes.memmove(records[last + more].ctypes.data, records[last].ctypes.data, records[:tail].nbytes)
    for _ in range(-more):
        keys.remove(keys[-1], fast=True)
    for name, value in settings.items():
        setattr(keys[first], name, value)
    if count > 1:
        records = _records(keys)
        records[first + 1 : first + count] = records[first].copy()


def _records(keys: _Keys) -> NDArray[np.uint8]:
    """(keys, bytes), of at least two keys."""
    size = keys[1].as_pointer() - (start := keys[0].as_pointer())
    layout = {"data": (start, False), "shape": (len(keys), size), "typestr": "|u1", "version": 3}
    return np.asarray(SimpleNamespace(__array_interface__=layout))


def _pairs(keys: _Keys, which: str, tried: int) -> NDArray[np.complex64] | None:
    """Each frame and value as one number, which numpy copies fastest. None if the `tried` key lies elsewhere."""
    if len(keys) < 2:
        return None
    pairs = _records(keys)[:, 4 * _FIRST_FLOATS[which] :][:, :8].view(np.complex64)[:, 0]
    return pairs if pairs[tried] == complex(*getattr(keys[tried], which)) else None
