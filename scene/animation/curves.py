"""Reads and writes F-curves in bulk."""

import ctypes
from bisect import bisect_left
from collections.abc import Callable

import bpy
import numpy as np
import scipy

from ...core.arrays import Floats
from ...core.errors import TrueTakeError

_LINEAR, _BEZIER, _ALIGNED = 1, 2, 3  # Blender's numbers, as bulk access takes no names. Unsigned bytes are fastest
_MERGED_WITHIN_FRAMES = 0.01
_ON_KEY_FRAMES = 0.005
_BULK_PAYS_FROM = 0.1  # the share of a curve's keys from which handling all beats handling each
_POINTS = ("co", "handle_left", "handle_right")


def count(curve: bpy.types.FCurve) -> int:
    """Of its keys, or of its samples."""
    return len(curve.keyframe_points) or len(curve.sampled_points)


def points(curve: bpy.types.FCurve, which: str = "co") -> Floats:
    """(keys, 2): frame and value of the keys, or of their left or right handles."""
    return _single(curve, which).astype(float)


def _single(curve: bpy.types.FCurve, which: str) -> Floats:
    own = curve.sampled_points if which == "co" and len(curve.sampled_points) else curve.keyframe_points
    flat = np.empty(2 * len(own), dtype=np.float32)
    own.foreach_get(which, flat)
    return flat.reshape(-1, 2)


def sample(curve: bpy.types.FCurve, frames: Floats, read: Callable[[bpy.types.FCurve], Floats] = points) -> Floats:
    if not curve.modifiers and len(curve.keyframe_points) == 1:
        return np.full(len(frames), curve.keyframe_points[0].co[1])
    if not curve.modifiers and len(frames) > _BULK_PAYS_FROM * count(curve):
        keys = read(curve)
        if len(keys) == len(frames) and (keys[:, 0] == frames).all():
            return keys[:, 1]
        nearest = np.searchsorted(keys[:, 0], frames - _ON_KEY_FRAMES).clip(max=len(keys) - 1)
        if np.abs(keys[nearest, 0] - frames).max() < _ON_KEY_FRAMES:
            return np.asarray(keys[nearest, 1])
        if (slopes := _cubic_slopes(curve, keys)) is not None and keys[0, 0] <= frames.min() <= frames.max() <= keys[
            -1, 0
        ]:
            return np.asarray(scipy.interpolate.CubicHermiteSpline(*keys.T, slopes)(frames))
    return np.array(list(map(curve.evaluate, frames.tolist())))


def keys_beside(curve: bpy.types.FCurve, first_frame: float, last_frame: float) -> tuple[Floats, Floats]:
    """The frame, value and slope of up to two keys before the one frame, and of up to two after the other."""
    first, last = _between(curve, first_frame, last_frame)
    before, after = (
        np.array([(*key.co, _slope(key)) for key in curve.keyframe_points[own]]).reshape(-1, 3)
        for own in (slice(max(first - 2, 0), first), slice(last, last + 2))
    )
    return before, after


def is_fitted(curve: bpy.types.FCurve) -> bool:
    """Whether it is one of the smooth ones that TrueTake writes."""
    last = curve.keyframe_points[-1] if len(curve.keyframe_points) > 1 else None
    return last is not None and last.interpolation == "BEZIER" and last.handle_left_type in ("FREE", "ALIGNED")


def shapes(curve: bpy.types.FCurve, within: tuple[float, float] | None = None) -> Floats:
    """(keys, 2 or 6) in single precision: its keys, or those from one frame up to another, and any smooth handles."""
    names, keys = _POINTS[: 3 if is_fitted(curve) else 1], curve.keyframe_points
    if within is None:
        return np.hstack([_single(curve, which) for which in names])
    first, last = (bisect_left(keys, frame, key=lambda key: key.co[0]) for frame in within)
    flat = (part for key in keys[first:last] for which in names for part in getattr(key, which)[:])
    return np.fromiter(flat, np.float32).reshape(-1, 2 * len(names))


def write_linear(curve: bpy.types.FCurve, frames: Floats, values: Floats) -> None:
    _replace_keys(curve, frames, values, _LINEAR)
    curve.id_data.update_tag()


def write_smooth(curve: bpy.types.FCurve, frames: Floats, values: Floats, slopes: Floats) -> None:
    """With handles a third of the way to each neighbour, a Bézier curve is exactly the cubic with these slopes."""
    _write_points(curve, _smooth_points(frames, values, slopes))


def splice_smooth(curve: bpy.types.FCurve, frames: Floats, values: Floats, slopes: Floats, kept: slice) -> None:
    """As `write_smooth`, for the `kept` stretch alone. The keys beside it only give its handles their length."""
    _check_values(curve, values)
    new = _smooth_points(frames, values, slopes)[:, kept]
    keys, (first, last) = curve.keyframe_points, _between(curve, new[0, 0, 0], new[0, -1, 0])
    if last - first > _BULK_PAYS_FROM * len(keys) or last == first:
        old = np.stack([points(curve, which) for which in _POINTS])
        _write_points(curve, np.concatenate([old[:, :first], new, old[:, last:]], axis=1))
    else:
        _resize(keys, first, last, new.shape[1])
        # Pairs made one at a time: thousands of lists at once would wake Python's garbage collector.
        pairs = (zip(*each.T.tolist(), strict=True) for each in new)
        for key, place, left, right in zip(keys[first : first + new.shape[1]], *pairs, strict=True):
            key.co, key.handle_left, key.handle_right = place, left, right
            if key.interpolation != "BEZIER" or key.handle_left_type != "ALIGNED" or key.handle_right_type != "ALIGNED":
                key.interpolation, key.handle_left_type, key.handle_right_type = "BEZIER", "ALIGNED", "ALIGNED"
    curve.id_data.update_tag()


