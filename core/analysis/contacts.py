"""The one contact model. A point bears weight where it is lowest, and is planted where it also stands still."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats
from ..conventions import CONTACT_SPEED_M_S
from ..motion.motion import Motion
from ..motion.parts import Parts, root_of
from ..motion.rotations import compose, small_rotvecs, transposed
from ..motion.signals import blurred, stretches
from .bearing import bearing_of, noisy_bearing_of
from .feet import BALL, BLUR_S, HEEL, Foot, floor_under_m, foot_of, velocities_m_s
from .travel import ground_velocities_m_s, travel_m

_NEAR_FLOOR_M = 0.05
_SHORTEST_S, _SHORTEST_ALOFT_S = 0.08, 0.25  # off the floor, as on a stair, it must outlast the top of a jump
_FASTEST_FLAT_RAD_S = 0.7  # faster, the foot is pivoting or rolling on one of its points
_ON_THE_SPOT_M, _TREADMILL_M_S, _SLOW_TREADMILL_M_S = 0.3, 0.4, 0.15  # the slow one must keep its direction


@dataclass(frozen=True)
class ContactEdit:
    """The animator's word that a foot is planted, or free, between two times."""

    foot: str
    start_s: float
    end_s: float
    planted: bool = True


class ContactRules(NamedTuple):
    speed_m_s: float = CONTACT_SPEED_M_S  # a planted point is slower
    edits: Sequence[ContactEdit] = ()


@dataclass(frozen=True, eq=False)
class Footing:
    """How a take stands on the ground. The mappings are by foot, and their arrays (frames, heel or ball)."""

    feet: Mapping[str, Foot]
    support: Mapping[str, Floats]  # from 0 to 1: how surely the point bears weight, whether it slides or not
    found: Mapping[str, Bools]  # where it is planted, before the animator's edits
    planted: Mapping[str, Bools]
    is_on_the_spot: bool = False  # the ground passes under the figure, as on a treadmill
    is_lying: bool = False  # it never stands
    floor_m: Floats = field(default_factory=lambda: np.zeros(0))  # (frames,): the level that a ball comes down to
    ground_m_s: Floats = field(default_factory=lambda: np.zeros((0, 2)))  # how all that bears weight slides
    soles_m: Mapping[str, Floats] = field(default_factory=dict)  # the height of the sole under heel and ball

    @property
    def bearing(self) -> Floats:
        """(frames,): how surely any foot bears weight."""
        return np.asarray(np.hstack([*self.support.values()]).max(axis=1))

    def missing_travel_m(self, rate_hz: float) -> Floats:
        """(frames, 3): what must be added to the root for the feet that bear weight not to slide."""
        points_m, support = (
            np.hstack([foot.points_m for foot in self.feet.values()]),
            np.hstack([*self.support.values()]),
        )
        return travel_m(ground_velocities_m_s(points_m, support, rate_hz), rate_hz)


