"""When each point of the body bears weight, and when a foot is planted, which is when it also stands still."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..anatomy.mass import centre_of_mass_m
from ..arrays import Bools, Floats
from ..conventions import CONTACT_SPEED_M_S
from ..motion.motion import Motion
from ..motion.parts import Parts, root_of
from ..motion.rotations import compose, lengths, small_rotvecs, transposed
from ..motion.signals import blurred, moving_mean, stretches
from .contact_model import Body, at_own_frames, body_of, contact_chances
from .feet import BALL, BLUR_S, HEEL, Foot, floor_under_m, foot_of, velocities_m_s
from .posture import body_scale, is_hung, is_lying
from .supports import NO_SUPPORTS, Supports, supports_of
from .travel import ground_velocities_m_s, shared_velocity_m_s, travel_m
from .tremble import Tremble

_SHORTEST_S = 0.08  # a sprinter's foot is down for this long
_FASTEST_FLAT_RAD_S = 0.7  # faster, the foot is pivoting or rolling on one of its points
_STRIDES_S = 3.0  # in which sway comes to nothing
_TREADMILL_M_S = 0.2  # the slowest shuffle
_LEAST_TRAVEL = 0.25  # of the ground's: no tracker misjudges a stride by more
_MOSTLY = 0.6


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
    supports: Supports = NO_SUPPORTS  # every point that can bear weight, the feet's first
    chances: Floats = field(default_factory=lambda: np.zeros((0, 0)))  # (frames, points): their `support`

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
    motion: Motion,
    parts: Parts,
    rules: ContactRules,
    start_s: float = 0.0,
    *,
    was_noisy: bool = False,  # for older callers, and of no effect
    tremble: Tremble | None = None,
    chances: Floats | None = None,
) -> Footing:
    """Finds where the body bears weight, and where its feet are planted.

    Args:
        start_s: where `motion` begins on the edits' clock.
        chances: those of `Footing`, if they were found before the take was smoothed, which blurs a brief contact away.
    """
    feet = {name: foot_of(motion, parts[name]) for name in ("foot.L", "foot.R") if name in parts}
    if not feet or len(motion.quats) < 3:
        return Footing({}, {}, {}, {}, chances=np.zeros((len(motion.quats), 0)))
    rate_hz = motion.rate_hz
    count = len(motion.quats)
    tremble = tremble or Tremble.none(count)
    scale = body_scale(motion, parts)
    root = root_of(motion.skeleton, parts)
    root_m = motion.world_at_frames([root])[root].positions_m

    floor_m, heights_m = floor_under_m(list(feet.values()), rate_hz)
    soles_m = dict(zip(feet, heights_m, strict=True))
    supports = supports_of(motion, parts, feet, soles_m, scale, float(np.median(tremble.pose_m)))
    if chances is None:
        chances = at_own_frames(contact_chances(body_for(motion, parts, supports, tremble)), count, rate_hz)
    else:
        chances = chances.copy()
    ground_m_s = shared_velocity_m_s(supports.points_m, chances, rate_hz)
    is_on_the_spot = _is_on_the_spot(root_m, ground_m_s, tremble.root_m, rate_hz)

    times_s = start_s + motion.times_s
    support, found, planted = {}, {}, {}
    for name, foot in feet.items():
        edits = [edit for edit in rules.edits if edit.foot == name]
        own = supports.by_part[name]
        found[name] = _is_planted(foot, chances[:, own], rules.speed_m_s, rate_hz) & (not is_on_the_spot)
        planted[name] = with_edits(found[name], edits, times_s)
        chances[:, own] *= with_edits(np.ones_like(found[name]), edits, times_s)
        support[name] = chances[:, own]
    return Footing(
        feet,
        support,
        found,
        planted,
        is_on_the_spot,
        is_lying(root_m, list(feet.values())),
        floor_m,
        ground_m_s,
        soles_m,
        supports,
        chances,
    )


def body_for(motion: Motion, parts: Parts, supports: Supports, tremble: Tremble) -> Body:
    """The take as the contact model is given it."""
    root = root_of(motion.skeleton, parts)
    hangs = is_hung(motion.world_at_frames([root])[root].positions_m)
    centre_m = centre_of_mass_m(motion, parts)
    return body_of(supports, centre_m, tremble, body_scale(motion, parts), motion.rate_hz, is_hung=hangs)


def _is_planted(foot: Foot, chances: Floats, speed_m_s: float, rate_hz: float) -> Bools:
    """(frames, 2): where heel and ball bear weight and are slow. A foot that turns is planted only where it pivots."""
    speeds_m_s = lengths(velocities_m_s(foot, rate_hz))
    planted = lasting((speeds_m_s < speed_m_s) & (chances > 0.5), rate_hz)
    steps_rad = small_rotvecs(compose(foot.rotations[1:], transposed(foot.rotations[:-1])))
    spins_rad_s = lengths(blurred(np.vstack([steps_rad, steps_rad[-1]]), BLUR_S, rate_hz)) * rate_hz
    pivots = (spins_rad_s > _FASTEST_FLAT_RAD_S) & planted.all(axis=1)
    planted[pivots, np.argmax(blurred(speeds_m_s, _SHORTEST_S, rate_hz), axis=1)[pivots]] = False
    return planted


def _is_on_the_spot(root_m: Floats, ground_m_s: Floats, error_m: Floats, rate_hz: float) -> bool:
    """Whether the ground mostly passes under a figure that stays, though it may sway and its root may be off."""
    frames = np.ones(len(root_m))
    travel_m_s = lengths(moving_mean(np.gradient(root_m[:, :2], axis=0) * rate_hz, frames, _STRIDES_S, rate_hz))
    passing_m_s = lengths(moving_mean(ground_m_s, frames, _STRIDES_S, rate_hz))
    is_passing = passing_m_s > np.maximum(_TREADMILL_M_S + 2 * error_m / _STRIDES_S, travel_m_s / _LEAST_TRAVEL)
    return bool(is_passing.mean() > _MOSTLY)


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


def lasting(mask: Bools, rate_hz: float) -> Bools:
    """A foot's (frames, 2) contacts, without those that are too brief to be a step."""
    kept = np.zeros_like(mask)
    for point in (HEEL, BALL):
        counts = np.diff(stretches(mask[:, point])).ravel()
        kept[mask[:, point], point] = np.repeat(counts >= max(_SHORTEST_S * rate_hz, 2), counts)
    return kept