def retime(
    curve: bpy.types.FCurve, old_first_frame: float, new_first_frame: float, stretch: float, *, snaps: bool = True
) -> None:
    """With `snaps`, what an importer left a hair off a whole frame lands on it."""
    if len(curve.sampled_points):
        curve.convert_to_keyframes(int(curve.range()[0]), int(curve.range()[1]) + 1)
    for which in _POINTS:
        frames, values = points(curve, which).T
        frames = new_first_frame + (frames - old_first_frame) * stretch
        whole = np.round(frames)
        _set_points(curve, which, np.where(np.abs(frames - whole) < _ON_KEY_FRAMES * snaps, whole, frames), values)
    curve.id_data.update_tag()  # or Blender goes on playing the copy that it made before


def _resize(keys: bpy.types.FCurveKeyframePoints, first: int, last: int, wanted: int) -> None:
    """Makes the stretch from `first` up to `last` this many keys long, for the caller to fill.

    Blender copies the whole curve for each key that it inserts. Keys are plain records in one array, so they are
    moved along as bytes.
    """
    tail, more = len(keys) - last, wanted - (last - first)
    if more > 0:
        keys.add(more)
    if more and tail:
        size = keys[1].as_pointer() - keys[0].as_pointer()
        ctypes.memmove(keys[last + more].as_pointer(), keys[last].as_pointer(), tail * size)
    for _ in range(-more):
        keys.remove(keys[-1], fast=True)


def _cubic_slopes(curve: bpy.types.FCurve, keys: Floats) -> Floats | None:
    """At its keys, if it is made of plain cubics as `write_smooth` leaves them. Those need no call for each frame."""
    if not is_fitted(curve):
        return None
    kinds = np.empty(len(keys), dtype=np.uint8)
    curve.keyframe_points.foreach_get("interpolation", kinds)
    left, right = (points(curve, which) - keys for which in _POINTS[1:])
    thirds, rounding = np.diff(keys[:, 0]) / 3, 2 * np.spacing(np.float32(np.abs(keys).max(axis=0)))
    if (kinds != _BEZIER).any() or np.abs([right[:-1, 0] - thirds, left[1:, 0] + thirds]).max() > rounding[0]:
        return None
    slopes = (right - left)[:, 1] / (right - left)[:, 0]
    return slopes if np.abs(right[:, 1] - slopes * right[:, 0]).max() < 2 * rounding[1] + 1e-7 else None


def _slope(key: bpy.types.Keyframe) -> float:
    across, up = key.handle_right - key.handle_left
    return float(up / across) if across else 0.0


def _between(curve: bpy.types.FCurve, first_frame: float, last_frame: float) -> tuple[int, int]:
    keys, ends = curve.keyframe_points, (first_frame - _ON_KEY_FRAMES, last_frame + _ON_KEY_FRAMES)
    first, last = (bisect_left(keys, frame, key=lambda key: key.co[0]) for frame in ends)
    return first, last


def _smooth_points(frames: Floats, values: Floats, slopes: Floats) -> Floats:
    """(key or left or right handle, keys, frame or value)."""
    steps = np.diff(frames)
    reaches = np.stack([np.zeros(len(frames)), -np.r_[steps[0], steps] / 3, np.r_[steps, steps[-1]] / 3])
    # A handle's frame is rounded first, so that its value still lies on the tangent late in a long take.
    at_frames = (frames + reaches).astype(np.float32).astype(float)
    return np.moveaxis(np.stack([at_frames, values + slopes * (at_frames - frames)]), 0, -1)


def _write_points(curve: bpy.types.FCurve, smooth: Floats) -> None:
    _replace_keys(curve, smooth[0, :, 0], smooth[0, :, 1], _BEZIER)
    for which, handles in zip(_POINTS[1:], smooth[1:], strict=True):
        curve.keyframe_points.foreach_set(f"{which}_type", np.full(len(handles), _ALIGNED, dtype=np.uint8))
        _set_points(curve, which, *handles.T)


def _check_values(curve: bpy.types.FCurve, values: Floats) -> None:
    if not (np.abs(values) < np.finfo(np.float32).max).all():
        raise TrueTakeError(f"The keys for {curve.data_path} came out as NaN: check the take and the logs for NaN.")


def _replace_keys(curve: bpy.types.FCurve, frames: Floats, values: Floats, interpolation: int) -> None:
    _check_values(curve, values)  # Blender would take either fault in silence
    if len(frames) > 1 and np.diff(frames.astype(np.float32)).min() <= _MERGED_WITHIN_FRAMES:
        raise TrueTakeError("The take's keys would lie too close for Blender to keep: raise the scene's frame rate.")
    for modifier in [each for each in curve.modifiers if each.type != "CYCLES"]:
        curve.modifiers.remove(modifier)  # the new keys already hold what it did
    curve.mute = False
    curve.keyframe_points.clear()
    curve.keyframe_points.add(len(frames))
    if interpolation != _BEZIER:  # as new keys are
        curve.keyframe_points.foreach_set("interpolation", np.full(len(frames), interpolation, dtype=np.uint8))
    _set_points(curve, "co", frames, values)


def _set_points(curve: bpy.types.FCurve, which: str, frames: Floats, values: Floats) -> None:
    curve.keyframe_points.foreach_set(which, np.stack([frames, values], axis=1, dtype=np.float32).ravel())