def find_footing(
    motion: Motion, parts: Parts, rules: ContactRules, start_s: float = 0.0, *, was_noisy: bool = False
) -> Footing:
    """Where each foot bears weight and is planted. `start_s` is where `motion` begins on the edits' clock."""
    feet = {name: foot_of(motion, parts[name]) for name in ("foot.L", "foot.R") if name in parts}
    if not feet or len(motion.quats) < 3:
        return Footing({}, {}, {}, {})
    rate_hz, times_s, both = motion.rate_hz, start_s + motion.times_s, list(feet.values())
    root = root_of(motion.skeleton, parts)
    root_m = motion.world_at_frames([root])[root].positions_m
    legs_m = np.array([root_m - foot.points_m[:, HEEL] for foot in both])
    is_lying = np.percentile((legs_m[..., 2] / np.linalg.norm(legs_m, axis=-1).clip(1e-9)).max(axis=0), 95) < 0.6
    floor_m, soles_m = floor_under_m(both, rate_hz)
    if was_noisy:
        weights, ground_m_s = noisy_bearing_of(both, np.hstack(soles_m), floor_m, root_m, rate_hz)
    else:
        weights, ground_m_s = bearing_of(both, np.hstack(soles_m) - floor_m[:, None], rate_hz)
    is_on_the_spot = np.ptp(root_m[:, :2], axis=0).max() < _ON_THE_SPOT_M and (
        np.median(np.linalg.norm(ground_m_s, axis=1)) > _TREADMILL_M_S
        or np.linalg.norm(np.median(ground_m_s, axis=0)) > _SLOW_TREADMILL_M_S
    )
    support, found, planted = {}, {}, {}
    for name, own_weights in zip(feet, np.hsplit(weights, len(feet)), strict=True):
        edits = [edit for edit in rules.edits if edit.foot == name]
        found[name] = find_contacts(feet[name], both, rate_hz, rules.speed_m_s) & (not is_on_the_spot)
        planted[name] = with_edits(found[name], edits, times_s)
        support[name] = own_weights * with_edits(np.ones_like(found[name]), edits, times_s)
    postures = (bool(is_on_the_spot), bool(is_lying))
    return Footing(feet, support, found, planted, *postures, floor_m, ground_m_s, dict(zip(feet, soles_m, strict=True)))


def find_contacts(foot: Foot, others: Sequence[Foot], rate_hz: float, speed_m_s: float) -> Bools:
    """(frames, 2): where heel and ball are planted, which is slow and either near the floor or lowest for a while."""
    speeds_m_s, heights_m = np.linalg.norm(velocities_m_s(foot, rate_hz), axis=-1), foot.heights_m
    lowest_m = np.min([each.heights_m.min(axis=1) for each in (foot, *others)], axis=0)
    slow = speeds_m_s < speed_m_s
    contacts = _lasting(slow & (heights_m < _NEAR_FLOOR_M), _SHORTEST_S * rate_hz)
    contacts |= _lasting(slow & (heights_m < lowest_m[:, None] + _NEAR_FLOOR_M), _SHORTEST_ALOFT_S * rate_hz)
    steps_rad = small_rotvecs(compose(foot.rotations[1:], transposed(foot.rotations[:-1])))
    spins_rad_s = np.linalg.norm(blurred(np.vstack([steps_rad, steps_rad[-1]]), BLUR_S, rate_hz), axis=1) * rate_hz
    pivoting = (spins_rad_s > _FASTEST_FLAT_RAD_S) & contacts.all(axis=1)
    contacts[pivoting, np.argmax(blurred(speeds_m_s, _SHORTEST_S, rate_hz), axis=1)[pivoting]] = False
    return contacts


def with_edits(contacts: Bools, edits: Sequence[ContactEdit], times_s: Floats) -> Bools:
    """One foot's contacts under the animator's edits. A foot that is planted by hand stands on its ball."""
    contacts = contacts.copy()
    for edit in sorted(edits, key=lambda each: each.planted):
        inside = (times_s > edit.start_s - 1e-4) & (times_s < edit.end_s + 1e-4)
        if edit.planted:
            contacts[inside & ~contacts.any(axis=1), BALL] = True
        else:
            contacts[inside] = False
    return contacts


def slide_m(foot: Foot, contacts: Bools) -> float:
    """How far the foot's planted points travel over the ground in all. Where both are planted, their mean."""
    held = contacts[1:] & contacts[:-1]
    steps_m = np.linalg.norm(np.diff(foot.points_m[..., :2], axis=0), axis=-1)
    return float(np.sum(np.sum(steps_m * held, axis=1) / np.maximum(held.sum(axis=1), 1)))


def _lasting(mask: Bools, fewest_frames: float) -> Bools:
    kept = np.zeros_like(mask)
    for point in (HEEL, BALL):
        counts = np.diff(stretches(mask[:, point])).ravel()
        kept[mask[:, point], point] = np.repeat(counts >= max(fewest_frames, 2), counts)
    return kept
