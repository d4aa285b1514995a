"""How likely a point of the body is to bear weight, by a small network that looks half a second back and ahead.

It is given what physics makes telling: how low the point is, how fast it moves, where the centre of mass is and how
that accelerates. No cue depends on heading, on side or on the figure's size, and the same weights serve every point.
`tools/fit_contacts.py` fits them.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..motion.rotations import lengths, normalised
from ..motion.signals import blurred, smoothstep
from ..motion.sliding import sliding_max
from ..sensors.log import GRAVITY_M_S2
from .feet import LONGEST_FLIGHT_S, lower_envelope_m
from .supports import Supports
from .travel import shared_velocity_m_s
from .tremble import Tremble

WEIGHTS_FILE = Path(__file__).parents[2] / "assets" / "contact_model.npz"
RATE_HZ = 30.0  # at which the network looks at any take
SPACINGS = (1, 2, 4, 8)  # of each layer's three taps, in those frames
TURNS = 2  # of finding the contacts, and from them how the ground seems to move

_AT_REST_M_S = 0.15  # where even the first guess finds the ground this slow, a second turn changes nothing
_BLUR_S = 0.02
_PACE_S = 0.4  # over which the body's travel is averaged: about a step
_DEPTH_SHARE = 0.2  # of a speed along a plain line of sight, which counts as little as it can be trusted
_REACH_M = 0.05  # plus twice the pose's error: this far above the lowest of the body, another part may still touch
_BEHIND_M = (0.08, 0.16)  # the centre of mass behind the heels: from the most in a squat, to the least on a chair
_SEAT_M = (0.7, 0.6)  # from a standing figure's seat to a stool's
_HEIGHT_M, _SPEED_M_S, _ERROR_M = 0.05, 0.2, 0.01  # the cues are linear below these sizes, and logarithmic above


class Body(NamedTuple):
    """A take at the network's rate and an adult's size."""

    supports: Supports  # for the names alone
    points_m: Floats  # (frames, points, 3), lowered to the skin
    centre_m: Floats  # (frames, 3)
    sight: Floats  # (frames, 3)
    errors_m: Floats  # (frames, 2): of the pose and of the root


def contact_chances(body: Body, weights: Sequence[Floats] | None = None) -> Floats:
    """The (frames, points) chance that each point bears weight.

    A point that bears weight is still in truth, but the take may have it slide. So the contacts, and the velocity
    that they share, are estimated in turns.
    """
    above_m = body.points_m[..., 2] - body.points_m[..., 2].min(axis=1, keepdims=True)
    reach = np.maximum(smoothstep(above_m / (_REACH_M + 2 * body.errors_m[:, :1]), 2.0, 1.0), body.supports.is_foot)
    near = np.flatnonzero(reach.any(axis=0))
    chances = np.zeros_like(reach)
    ground_m_s = shared_velocity_m_s(body.points_m, first_guess(body), RATE_HZ)
    for turns_left in reversed(range(TURNS)):
        log_odds = outputs(cues_of(body, ground_m_s, near), weights or _weights())[-1][..., 0]
        chances[:, near] = reach[:, near] * (1 + np.tanh(log_odds / 2)) / 2
        if not turns_left or np.percentile(lengths(ground_m_s), 90) < _AT_REST_M_S:
            break
        ground_m_s = shared_velocity_m_s(body.points_m, chances, RATE_HZ)
    for seat in body.supports.by_part.get("pelvis", ()):
        chances[:, seat] = np.maximum(chances[:, seat], _is_seated(body, seat))
    return chances


def at_own_frames(values: Floats, frames: int, rate_hz: float) -> Floats:
    """Values at the network's rate, brought back to a take's own frames."""
    return _at(values, np.arange(frames) * RATE_HZ / rate_hz)


def body_of(
    supports: Supports, centre_m: Floats, tremble: Tremble, scale: float, rate_hz: float, *, is_hung: bool
) -> Body:
    """The take as the network sees it. One that `is_hung` has its pelvis fixed in space."""
    places = np.arange(max(round((len(centre_m) - 1) * RATE_HZ / rate_hz) + 1, 3)) * rate_hz / RATE_HZ

    def resampled(values: Floats) -> Floats:
        return _at(blurred(values, _BLUR_S, rate_hz), places) / scale

    points_m = resampled(supports.points_m - np.outer(supports.flesh_m, [0, 0, 1]))
    centre_m = resampled(centre_m)
    if is_hung:  # the body's height is unknown, so it is stood on its lowest point
        lowest_m = np.outer(points_m[..., 2].min(axis=1), [0, 0, 1])
        points_m -= lowest_m[:, None]
        centre_m -= lowest_m
    errors_m = resampled(np.column_stack([tremble.pose_m, tremble.root_m]))
    sight = tremble.sight[np.round(places).astype(int).clip(max=len(tremble.sight) - 1)]
    return Body(supports, points_m, centre_m, sight, errors_m)


def first_guess(body: Body) -> Floats:
    """(frames, points): the lowest points bear the weight, unless the body is in the air."""
    heights_m = body.points_m[..., 2]
    floor_m = lower_envelope_m(heights_m, LONGEST_FLIGHT_S, RATE_HZ)[:, None]
    is_lowest = smoothstep(heights_m - heights_m.min(axis=1, keepdims=True), _HEIGHT_M, 0.0)
    return is_lowest * smoothstep(heights_m - floor_m, 2 * _HEIGHT_M, 0.0)


def cues_of(body: Body, ground_m_s: Floats, points: Ints) -> Floats:
    """(frames, points, cues): what the network is told of these points, given how the ground seems to move."""
    cues = [*_height_cues(body, points), *_motion_cues(body, ground_m_s, points)]
    cues += [np.arcsinh(body.errors_m[:, [kind]] / _ERROR_M) for kind in (0, 1)]
    cues += [lengths(body.sight)[:, None], 1.0 * body.supports.is_heel[None, points]]
    return np.stack(np.broadcast_arrays(*cues), axis=-1, dtype=np.float32)


def outputs(cues: Floats, weights: Sequence[Floats]) -> list[Floats]:
    """The cues, followed by what each layer makes of them. The last is the (frames, points, 1) log odds."""
    layers = [cues]
    for spacing, matrix, bias in zip(SPACINGS, weights[:-2:2], weights[1:-2:2], strict=True):
        change = np.maximum(np.tensordot(taps(layers[-1], spacing), matrix, 1) + bias, 0)
        layers.append(change + layers[-1] if len(layers) > 1 else change)
    return [*layers, layers[-1] @ weights[-2] + weights[-1]]


def taps(values: Floats, spacing: int) -> Floats:
    """The (frames, points, channels) values so many frames earlier, now and later, side by side. The ends hold."""
    padded = np.pad(values, [(spacing, spacing), (0, 0), (0, 0)], "edge")
    return np.concatenate([padded[: len(values)], values, padded[2 * spacing :]], axis=-1)


def _is_seated(body: Body, seat: int) -> Floats:
    """(frames,): how surely there is a chair. Without one, nobody keeps a low pelvis still behind their heels."""
    points_m = blurred(body.points_m, _PACE_S / 2, RATE_HZ)
    heels_m = points_m[:, body.supports.is_heel]
    balls_m = points_m[:, body.supports.is_foot & ~body.supports.is_heel]
    ahead = normalised((balls_m - heels_m).sum(axis=1) * [1, 1, 0] + 1e-9)
    behind_m = np.einsum("fpa,fa->fp", heels_m - body.centre_m[:, None], ahead).min(axis=1)
    height_m = points_m[:, seat, 2] - points_m[..., 2].min(axis=1)
    sinking_m_s = np.abs(np.gradient(height_m)) * RATE_HZ
    return smoothstep(behind_m, *_BEHIND_M) * smoothstep(height_m, *_SEAT_M) * smoothstep(sinking_m_s, _SPEED_M_S, 0.0)


def _height_cues(body: Body, points: Ints) -> Iterator[Floats]:
    heights_m = body.points_m[:, points, 2]
    is_same_part = _is_same_part(body, points)
    own_lowest_m = _least_among(heights_m, is_same_part)
    around = 2 * round(RATE_HZ * LONGEST_FLIGHT_S / 2) + 1
    partners_m = heights_m @ (is_same_part / is_same_part.sum(axis=0))
    for above_m in (
        heights_m - lower_envelope_m(heights_m, LONGEST_FLIGHT_S, RATE_HZ)[:, None],
        heights_m - heights_m.min(axis=1, keepdims=True),
        heights_m + sliding_max(-heights_m, around),
        heights_m - partners_m,
        own_lowest_m - _least_among(heights_m, ~is_same_part),
        partners_m - _least_among(partners_m, ~is_same_part),
    ):
        yield np.arcsinh(above_m / _HEIGHT_M)


def _motion_cues(body: Body, ground_m_s: Floats, points: Ints) -> Iterator[Floats]:
    points_m = body.points_m[:, points]
    is_other_foot = ~_is_same_part(body, points) & body.supports.is_foot[points]
    own_m_s = np.gradient(points_m, axis=0) * RATE_HZ
    centre_m_s = np.gradient(body.centre_m, axis=0)[:, None] * RATE_HZ
    ground_m_s = np.pad(ground_m_s, [(0, 0), (0, 1)])[:, None]
    sight = body.sight[:, None]

    def as_seen(vectors: Floats) -> Floats:
        """The level length of vectors, in which depth counts little."""
        across = vectors - (1 - _DEPTH_SHARE) * sight * np.sum(vectors * sight, axis=-1, keepdims=True)
        return lengths(across[..., :2])

    over_ground_m_s = as_seen(own_m_s - ground_m_s)
    pace_m_s = blurred(centre_m_s - ground_m_s, _PACE_S, RATE_HZ)[..., :2]
    ahead = pace_m_s / (lengths(pace_m_s)[..., None] + _SPEED_M_S)
    for speed_m_s in (
        own_m_s[..., 2],
        as_seen(own_m_s),
        over_ground_m_s,
        lengths((own_m_s - ground_m_s)[..., :2]),
        over_ground_m_s - _least_among(over_ground_m_s, is_other_foot),
        np.sum((own_m_s - centre_m_s)[..., :2] * ahead, axis=-1),
        lengths(pace_m_s),
        lengths(ground_m_s),
        centre_m_s[..., 2],
    ):
        yield np.arcsinh(speed_m_s / _SPEED_M_S)
    from_centre_m = points_m - body.centre_m[:, None]
    aside_m = as_seen(from_centre_m)
    for apart_m in (
        aside_m,
        aside_m - _least_among(aside_m, is_other_foot),
        np.sum(from_centre_m[..., :2] * ahead, axis=-1),
    ):
        yield np.arcsinh(apart_m / _HEIGHT_M) / 2
    yield np.tanh(np.gradient(centre_m_s[..., 2], axis=0) * RATE_HZ / GRAVITY_M_S2) * 2


def _is_same_part(body: Body, points: Ints) -> Bools:
    parts = np.array(body.supports.parts)[points]
    return np.asarray(parts[:, None] == parts)


def _least_among(values: Floats, is_among: Bools) -> Floats:
    """For each point, the least of the (frames, points) values in its row of the mask. With none there, its own."""
    least = [values[:, row].min(axis=1) if row.any() else values[:, own] for own, row in enumerate(is_among)]
    return np.column_stack(least)


def _at(values: Floats, places: Floats) -> Floats:
    """The values at fractional frames, by linear interpolation."""
    places = places.clip(0, len(values) - 1)
    before = places.astype(int).clip(max=len(values) - 2)
    shares = (places - before).reshape(-1, *[1] * (values.ndim - 1))
    return np.asarray(values[before] * (1 - shares) + values[before + 1] * shares)


@cache
def _weights() -> list[Floats]:
    with np.load(WEIGHTS_FILE) as stored:
        return [stored[name] for name in stored.files]
