"""A take with what is known of it. Each fact is worked out when it is first asked for, and once."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, wraps
from typing import NamedTuple, TypeVar, cast

import numpy as np

from ..anatomy.frames import Anatomy, find_anatomy, hinge_axis
from ..arrays import Bools, Floats
from ..motion.motion import Motion
from ..motion.parts import Parts, limb, root_of
from ..motion.posing import excerpt
from ..motion.rotations import normalised
from ..motion.signals import smoothstep
from .contacts import ContactRules, Footing, find_footing
from .ground import Ground, ground_of
from .noise import Noise, is_smoothed_tracker, noise_of
from .posture import body_scale, is_loop
from .slip import Stance, stances_of
from .tremble import Tremble, tremble_of
from .uncertainty import Uncertainty, uncertainty_of

_Fact = TypeVar("_Fact")
_SURE_STANCE = (0.7, 1.0)  # the chance of support. With less, the foot may be brushing the floor on purpose


def fact(find: Callable[["Analysis"], _Fact]) -> Callable[["Analysis"], _Fact]:
    """Makes a step's own function of the analysis one more fact that is worked out once."""

    @wraps(find)
    def known(take: "Analysis") -> _Fact:
        if find.__name__ not in vars(take):
            vars(take)[find.__name__] = find(take)
        return cast(_Fact, vars(take)[find.__name__])

    return known


class Unsmoothed(NamedTuple):
    """What a noisy take showed before it was smoothed, and no longer does."""

    tremble: Tremble
    chances: Floats  # of its contacts

    def during(self, frames: slice) -> "Unsmoothed":
        """That of some of the frames."""
        return Unsmoothed(self.tremble.during(frames), self.chances[frames])


