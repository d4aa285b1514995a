"""One pose at a time from some joints' turns in the world, with no loop over the joints."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ..analysis.feet import foot_of
from ..anatomy.swing_twist import Z
from ..arrays import Floats
from ..motion.motion import Motion
from ..motion.parts import Parts
from ..motion.rotations import about, apply, exponential, from_matrices, to_rotvecs, transposed


class Puppet:
    """Every joint turns away from the base pose as its leader does: itself, or the nearest above it that is turned."""

    def __init__(self, base: Motion, parts: Parts, joints: Sequence[int], standing: Motion | None = None) -> None:
        """The floor is under the feet of `standing`, as a live stream cannot look ahead for it."""
        skeleton, count = base.skeleton, len(base.skeleton.names)
        world = base.world_at_frames(range(count))
        self._base = np.array([*(world[joint].rotations[0] for joint in range(count)), np.eye(3)])  # -1 is the world
        self._joints, self._parents, self._offsets_m = list(joints), np.array(skeleton.parents), base.offsets_m[0]
        self._lineages = np.array([np.isin(range(count), skeleton.lineage(joint)) for joint in range(count)], float)
        self._pelvis = root_of(parts)
        self._shifting = skeleton.shifting_joint(self._pelvis)
        self._guides = [] if self._pelvis in joints else _guides(parts, joints)
        self._left = np.array([1.0, 0.0, 0.0])
        if {"thigh.L", "thigh.R"} <= parts.keys():
            self._left = world[parts["thigh.L"]].positions_m[0] - world[parts["thigh.R"]].positions_m[0]
        turned = {*joints, *([self._pelvis] if self._guides else [])}
        spine = np.array(_spine(base, parts, turned)).reshape(-1, 4)
        self._spine, self._shares = spine[:, :3].astype(int).T, spine[:, 3:]
        turned |= set(self._spine[0].tolist())
        self._leaders = np.array([*(max(turned & set(skeleton.lineage(j)), default=-1) for j in range(count)), -1])
        self._feet = [parts[name] for name in ("foot.L", "foot.R") if name in parts and "pelvis" in parts]
        feet = [foot_of(standing or base, joint) for joint in self._feet]
        self._reaches_m = np.array([foot.reaches_m for foot in feet])
        self._soles_m = np.min([foot.floor_m for foot in feet], axis=0) if feet else 0.0

    def pose(self, turns: Floats, root_m: Floats | None = None) -> tuple[Floats, Floats]:
        """Each joint's quaternion and offset. With no place for the root, the lowest foot stays on the floor."""
        changes = np.tile(np.eye(3), (len(self._base), 1, 1))
        changes[self._joints] = turns @ transposed(self._base[self._joints])
        if self._guides:
            left = changes[self._guides].mean(axis=0) @ self._left
            changes[self._pelvis] = about(Z, np.arctan2(left[1], left[0]) - np.arctan2(self._left[1], self._left[0]))
        if len(self._shares):
            bones, tops, ends = self._spine
            bends = to_rotvecs(from_matrices(changes[ends] @ transposed(changes[tops])))
            changes[bones] = exponential(bends * self._shares) @ changes[tops]
        world = changes[self._leaders] @ self._base
        above, offsets_m = world[self._parents], self._offsets_m.copy()
        heads_m = self._lineages @ apply(above, offsets_m)
        if root_m is not None:
            offsets_m[self._shifting] += (root_m - heads_m[self._pelvis]) @ above[self._shifting]
        elif self._feet:
            heights_m = heads_m[self._feet, 2:] + apply(self._reaches_m, world[self._feet, 2]) - self._soles_m
            offsets_m[self._shifting] -= heights_m.min() * above[self._shifting, 2]
        return from_matrices(transposed(above) @ world[:-1]), offsets_m


def root_of(parts: Parts) -> int:
    """The joint whose place stands for the body's. Joint 0 carries the bones."""
    return parts.get("pelvis", 1)


def _guides(parts: Parts, joints: Sequence[int]) -> list[int]:
    """A pelvis with no sensor faces as these do."""
    thighs, chest = (
        [parts[n] for n in names if parts.get(n) in joints] for names in (("thigh.L", "thigh.R"), ["chest"])
    )
    return (thighs or chest) if "pelvis" in parts else []


def _spine(base: Motion, parts: Parts, turned: set[int]) -> list[tuple[int, int, int, float]]:
    """Each bone between two turned parts of the trunk, those two, and its share of their bend."""
    fixed = turned.union(base.skeleton.with_ancestors(j for name, j in parts.items() if name.startswith("thigh")))
    rows = []
    for top, end in pairwise(parts[name] for name in ("pelvis", "chest", "head") if parts.get(name) in turned):
        if top in (lineage := base.skeleton.lineage(end)):
            bones = [bone for bone in lineage if bone > top and bone not in fixed]
            rows += [(bone, top, end, place / (len(bones) + 1)) for place, bone in enumerate(bones, 1)]
    return rows
