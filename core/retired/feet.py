"""Contacts by thresholds, and a foot lock for one foot by itself."""

from collections.abc import Sequence

import numpy as np

from ..analysis.contacts import lasting
from ..analysis.feet import BALL, HEEL, Foot, velocities_m_s
from ..analysis.slip import Stance
from ..arrays import Bools, Floats
from ..motion.kinematics import Track
from ..motion.rotations import exponential, from_matrices, lengths, nearest_rotation, to_rotvecs, transposed
from ..motion.signals import bridged, smoothstep, softly_within, stretches

_FADE_HZ = 2.0
_FARTHEST_M = 0.15  # a foot that glides further is let go: it is the root that drifts
_SAME_LEVEL_M = (0.05, 0.08)  # a contact further from the floor than this is on another one


def planted(foot: Foot, contacts: Bools, rate_hz: float) -> Track:
    """The ankle's new track. A flat foot is held whole, and one on its heel or ball may still roll about that point."""
    flat, down = contacts.all(axis=1), contacts.any(axis=1)
    changes = np.zeros((len(flat), 3))
    for first, past in stretches(flat):
        rotations = foot.rotations[first:past]
        changes[first:past] = to_rotvecs(
            from_matrices(nearest_rotation(rotations.mean(axis=0)) @ transposed(rotations))
        )
    rotations = exponential(bridged(changes, flat, _FADE_HZ, rate_hz)) @ foot.rotations
    points_m = foot.points_m[:, :1] + foot.reaches_m @ transposed(rotations)
    pinned = np.where((contacts[1:] & contacts[:-1])[:, BALL] | ~contacts[1:, HEEL], BALL, HEEL)
    slips_m = np.diff(points_m, axis=0)[np.arange(len(pinned)), pinned]
    shifts_m, heights_m = np.zeros((len(flat), 3)), points_m[..., 2] - _floors_m(foot, contacts)
    for first, past in stretches(down):
        own_m: Floats = -np.cumsum(np.vstack([np.zeros(3), slips_m[first : past - 1]]), axis=0)
        own_m -= own_m.mean(axis=0)
        sunk_m = -float(np.median((heights_m[first:past] + own_m[:, 2:]).min(axis=1)))
        own_m[:, 2] += max(sunk_m, 0.0) * smoothstep(sunk_m, *_SAME_LEVEL_M[::-1])
        shifts_m[first:past] = softly_within(own_m, -_FARTHEST_M, _FARTHEST_M, _FARTHEST_M / 4)
    return Track(rotations, foot.points_m[:, HEEL] + bridged(shifts_m, down, _FADE_HZ, rate_hz))


def steadied(foot: Foot, stances: Sequence[Stance], farthest_m: float, rate_hz: float) -> Track:
    """The ankle's track with just these stances' slides taken out, by a level shift of at most `farthest_m`."""
    shifts_m, is_down = np.zeros((len(foot.points_m), 3)), np.zeros(len(foot.points_m), dtype=bool)
    for each in stances:
        shifts_m[each.frames, :2] = (each.path_m.min(axis=0) + each.path_m.max(axis=0)) / 2 - each.path_m
        is_down[each.frames] = True
    smooth_m = bridged(shifts_m, is_down, _FADE_HZ, rate_hz)
    smooth_m *= farthest_m / np.maximum(lengths(smooth_m), max(farthest_m, 1e-9))[:, None]
    return Track(foot.rotations, foot.points_m[:, HEEL] + smooth_m)


def settled(foot: Foot, support: Floats, heights_m: Floats, scale: float, rate_hz: float) -> Track:
    """As `planted`, from the (frames, 2) support of heel and ball."""
    return planted(foot, support > 0.5, rate_hz)


def find_contacts(foot: Foot, others: Sequence[Foot], rate_hz: float, speed_m_s: float) -> Bools:
    """(frames, 2): where heel and ball are slow, and near the floor or the lowest of the feet."""
    lowest_m = np.min([each.heights_m.min(axis=1) for each in (foot, *others)], axis=0)
    is_low = foot.heights_m < np.maximum(lowest_m, 0.0)[:, None] + _SAME_LEVEL_M[0]
    return lasting(is_low & (lengths(velocities_m_s(foot, rate_hz)) < speed_m_s), rate_hz)


def _floors_m(foot: Foot, contacts: Bools) -> Floats:
    """The usual height of each point when it is planted, which unlike `Foot.floor_m` no sunken contact lowers."""
    heights_m = [foot.points_m[contacts[:, point], point, 2] for point in (HEEL, BALL)]
    return np.array([np.median(each) if len(each) else foot.points_m[..., 2].min() - 1 for each in heights_m])
