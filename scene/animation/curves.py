"""Reads and writes F-curves in bulk."""

from collections.abc import Callable

import bpy
import numpy as np
import scipy

from ...core.arrays import Floats
from ...core.errors import TrueTakeError
from . import records

_BEZIER = 2  # Blender's number, as bulk access takes no names
_SMOOTH = {"interpolation": "BEZIER", "handle_left_type": "ALIGNED", "handle_right_type": "ALIGNED"}
_MERGED_WITHIN_FRAMES = 0.01
_ON_KEY_FRAMES = 0.005
_BULK_PAYS_FROM = 0.1  # the share of a curve's keys from which reading all beats evaluating each
_POINTS = ("co", "handle_left", "handle_right")


def count(curve: bpy.types.FCurve) -> int:
    """Of its keys, or of its samples."""
    return len(curve.keyframe_points) or len(curve.sampled_points)


def points(curve: bpy.types.FCurve, which: str = "co") -> Floats:
    """(keys, 2): frame and value of the keys, or of their left or right handles."""
    return _single(curve, which).astype(float)


def _single(curve: bpy.types.FCurve, which: str) -> Floats:
    if which != "co" or not len(samples := curve.sampled_points):
        return records.read(curve.keyframe_points, which)
    samples.foreach_get(which, flat := np.empty(2 * len(samples), dtype=np.float32))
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
    rows = slice(*records.places(keys, within))
    return np.hstack([records.read(keys, which, rows) for which in names])


def write_linear(curve: bpy.types.FCurve, frames: Floats, values: Floats) -> None:
    _clear_for(curve, frames, values)
    records.replace(curve.keyframe_points, 0, 0, len(frames), interpolation="LINEAR")
    records.write(curve.keyframe_points, "co", frames, values)
    curve.id_data.update_tag()


def write_smooth(curve: bpy.types.FCurve, frames: Floats, values: Floats, slopes: Floats) -> None:
    """With handles a third of the way to each neighbour, a Bézier curve is exactly the cubic with these slopes."""
    _clear_for(curve, frames, values)
    _put_smooth(curve, 0, 0, _smooth_points(frames, values, slopes))


def splice_smooth(curve: bpy.types.FCurve, frames: Floats, values: Floats, slopes: Floats, kept: slice) -> None:
    """As `write_smooth`, for the `kept` stretch alone. The keys beside it only give its handles their length."""
    _check_values(curve, values)
    new = [(own[kept], heights[kept]) for own, heights in _smooth_points(frames, values, slopes)]
    _put_smooth(curve, *_between(curve, frames[kept][0], frames[kept][-1]), new)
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
        frames = np.where(np.abs(frames - whole) < _ON_KEY_FRAMES * snaps, whole, frames)
        records.write(curve.keyframe_points, which, frames, values)
    curve.id_data.update_tag()  # or Blender goes on playing the copy that it made before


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
    first, last = records.places(curve.keyframe_points, (first_frame - _ON_KEY_FRAMES, last_frame + _ON_KEY_FRAMES))
    return first, last


def _smooth_points(frames: Floats, values: Floats, slopes: Floats) -> list[tuple[Floats, Floats]]:
    """The frames and values of the keys, of their left handles and of their right ones."""
    thirds = np.diff(frames) / 3
    reaches = np.concatenate([thirds[:1], thirds, thirds[-1:]])
    # A handle's frame is rounded first, so that its value still lies on the tangent late in a long take.
    handles = (each.astype(np.float32) for each in (frames - reaches[:-1], frames + reaches[1:]))
    return [(frames, values), *((each, values + slopes * (each - frames)) for each in handles)]


def _put_smooth(curve: bpy.types.FCurve, first: int, last: int, smooth: list[tuple[Floats, Floats]]) -> None:
    """In place of the keys from `first` up to `last`."""
    records.replace(curve.keyframe_points, first, last, len(smooth[0][0]), **_SMOOTH)
    for which, (frames, values) in zip(_POINTS, smooth, strict=True):
        records.write(curve.keyframe_points, which, frames, values, first)


def _check_values(curve: bpy.types.FCurve, values: Floats) -> None:
    if not (np.abs(values) < np.finfo(np.float32).max).all():
        raise TrueTakeError(f"The keys for {curve.data_path} came out as NaN: check the take and the logs for NaN.")


def _clear_for(curve: bpy.types.FCurve, frames: Floats, values: Floats) -> None:
    _check_values(curve, values)  # Blender would take either fault in silence
    if len(frames) > 1 and np.diff(frames.astype(np.float32)).min() <= _MERGED_WITHIN_FRAMES:
        raise TrueTakeError("The take's keys would lie too close for Blender to keep: raise the scene's frame rate.")
    for modifier in [each for each in curve.modifiers if each.type != "CYCLES"]:
        curve.modifiers.remove(modifier)  # the new keys already hold what it did
    curve.mute = False
    curve.keyframe_points.clear()
