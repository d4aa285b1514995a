"""Finds the parts of the body among a rig's bones."""

import re
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any

from ..conventions import PARTS
from ..errors import TrueTakeError, one_of
from .shape import has_swapped_sides, is_limb_shaped, limb_through, parts_by_shape
from .skeleton import CARRIER, Skeleton

Parts = Mapping[str, int]

_LIMBS = {"legs": ("thigh", "shin", "foot"), "arms": ("upper_arm", "forearm", "hand")}
_SIDES = {"l": "L", "left": "L", "r": "R", "right": "R"}
_OTHER_SIDE = str.maketrans("LR", "RL")
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+")


def find_parts(skeleton: Skeleton, chosen: Mapping[str, str] | None = None) -> dict[str, int]:
    """Part to joint, for the parts that the rig has. Shape outweighs names, and `chosen` bones outweigh both."""
    names, named = _bone_names(), _Names(skeleton)
    parts = _limbs(skeleton, named)
    if has_swapped_sides(skeleton, parts):
        parts = {part.translate(_OTHER_SIDE): joint for part, joint in parts.items()}
    for part in ("pelvis", "head"):
        if joints := named.any_of("", names[part]):
            parts[part] = joints[0]
    if "head" not in parts or not all(part in parts for part in PARTS if "." in part):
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
    if "chest" not in parts and (joints := named.any_of("", names["chest"])):
        parts["chest"] = joints[0]
    return {part: parts[part] for part in PARTS if part in parts}


def misnamed(skeleton: Skeleton, parts: Parts) -> list[str]:
    """A sentence for each way in which the parts, as the skeleton's shape has them, contradict the bones' names."""
    named, notes = _Names(skeleton), []
    for kind, side in product(_LIMBS, "LR"):
        chains = _named_chains(skeleton, named, kind, side)
        own, other = limb(parts, kind, side), limb(parts, kind, side.translate(_OTHER_SIDE))
        if other in chains:
            notes.append(
                "The bones named Left lie on the body's right, and those named Right on its left. "
                "Left and right follow the shape."
            )
        elif chains and own and own not in chains and not is_limb_shaped(skeleton, chains[0]):
            bones = ", ".join(skeleton.names[joint] for joint in own)
            notes.append(f"By the skeleton's shape, and against the bones' names, one of the {kind} is {bones}.")
    return list(dict.fromkeys(notes))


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


class _Names:
    """Looks up bones by side and by the word that their name ends in."""

    def __init__(self, skeleton: Skeleton) -> None:
        self._spellings = [_spellings(name) for name in skeleton.names]

    def any_of(self, side: str, words: Iterable[str]) -> list[int]:
        # The plainest name first: "LeftArm" before "LeftForeArm", which also ends in "arm".
        return [
            joint
            for word in words
            for _, joint in sorted((e[side, word], j) for j, e in enumerate(self._spellings) if (side, word) in e)
        ]


def _limbs(skeleton: Skeleton, named: _Names) -> dict[str, int]:
    parts: dict[str, int] = {}
    for side, kind in product("LR", _LIMBS):
        chains = _named_chains(skeleton, named, kind, side)
        by_shape = [limb_through(skeleton, chain[1]) for chain in chains[:1]]
        shaped = [chain for chain in (*chains, *by_shape) if chain and is_limb_shaped(skeleton, chain)]
        if found := shaped or _partly_named(skeleton, named, kind, side) or chains:
            parts |= {f"{part}.{side}": joint for part, joint in zip(_LIMBS[kind], found[0], strict=True)}
    return parts


def _named_chains(skeleton: Skeleton, named: _Names, kind: str, side: str) -> list[tuple[int, ...]]:
    chains = (_chain(skeleton, [named.any_of(side, [word]) for word in row]) for row in _bone_names()[kind])
    return list(filter(None, chains))


def _partly_named(skeleton: Skeleton, named: _Names, kind: str, side: str) -> list[tuple[int, ...]]:
    """Limbs by shape, of which at least two joints have a fitting name."""
    fitting = [named.any_of(side, dict.fromkeys(words)) for words in zip(*_bone_names()[kind], strict=True)]
    chains = (limb_through(skeleton, joint) for joint in dict.fromkeys([*fitting[2], *fitting[1]]))
    return [
        chain
        for chain in chains
        if chain and is_limb_shaped(skeleton, chain) and sum(j in f for j, f in zip(chain, fitting, strict=True)) > 1
    ]


@cache
def _spellings(name: str) -> dict[tuple[str, str], int]:
    """Each (side, ending) that a bone's name can be read as, with the number of words that come before it."""
    words = [word.lower() for word in _WORD.findall(name.rpartition(":")[2])]
    side = next((_SIDES[word] for word in reversed(words) if word in _SIDES), "")
    words = [word for word in words if word not in _SIDES]
    endings = {"".join(words[first:]): first for first in range(len(words))}
    spellings = {(side, ending): first for ending, first in endings.items()}
    for ending, mark in product(endings, () if side else _SIDES):  # "lfemur", "Lefthand", "HANDL"
        for rest in {ending.removeprefix(mark), ending.removesuffix(mark)} - {ending}:
            spellings[_SIDES[mark], rest] = len(words) + endings[ending]
    return spellings


def _chain(skeleton: Skeleton, candidates: Sequence[list[int]]) -> tuple[int, int, int] | None:
    uppers, lowers, ends = candidates
    for end in ends:
        for lower in (joint for joint in lowers if joint in skeleton.lineage(end)[:-1]):
            if above := [joint for joint in uppers if joint in skeleton.lineage(lower)[:-1]]:
                # MakeHuman leads up to a bone with a stub of the same name, after two underscores.
                return min(above, key=lambda joint: skeleton.names[joint].startswith("__")), lower, end
    return None


def _fork(skeleton: Skeleton, parts: Parts, limb_top: str) -> int | None:
    """The lowest bone that carries both the left and the right limb."""
    if not all(f"{limb_top}.{side}" in parts for side in "LR"):
        return None
    shared = set(skeleton.lineage(parts[f"{limb_top}.L"])) & set(skeleton.lineage(parts[f"{limb_top}.R"]))
    return max((joint for joint in shared if skeleton.names[joint] != CARRIER), default=None)
