"""Left and right that change places for a moment, as when a video's solver mistakes one leg for the other."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise

import numpy as np

from ...analysis.analysis import Analysis
from ...arrays import Floats, Ints
from ...faults import certainty_of, finding_in
from ...motion.motion import Motion
from ...motion.rotations import normalised
from .glitch import Glitch

_LEAP_DEG = 15.0  # of the bones' mean
_SMOOTHER = 1.8  # times: how much smaller the leap must be with the sides exchanged
_LONGEST_S = 3.0


def swaps(take: Analysis, motion: Motion, bones: Sequence[int], _longest_s: float) -> Iterator[Glitch]:
    """The stretches at both ends of which each of a pair of limbs leaps to where the other was heading."""
    skeleton, parts, quats = motion.skeleton, take.parts, motion.quats
    for chain in (("thigh", "shin", "foot"), ("upper_arm", "forearm", "hand")):
        names = [[f"{part}.{side}" for part in chain] for side in "LR"]
        if not {*names[0], *names[1]} <= {part for part, joint in parts.items() if joint in bones}:
            continue
        left, right = ([parts[part] for part in side] for side in names)
        whole = [[each for each in skeleton.subtree(side[0]) if each in bones] for side in (left, right)]
        pairs = np.array(whole if len(whole[0]) == len(whole[1]) else [left, right])
        across = normalised(skeleton.heads_m[left[0]] - skeleton.heads_m[right[0]] + 1e-12)
        mirror = np.eye(4)
        mirror[1:, 1:] = 2 * np.outer(across, across) - np.eye(3)
        own, others = quats[:, [*left, *right]], quats[:, [*right, *left]]
        leaps_deg = _apart_deg(own[1:], own[:-1])
        if not len(rows := np.flatnonzero(leaps_deg > _LEAP_DEG)):
            continue
        # A solver that mistakes the joints gives each limb the other's direction, and one that flips gives its image.
        found = [(_crossings(own, others, rows, each, motion.rate_hz), each) for each in (np.eye(4), mirror)]
        spans, way = max(found, key=lambda each: sum(gain for _, gain in each[0]))
        for frames, gain in spans:
            more = {"certainty": certainty_of((gain, _SMOOTHER)), "tolerance": _LEAP_DEG}
            size_deg = max(leaps_deg[frames.start - 1], leaps_deg[frames.stop - 1])
            finding = finding_in(take, frames, "swapped sides", names[0][0], size_deg, "°", **more)
            yield Glitch(finding, partial(_exchange, pairs=pairs, frames=frames, way=way))


def _crossings(own: Floats, others: Floats, rows: Ints, way: Floats, rate_hz: float) -> list[tuple[slice, float]]:
    """Of the steps at `rows`, the pairs between which the sides are exchanged, and how much smoother that is."""

    def gain(inside: int, outside: int) -> float:
        """At one end of the stretch, by how far the frame inside it lies from where the two outside were heading."""
        near, far = own[outside], own[np.clip(2 * outside - inside, 0, len(own) - 1)]
        heading = normalised(1.5 * near - 0.5 * far * np.sign(np.sum(near * far, axis=-1, keepdims=True)))
        return float(_apart_deg(own[inside], heading) / (_apart_deg(others[inside] @ way, heading) + 1e-3))

    rows = rows[_apart_deg(others[rows + 1] @ way, own[rows]) < _apart_deg(own[rows + 1], own[rows])]
    spans: list[tuple[slice, float]] = []
    for out, back in pairwise(rows.tolist()):
        is_free = (not spans or out >= spans[-1][0].stop) and back - out <= _LONGEST_S * rate_hz
        if is_free and (least := min(gain(out + 1, out), gain(back, back + 1))) > _SMOOTHER:
            spans.append((slice(out + 1, back + 1), least))
    return spans


def _apart_deg(a: Floats, b: Floats) -> Floats:
    """The mean angle between two sets of (..., bones, 4) quaternions."""
    return np.asarray(np.degrees(2 * np.arccos(np.abs(np.einsum("...i,...i", a, b)).clip(max=1))).mean(axis=-1))


def _exchange(motion: Motion, pairs: Ints, frames: slice, way: Floats) -> None:
    motion.quats[frames, pairs.ravel()] = motion.quats[frames, pairs[::-1].ravel()] @ way
