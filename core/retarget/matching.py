"""Which bone of a take drives which bone of a character."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..errors import TrueTakeError
from ..motion.parts import Parts, find_joint
from ..motion.rotations import lengths
from ..motion.skeleton import Skeleton
from ..wording import part_label

_NEEDED = ("pelvis", *(f"{part}.{side}" for part in ("thigh", "shin", "foot") for side in "LR"))
_FINGERS = ("thumb", "index|pointer", "mid", "ring", "pinky|little|small")
_IN_PALM = re.compile(r"(?i)meta|palm|inhand")


class Figure(NamedTuple):
    skeleton: Skeleton
    parts: Parts


class Link(NamedTuple):
    """A character's bone follows a take's, or lies between two of them along a spine or a neck."""

    source: int
    other: int = -1
    share: float = 0.0  # of the other


def matched(source: Figure, target: Figure, chosen: Mapping[str, str]) -> tuple[Figure, dict[int, Link]]:
    """The character with its parts, and the links of its joints.

    `chosen` maps the character's bones to the take's, or to "" for none, and wins.
    A bone that follows a part is that part.
    """
    by_hand = {find_joint(target.skeleton, {}, bone): own for bone, own in chosen.items()}
    links = {joint: Link(find_joint(source.skeleton, source.parts, own)) for joint, own in by_hand.items() if own}
    parts = {part: joint for part, joint in target.parts.items() if joint not in by_hand and part in source.parts}
    parts |= {part: joint for joint, link in links.items() for part, own in source.parts.items() if own == link.source}
    target = target._replace(parts=parts)
    found = {joint: Link(source.parts[part]) for part, joint in parts.items()}
    for top, bottom in (("pelvis", "chest"), ("chest", "head")):
        found |= _along(source, target, top, bottom)
    for side in "LR":
        for find in (_shoulder, _toe, _fingers):
            pairs = zip(find(target, side), find(source, side), strict=True)
            found |= {joint: Link(own) for joints, owns in pairs for joint, own in zip(joints, owns, strict=False)}
    links = {
        j: found[j] if j in found and found[j].source == e.source else e for j, e in links.items()
    }  # keeps a blend
    return target, {joint: link for joint, link in found.items() if joint not in by_hand} | links


def check_humanoid(figure: Figure, name: str) -> None:
    """Refuses a figure without a pelvis and two legs."""
    if missing := [part_label(part) for part in _NEEDED if part not in figure.parts]:
        lacks = "is no humanoid that TrueTake recognises" if len(missing) > 4 else "lacks a bone"
        raise TrueTakeError(f"{name} {lacks} ({', '.join(missing)}): choose those bones in the bone map (--map).")


def _between(figure: Figure, top: str, bottom: str) -> list[int]:
    """The chain from one part down to the other, both included."""
    if not {top, bottom} <= figure.parts.keys():
        return []
    lineage = figure.skeleton.lineage(figure.parts[bottom])
    return lineage[lineage.index(figure.parts[top]) :] if figure.parts[top] in lineage else []


def _along(source: Figure, target: Figure, top: str, bottom: str) -> dict[int, Link]:
    """Each bone within the chain takes the rotation that the take has at the same share of the way along."""
    own, theirs = _between(source, top, bottom), _between(target, top, bottom)
    if len(own) < 2 or len(theirs) < 3:
        return {}

    def middles(figure: Figure, chain: list[int]) -> list[float]:
        sizes_m = lengths(np.diff(figure.skeleton.heads_m[chain], axis=0)) + 1e-9
        return [0.0, *((np.cumsum(sizes_m) - sizes_m / 2) / sizes_m.sum())[1:], 1.0]

    places, links = np.interp(middles(target, theirs), middles(source, own), np.arange(len(own))), {}
    for joint, place in list(zip(theirs, places.tolist(), strict=True))[1:-1]:
        near = round(place)
        links[joint] = Link(own[near], own[near + int(np.sign(place - near))], abs(place - near))
    return links


def _shoulder(figure: Figure, side: str) -> list[list[int]]:
    return [_between(figure, "chest", f"upper_arm.{side}")[1:-1][-1:]]


def _toe(figure: Figure, side: str) -> list[list[int]]:
    skeleton, foot = figure.skeleton, figure.parts.get(f"foot.{side}", -2)
    children = [joint for joint, parent in enumerate(skeleton.parents) if parent == foot]
    return [sorted(children, key=lambda joint: -float(lengths(skeleton.heads_m[joint] - skeleton.heads_m[foot])))[:1]]


def _fingers(figure: Figure, side: str) -> list[list[int]]:
    skeleton, hand = figure.skeleton, figure.parts.get(f"hand.{side}")
    bones = [] if hand is None else [e for e in skeleton.subtree(hand)[1:] if not _IN_PALM.search(skeleton.names[e])]
    chains = [[each for each in bones if re.search(f"(?i){finger}", skeleton.names[each])] for finger in _FINGERS]
    return [chain[:3] if len(chain) > 1 else [] for chain in chains]  # a lone bone stands for a whole fist