@dataclass(frozen=True, eq=False)
class Analysis:
    motion: Motion
    parts: Parts
    contact_rules: ContactRules = field(default_factory=ContactRules)
    start_s: float = 0.0  # where an excerpt begins in the whole take, by which edits and findings are timed
    was_noisy: bool = False  # an earlier step found it to jitter, so it is a rough capture whose feet are no surer
    missing: Bools | None = None  # (frames, joints): where the take had no values, until a step has changed it
    unsmoothed: Unsmoothed | None = None  # once a step has smoothed it

    @cached_property
    def rest_anatomy(self) -> Anatomy:
        """The segments' anatomical frames as the rig's shape alone suggests them."""
        return find_anatomy(self.motion, self.parts)

    @cached_property
    def anatomy(self) -> Anatomy:
        """The anatomical frames, with knees and elbows on the axes that they really bend about."""
        return self.rest_anatomy.with_hinges_of(self.motion)

    @cached_property
    def angles_rad(self) -> dict[str, Floats]:
        """By joint: (frames, 3) flexion, sideways and twist."""
        return self.anatomy.angles(self.motion)

    @cached_property
    def hinge_axes(self) -> dict[int, Floats]:
        """By shin or forearm: the unit axis that it bends about, in its parent bone's axes."""
        some, axes = excerpt(self.motion, slice(None, None, len(self.motion.quats) // 500 + 1)), {}
        frames = {self.parts[part]: frame for part, frame in self.anatomy.frames.items()}
        for upper, lower, end in filter(None, (limb(self.parts, k, side) for k in ("legs", "arms") for side in "LR")):
            axis = frames[upper][:, 0] if upper in frames else hinge_axis(some, (upper, lower, end))
            world, parent = some.world_at_frames([lower]), some.skeleton.parents[lower]  # it may be a twist bone
            if axis is not None:
                axes[lower] = normalised(np.einsum("fji,fj->i", world[parent].rotations, world[upper].rotations @ axis))
        return axes

    @cached_property
    def footing(self) -> Footing:
        """The feet, the floor, and when each foot bears weight and is planted, with the animator's edits."""
        chances = self.unsmoothed.chances if self.unsmoothed else None
        rules = self.contact_rules
        return find_footing(self.motion, self.parts, rules, self.start_s, tremble=self.tremble, chances=chances)

    @cached_property
    def uncertainty(self) -> Uncertainty:
        """How far its pose and its root can be trusted, by how it trembles and by how its supports slip."""
        return uncertainty_of(self.tremble, self.footing, self.root_m, self.scale, self.motion.rate_hz)

    @cached_property
    def ground(self) -> Ground:
        """The surface that it stands on: level, sloping or stepped."""
        return ground_of(self.footing, self.uncertainty, self.scale)

    @cached_property
    def stances(self) -> list[Stance]:
        """Every stretch in which a foot bears weight, with its slide, in order of time."""
        footing, rate_hz = self.footing, self.motion.rate_hz
        sure = {name: smoothstep(each, *_SURE_STANCE) for name, each in footing.support.items()}
        own = (stances_of(name, foot, sure[name], rate_hz) for name, foot in footing.feet.items())
        return sorted((each for stances in own for each in stances), key=lambda each: each.frames.start)

    @property
    def root(self) -> int:
        """The joint that carries the body: the pelvis, or else the top bone."""
        return root_of(self.motion.skeleton, self.parts)

    def part_of(self, joint: int) -> str:
        """The part that a bone belongs to, as a finger does to its hand. What carries the body is the "root"."""
        named = {each: part for part, each in self.parts.items()}
        lineage = self.motion.skeleton.lineage(joint)
        fallback = "root" if joint in self.motion.skeleton.lineage(self.root) else "body"
        return next((named[each] for each in reversed(lineage) if each in named), fallback)

    @cached_property
    def root_m(self) -> Floats:
        """(frames, 3): its path in the world."""
        return self.motion.world_at_frames([self.root])[self.root].positions_m

    @cached_property
    def resting(self) -> dict[str, Bools]:
        """By part, feet aside: the frames in which it rests on the floor."""
        footing = self.footing
        others = enumerate(footing.supports.parts)
        return {part: footing.chances[:, point] > 0.5 for point, part in others if part not in footing.feet}

    @cached_property
    def scale(self) -> float:
        """The figure's size over an adult's."""
        return body_scale(self.motion, self.parts)

    @cached_property
    def noise(self) -> Noise:
        """How much the body trembles: its parts, or where none is known, all its bones."""
        bones = self.parts.values() or range(len(self.motion.skeleton.names))
        is_coarse = not self.was_noisy and is_smoothed_tracker(self.motion, self.parts, self.scale)
        return noise_of(self.motion, bones, is_coarse=is_coarse)

    @cached_property
    def tremble(self) -> Tremble:
        """The slow errors that its jitter points to, also after that has been smoothed away."""
        if self.unsmoothed:
            return self.unsmoothed.tremble
        return tremble_of(self.noise, self.root_m, self.scale, self.motion.rate_hz)

    @cached_property
    def is_loop(self) -> bool:
        """Whether it can be played round and round."""
        return is_loop(self.motion, self.parts)

    def after(self, motion: Motion, *, is_realigned: bool = False, was_noisy: bool = False) -> "Analysis":
        """Of the take as a step left it. The frames stay, and the footing too unless the legs have moved."""
        if motion is self.motion:
            return self
        legs = motion.skeleton.with_ancestors(joint for part, joint in self.parts.items() if part.startswith("foot"))
        has_same_footing = (
            "footing" in vars(self) and not was_noisy and not motion.changed_joints(self.motion) & set(legs)
        )
        kept = ["rest_anatomy", *["anatomy"] * (not is_realigned), *["footing"] * has_same_footing]
        kept += ["angles_rad"] * ("angles_rad" in vars(self) and motion.quats is self.motion.quats and not is_realigned)
        other = replace(self, motion=motion, missing=None)
        if was_noisy:
            other = replace(other, was_noisy=True, unsmoothed=Unsmoothed(self.tremble, self.footing.chances))
        return self._sharing(kept, other)

    def afresh(self) -> "Analysis":
        """Of the take as it is now, without what it showed before it was smoothed."""
        if self.unsmoothed is None:
            return self
        return self._sharing(["rest_anatomy", "anatomy"], replace(self, unsmoothed=None))

    def during(self, frames: slice) -> "Analysis":
        """Of a stretch of the take, with the anatomical frames of the whole."""
        if frames.stop - frames.start == len(self.motion.quats):
            return self
        start_s = self.start_s + frames.start / self.motion.rate_hz
        missing = None if self.missing is None else self.missing[frames]
        unsmoothed = self.unsmoothed.during(frames) if self.unsmoothed else None
        motion = excerpt(self.motion, frames)
        piece = replace(self, motion=motion, start_s=start_s, missing=missing, unsmoothed=unsmoothed)
        return self._sharing(["rest_anatomy", "anatomy"], piece)

    def _sharing(self, facts: list[str], other: "Analysis") -> "Analysis":
        vars(other).update({name: getattr(self, name) for name in facts})
        return other
