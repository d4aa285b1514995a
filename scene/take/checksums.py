"""Tells the keys that TrueTake left in a result from those that were set by hand.

Each data path has a checksum for every few frames, so that a short stretch of a long take is checked at little cost.
"""

import zlib
from collections.abc import Iterable, Mapping

import bpy
import numpy as np

from ...core.arrays import Floats, Ints
from ..animation import curves
from ..animation.actions import all_curves

_KEYS = "truetake_keys"  # on a result, by data path: the number of its first block, and then each block's checksum
_BLOCK_FRAMES, _MOST_BLOCKS = 16, 100_000
_WEIGHTS = np.array([2654435761, 2246822519, 3266489917, 668265263, 374761393, 40503], dtype=np.uint32)


def differ(action: bpy.types.Action, spans: Mapping[str, tuple[float, float]] | None = None) -> bool:
    """Whether its keys, or those of these spans, are other than they were marked. If they never were, they are not."""
    if not hasattr(kept := action.get(_KEYS), "keys"):
        return False
    if spans is None:
        return {name: each.to_list() for name, each in kept.items()} != _whole(action)
    return any(
        name not in kept or kept[name][first - kept[name][0] + 1 :][: len(sums)] != tuple(sums)
        for name, first, sums in _within(action, spans)
    )


def mark(action: bpy.types.Action, spans: Mapping[str, tuple[float, float]] | None = None) -> None:
    """Its keys, or those of these spans, are TrueTake's as they stand."""
    if spans is None:
        action[_KEYS] = _whole(action)
    elif hasattr(kept := action.get(_KEYS), "keys"):
        for name, first, sums in _within(action, spans):
            if name in kept and 0 < (start := first - kept[name][0] + 1) <= len(kept[name]) - len(sums):
                kept[name][start : start + len(sums)] = sums


def _whole(action: bpy.types.Action) -> dict[str, list[int]]:
    found = {}
    for path, own in _by_path(action).items():
        blocks = [int(frame // _BLOCK_FRAMES) for each in own for frame in each.range()]
        first, last = min(blocks), min(max(blocks), min(blocks) + _MOST_BLOCKS)
        found[_name(path)] = [first, *_sums(own, map(curves.shapes, own), first, last)]
    return found


def _within(action: bpy.types.Action, spans: Mapping[str, tuple[float, float]]) -> list[tuple[str, int, list[int]]]:
    found, by_path = [], _by_path(action)
    for path, span in spans.items():
        first, last = (int(frame // _BLOCK_FRAMES) for frame in span)
        keys = [curves.shapes(each, (first * _BLOCK_FRAMES, (last + 1) * _BLOCK_FRAMES)) for each in by_path[path]]
        found.append((_name(path), first, _sums(by_path[path], keys, first, last)))
    return found


def _sums(own: list[bpy.types.FCurve], keys: Iterable[Floats], first: int, last: int) -> list[int]:
    sums: Ints = np.full(last - first + 1, sum(len(each.modifiers) for each in own), dtype=np.int64)
    for curve, rows in zip(own, keys, strict=True):
        blocks = (np.floor(rows[:, 0] / _BLOCK_FRAMES).astype(int) - first).clip(0, last - first)
        weights = _WEIGHTS * np.uint32(2 * curve.array_index + 1)
        hashes = np.einsum("kc,c->k", rows.view(np.uint32), weights[: rows.shape[1]])
        sums += np.bincount(blocks, hashes, len(sums)).astype(np.int64)
    return list((sums % 2**31).tolist())


def _by_path(action: bpy.types.Action) -> dict[str, list[bpy.types.FCurve]]:
    found: dict[str, list[bpy.types.FCurve]] = {}
    for curve in all_curves(action):
        found.setdefault(curve.data_path, []).append(curve)
    return found


def _name(data_path: str) -> str:
    """A property's name has at most 63 bytes."""
    return f"{zlib.crc32(data_path.encode()):x}"
