"""Confines a step to some joints and a stretch of the take."""

from dataclasses import dataclass, replace
from math import inf

import numpy as np

from ..anatomy.joints import JOINTS
from ..errors import TrueTakeError
from ..motion.motion import Motion
from ..motion.parts import Parts
from ..motion.rotations import normalised
from ..motion.signals import smoothstep
from ..motion.skeleton import Skeleton

_EASE_S = 0.25
FEWEST_FRAMES = 4


@dataclass(frozen=True)
class Scope:
    joints: frozenset[str] = frozenset(JOINTS)
    start_s: float = -inf
    end_s: float = inf

    def holds(self, start_s: float, end_s: float) -> bool:
        """Whether this stretch lies wholly within the range."""
        return self.start_s <= start_s and end_s <= self.end_s

    def locked_bones(self, skeleton: Skeleton, parts: Parts) -> set[int]:
        """The bones that make up the joints which are not chosen."""
        others = [
            each
            for name, each in JOINTS.items()
            if name not in self.joints and {each.parent, each.child} <= parts.keys()
        ]
        return {
            bone
            for each in others
            for bone in set(skeleton.lineage(parts[each.child])) - set(skeleton.lineage(parts[each.parent]))
        }

    def free_bones(self, skeleton: Skeleton, parts: Parts) -> list[int]:
        """The bones of the chosen joints, with their fingers and toes. The root goes with the spine."""
        starts = {parts[each.child]: name for name, each in JOINTS.items() if each.child in parts}
        joints: list[str] = []
        for bone, parent in enumerate(skeleton.parents):
            joints.append(starts.get(bone, joints[parent] if parent >= 0 else "spine"))
        locked = self.locked_bones(skeleton, parts)
        return [bone for bone, joint in enumerate(joints) if joint in self.joints and bone not in locked]

    def frames(self, motion: Motion, step: str) -> slice:
        """The take's frames within the range."""
        first, last = np.searchsorted(motion.times_s, [self.start_s - 1e-6, self.end_s + 1e-6])
        if last - first < FEWEST_FRAMES:
            raise TrueTakeError(
                f"The {step} step has {max(last - first, 0)} frames of the take to work on: widen its range."
            )
        return slice(int(first), int(last))


EVERYTHING = Scope()


def spliced(
    motion: Motion, frames: slice, corrected: Motion, *, keeps_travel: bool = False, is_loop: bool = False
) -> Motion:
    """`corrected` in place of these frames, eased in and out within them, except at the ends of a take that is no loop.

    With `keeps_travel` a shift is not eased, and the rest of the take goes on from where it ends.
    """
    if len(corrected.quats) == len(motion.quats):
        return corrected
    times_s = corrected.times_s
    ease_s, weights = min(_EASE_S, corrected.duration_s / 2), np.ones(len(times_s))
    if frames.start > 0 or is_loop:
        weights *= smoothstep(times_s, 0, ease_s)
    if frames.stop < len(motion.quats) or is_loop:
        weights *= smoothstep(times_s[::-1], 0, ease_s)
    quats, offsets_m = motion.quats.copy(), motion.offsets_m.copy()
    changed = np.flatnonzero(np.any(corrected.quats != motion.quats[frames], axis=(0, 2)))
    old, new = motion.quats[frames, changed], corrected.quats[:, changed]
    new = new * np.where(np.sum(old * new, axis=-1, keepdims=True) < 0, -1, 1)
    quats[frames, changed] = normalised(old + weights[:, None, None] * (new - old))
    shifts_m = corrected.offsets_m - motion.offsets_m[frames]
    if keeps_travel:
        eased_start_m = shifts_m[0] * (1 - smoothstep(times_s, 0, ease_s))[:, None, None] * (frames.start > 0)
        offsets_m[frames] += shifts_m - eased_start_m
        offsets_m[frames.stop :] += shifts_m[-1]
    else:
        offsets_m[frames] += weights[:, None, None] * shifts_m
    return replace(motion, quats=quats, offsets_m=offsets_m)
