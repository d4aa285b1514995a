"""A take as arrays with all that its file says about it, and the formats that need no Blender to be read."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from .arrays import Bools
from .config.reading import Config
from .errors import TrueTakeError
from .formats.bvh import read_bvh
from .formats.mvnx import read_mvnx
from .motion.gaps import with_gaps_held
from .motion.keys import Timeline
from .motion.motion import Motion, by_joint
from .motion.parts import Parts, find_parts
from .motion.posing import excerpt
from .motion.reference import LOOKED_AT_FRAMES, starts_with_reference_pose
from .motion.rotations import IDENTITY
from .motion.skeleton import CARRIER, Skeleton
from .motion.units import AS_GIVEN, UNKNOWN, Unit, find_unit, scaled
from .motion.upright import is_z_up

ARRAY_SUFFIXES = (".bvh", ".mvnx")
_GUESSED_UNIT_M = 0.01


class UnknownUnitError(TrueTakeError):
    """Nothing in the file tells its unit, though sensors might."""


@dataclass(frozen=True, eq=False)
class Take:
    name: str
    motion: Motion  # in metres. Joint 0 is no bone, but the object that carries the armature
    parts: Parts
    unit: Unit  # of its file
    timeline: Timeline
    reference_pose: Motion | None = None  # a frame before the first, which is kept and not corrected
    config: Config = field(default_factory=Config)  # what came with it: the up axis, or all that a .blend has stored
    holder: Any = None  # where in Blender it lives, if it came through Blender
    path: Path | None = None
    missing: Bools | None = None  # (frames, joints): where it had no values, if anywhere. `motion` holds the last ones

    def check_unit(self) -> None:
        """Refuses a take whose unit is only a guess."""
        if self.unit.origin == UNKNOWN:
            raise UnknownUnitError(
                f"{self.name} has no limbs to tell its unit by: set the unit (--unit m, cm, mm or in)."
            )

    def in_unit(self, unit: Unit) -> "Take":
        """The take as it is if its file has this unit."""
        factor = unit.length_m / self.unit.length_m
        pose = self.reference_pose and scaled(self.reference_pose, factor)
        return replace(self, motion=scaled(self.motion, factor), reference_pose=pose, unit=unit)


def read_take(
    path: Path, unit_m: float | None = None, up: str = "auto", parts: Mapping[str, str] | None = None
) -> Take:
    """A BVH or MVNX take, from frame 1 on. Where nothing tells its unit, that is guessed and marked unknown."""
    is_bvh = path.suffix.lower() == ".bvh"
    motion = _carried(
        read_bvh(path, "z" if up == "z" else "y", may_have_gaps=True) if is_bvh else read_mvnx(path).motion()
    )
    motion, missing = with_gaps_held(motion)
    found = find_parts(motion.skeleton, parts)
    if up == "auto" and is_bvh and is_z_up(motion, found):
        return read_take(path, unit_m, "z", parts)
    own = find_unit(motion.skeleton, found) or Unit(_GUESSED_UNIT_M, UNKNOWN) if is_bvh else Unit(1.0, "the file's")
    unit = own if unit_m is None else Unit(unit_m, AS_GIVEN)
    motion, first = scaled(motion, unit.length_m), int(starts_with_reference_pose(motion.quats[:LOOKED_AT_FRAMES]))
    pose, timeline = excerpt(motion, slice(1)) if first else None, Timeline(1.0 + first, motion.rate_hz)
    motion, missing = excerpt(motion, slice(first, None)), missing if missing is None else missing[first:]
    missing = missing if missing is not None and missing.any() else None
    return Take(
        path.stem, motion, found, unit, timeline, pose, Config(up="z" if up == "z" else "y"), path=path, missing=missing
    )


def _carried(motion: Motion) -> Motion:
    """Under a carrier, and with its joints in depth-first order, as an armature has them."""
    old, count = motion.skeleton, len(motion.quats)
    order = sorted(range(len(old.names)), key=old.lineage)
    places = {joint: place for place, joint in enumerate([-1, *order])}
    names, parents = (CARRIER, *(old.names[j] for j in order)), (-1, *(places[old.parents[j]] for j in order))
    heads_m, tips_m = (np.vstack([np.zeros(3), each[order]]) for each in (old.heads_m, old.tips_m))
    quats, offsets_m = by_joint(count, np.tile(IDENTITY, (len(names), 1))), by_joint(count, np.zeros((len(names), 3)))
    for joint in order:
        quats[:, places[joint]], offsets_m[:, places[joint]] = motion.quats[:, joint], motion.offsets_m[:, joint]
    return Motion(Skeleton(names, parents, heads_m, tips_m), motion.rate_hz, quats, offsets_m)
