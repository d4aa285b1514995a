"""Finds the parts of the body among a rig's bones."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from ..conventions import PARTS
from ..errors import TrueTakeError, one_of
from .shape import parts_by_shape
from .skeleton import CARRIER, Skeleton

Parts = Mapping[str, int]

_LIMBS = {"legs": ("thigh", "shin", "foot"), "arms": ("upper_arm", "forearm", "hand")}
_SIDES = {"l": "L", "left": "L", "r": "R", "right": "R"}
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+")


def find_parts(skeleton: Skeleton, chosen: Mapping[str, str] | None = None) -> dict[str, int]:
    """Part to joint, for the parts that the rig has. `chosen` maps parts to bone names and wins."""
    names = _bone_names()
    spellings = [_spellings(name) for name in skeleton.names]

    def named(side: str, word: str) -> list[int]:
        # The plainest name first: "LeftArm" before "LeftForeArm", which also ends in "arm".
        found = [(each[side, word], joint) for joint, each in enumerate(spellings) if (side, word) in each]
        return [joint for _, joint in sorted(found)]

    parts: dict[str, int] = {}
    for side in "LR":
        for kind, limb in _LIMBS.items():
            chains = (_chain(skeleton, [named(side, word) for word in row]) for row in names[kind])
            if chain := next(filter(None, chains), None):
                parts |= {f"{part}.{side}": joint for part, joint in zip(limb, chain, strict=True)}
    for part in ("pelvis", "head"):
        if joints := [joint for word in names[part] for joint in named("", word)]:
            parts[part] = joints[0]
    if "head" not in parts or not any("." in part for part in parts):
        by_shape = parts_by_shape(skeleton)
        agrees = all(by_shape.get(part) == joint for part, joint in parts.items() if "." in part)
        parts = (by_shape if agrees else {}) | parts
    for part, bone in (chosen or {}).items():
        if part not in PARTS:
            raise TrueTakeError(f"'{part}' is no part of the body: {one_of(part, PARTS)}")
        parts[part] = find_joint(skeleton, {}, bone)
    for part, limb_top in (("pelvis", "thigh"), ("chest", "upper_arm")):
        if part not in parts and (fork := _fork(skeleton, parts, limb_top)) is not None:
            parts[part] = fork
    if "chest" not in parts and (joints := [joint for word in names["chest"] for joint in named("", word)]):
        parts["chest"] = joints[0]
    return {part: parts[part] for part in PARTS if part in parts}


def root_of(skeleton: Skeleton, parts: Parts) -> int:
    """The joint that carries the body: the pelvis, or else the top bone."""
    return parts.get("pelvis", skeleton.top_bone(max(parts.values(), default=len(skeleton.names) - 1)))


def find_joint(skeleton: Skeleton, parts: Parts, name: str) -> int:
    """The joint that a bone's name or a part's name stands for."""
    bones = [bone for bone in skeleton.names if bone != CARRIER]
    if name in parts:
        return parts[name]
    if name in bones:
        return skeleton.names.index(name)
    if name in PARTS:
        raise TrueTakeError(f"No bone of this rig was recognised as {name}: use the bone's own name instead.")
    raise TrueTakeError(f"The rig has no bone or part '{name}': {one_of(name, [*parts, *bones])}")


def named_joint(skeleton: Skeleton, parts: Parts, name: str) -> int | None:
    """The joint that a sensor's or a file's name points to, as "take3_thigh.L", "LeftUpperLeg" or "tibia_r_imu" do."""
    if name in parts or (name != CARRIER and name in skeleton.names):
        return find_joint(skeleton, parts, name)
    spellings = _spellings(re.sub(r"(?i)[_ -]?(imu|sensor)$", "", name))
    found = [
        (spellings[side, word], part)
        for part in parts
        for base, _, side in [part.partition(".")]
        for word in (base.replace("_", ""), *_bone_names()["sensors"].get(base, ()))
        if (side, word) in spellings
    ]
    return parts[min(found)[1]] if found else None


def limb(parts: Parts, kind: str, side: str) -> tuple[int, ...]:
    """The three joints of one of the "legs" or "arms", or none where one is missing."""
    names = [f"{part}.{side}" for part in _LIMBS[kind]]
    return tuple(parts[name] for name in names) if all(name in parts for name in names) else ()


@cache
def _bone_names() -> dict[str, Any]:
    return tomllib.loads((Path(__file__).parents[2] / "assets" / "bone_names.toml").read_text(encoding="utf-8"))


def _spellings(name: str) -> dict[tuple[str, str], int]:
    """Each (side, ending) that a bone's name can be read as, with the number of words that come before it."""
    words = [word.lower() for word in _WORD.findall(name.rpartition(":")[2])]
    side = next((_SIDES[word] for word in reversed(words) if word in _SIDES), "")
    words = [word for word in words if word not in _SIDES]
    spellings = {(side, "".join(words[first:])): first for first in range(len(words))}
    if words and not side and words[-1][0] in _SIDES:  # "lfemur"
        spellings[_SIDES[words[-1][0]], words[-1][1:]] = len(words)
    return spellings


def _chain(skeleton: Skeleton, candidates: Sequence[list[int]]) -> tuple[int, int, int] | None:
    uppers, lowers, ends = candidates
    for end in ends:
        for lower in (joint for joint in lowers if joint in skeleton.lineage(end)[:-1]):
            for upper in (joint for joint in uppers if joint in skeleton.lineage(lower)[:-1]):
                return upper, lower, end
    return None


def _fork(skeleton: Skeleton, parts: Parts, limb_top: str) -> int | None:
    """The lowest bone that carries both the left and the right limb."""
    if not all(f"{limb_top}.{side}" in parts for side in "LR"):
        return None
    shared = set(skeleton.lineage(parts[f"{limb_top}.L"])) & set(skeleton.lineage(parts[f"{limb_top}.R"]))
    return max((joint for joint in shared if skeleton.names[joint] != CARRIER), default=None)
