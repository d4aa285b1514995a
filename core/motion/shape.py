"""Finds the parts of a body from a skeleton's shape, for rigs whose names say nothing or mislead."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from .skeleton import CARRIER, Skeleton

_ALIKE = 0.15  # left and right limbs differ in length by less than this share
_LEAST_PROPORTION = 0.45  # of a limb's shorter bone to its longer
_LEAST_LIMB = 0.2  # of the longest path through the skeleton


@dataclass(frozen=True)
class _Pair:
    fork: int
    chains: tuple[list[int], list[int]]
    length_m: float


def parts_by_shape(skeleton: Skeleton) -> dict[str, int]:
    """A body is two pairs of like chains: the legs, whose fork is the first, and the arms, with the head between."""
    paths, lengths_m = _longest_paths(skeleton)
    pairs = []
    for fork in range(len(paths)):
        children = [child for child, parent in enumerate(skeleton.parents) if parent == fork and len(paths[child]) >= 3]
        likes = [
            (a, b)
            for a, b in combinations(children[:12], 2)
            if abs(lengths_m[a] - lengths_m[b]) <= _ALIKE * lengths_m[a]
        ]
        if likes and skeleton.names[fork] != CARRIER:
            a, b = min(likes, key=lambda pair: abs(lengths_m[pair[0]] - lengths_m[pair[1]]) - 0.01 * lengths_m[pair[0]])
            if lengths_m[a] > _LEAST_LIMB * max(lengths_m):
                pairs.append(_Pair(fork, (paths[a], paths[b]), lengths_m[a]))
    if len(pairs) < 2:
        return {}
    legs, arms = sorted(
        sorted(pairs, key=lambda each: -each.length_m)[:2], key=lambda each: len(skeleton.lineage(each.fork))
    )
    heads_m, limbs = skeleton.heads_m, [[_limb(skeleton, chain) for chain in pair.chains] for pair in (legs, arms)]
    feet = [limb[2] for limb in limbs[0]]
    toes_m = sum(skeleton.tips_m[paths[foot][-1]] + heads_m[paths[foot][-1]] - 2 * heads_m[foot] for foot in feet)
    left = np.cross(heads_m[arms.fork] - heads_m[feet].mean(axis=0), toes_m)
    if np.linalg.norm(left) < 1e-3 * legs.length_m**2:  # feet that point nowhere do not tell left from right
        return {}
    parts = {"pelvis": legs.fork, "chest": arms.fork}
    for names, both in zip((("thigh", "shin", "foot"), ("upper_arm", "forearm", "hand")), limbs, strict=True):
        for side, limb in zip("RL", sorted(both, key=lambda each: float(heads_m[each[1]] @ left)), strict=True):
            parts |= {f"{name}.{side}": joint for name, joint in zip(names, limb, strict=True)}
    necks = [
        c
        for c, parent in enumerate(skeleton.parents)
        if parent == arms.fork and c not in (chain[0] for chain in arms.chains)
    ]
    if necks:
        path = paths[max(necks, key=lengths_m.__getitem__)][:3]
        sizes_m = np.linalg.norm(skeleton.tips_m[path] - heads_m[path], axis=1)
        parts["head"] = path[int(np.flatnonzero(sizes_m >= 0.6 * sizes_m.max())[-1])]
    return parts


def is_limb_shaped(skeleton: Skeleton, joints: Sequence[int]) -> bool:
    """Whether three joints span two bones of roughly one length, as hip, knee and ankle do."""
    sizes_m = np.linalg.norm(np.diff(skeleton.heads_m[list(joints)], axis=0), axis=1)
    return bool(sizes_m.min() > _LEAST_PROPORTION * sizes_m.max())


def limb_through(skeleton: Skeleton, joint: int) -> tuple[int, ...]:
    """The three main joints of the limb that this joint is in, or none if its chain is too short."""
    paths, lengths_m = _longest_paths(skeleton)
    chain = paths[joint]
    while (parent := skeleton.parents[chain[0]]) >= 0 and skeleton.names[parent] != CARRIER:
        siblings = (child for child, each in enumerate(skeleton.parents) if each == parent and child != chain[0])
        if any(len(paths[child]) >= 3 and lengths_m[child] > 0.7 * lengths_m[chain[0]] for child in siblings):
            break
        chain = [parent, *chain]
    return tuple(_limb(skeleton, chain)) if len(chain) >= 3 else ()


def has_swapped_sides(skeleton: Skeleton, parts: Mapping[str, int]) -> bool:
    """Whether, at rest, both feet point so that the left hip is plainly on the body's right."""
    if not {"foot.L", "foot.R"} <= parts.keys():
        return False
    heads_m, paths = skeleton.heads_m, _longest_paths(skeleton)[0]
    across = heads_m[parts["thigh.L"]] - heads_m[parts["thigh.R"]]
    for side in "LR":
        foot, *toes = paths[parts[f"foot.{side}"]]
        up = heads_m[parts[f"shin.{side}"]] - heads_m[foot]
        forward = (heads_m[toes[-1]] if toes else skeleton.tips_m[foot]) - heads_m[foot]
        if np.cross(up, forward) @ across >= -0.5 * np.prod(np.linalg.norm([up, forward, across], axis=1)):
            return False
    return True


def _longest_paths(skeleton: Skeleton) -> tuple[list[list[int]], list[float]]:
    """For each joint, the joints down to its farthest leaf, and that length counted from its parent."""
    steps_m = np.linalg.norm(skeleton.rest_offsets_m(), axis=1) * [
        skeleton.names[p] != CARRIER and p >= 0 for p in skeleton.parents
    ]
    paths, lengths_m = [[joint] for joint in range(len(steps_m))], steps_m.tolist()
    for joint, parent in reversed(list(enumerate(skeleton.parents))):
        if parent >= 0 and steps_m[parent] + lengths_m[joint] >= lengths_m[parent]:
            paths[parent], lengths_m[parent] = [parent, *paths[joint]], steps_m[parent] + lengths_m[joint]
    return paths, lengths_m


def _limb(skeleton: Skeleton, chain: list[int]) -> list[int]:
    """The three joints around the chain's two longest neighbouring bones."""
    sizes_m = np.linalg.norm(np.diff(skeleton.heads_m[chain], axis=0), axis=1)
    first = int(np.argmax(sizes_m[:-1] * sizes_m[1:]))
    return chain[first : first + 3]
