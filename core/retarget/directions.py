"""Makes a character's bones point as a take's do, whatever the two rest poses, rolls and axes are."""

import re
from collections.abc import Mapping

import numpy as np

from ..analysis.analysis import Analysis
from ..analysis.feet import BALL, foot_of
from ..anatomy.frames import reference_pose
from ..arrays import Floats
from ..motion.kinematics import Tracks
from ..motion.motion import Motion, by_joint
from ..motion.parts import limb
from ..motion.posing import rotated
from ..motion.reach import frame_of
from ..motion.rotations import (
    IDENTITY,
    about,
    exponential,
    from_matrices,
    normalised,
    shortest_arc,
    to_rotvecs,
    transposed,
)
from ..motion.skeleton import Skeleton
from .matching import Link

_TWIST = re.compile(r"(?i)twist|roll")
_UP = np.array([0.0, 0.0, 1.0])
_FLAT_S, _LEVEL = 0.1, np.cos(np.radians(35))


def at_rest(skeleton: Skeleton, count: int, rate_hz: float) -> Motion:
    """So many frames of the rest pose."""
    quats = by_joint(count, np.tile(IDENTITY, (len(skeleton.names), 1)))
    return Motion(skeleton, rate_hz, quats, by_joint(count, skeleton.rest_offsets_m()))


def flat_frame(take: Analysis, foot: str) -> Floats:
    """Up, forwards and sideways, as columns in the foot's axes, when it stands flat."""
    own, up = take.footing.feet[foot], take.anatomy.frames[foot][:, 2]
    if (is_flat := take.footing.planted[foot].all(axis=1)).sum() > _FLAT_S * take.motion.rate_hz:
        usual = normalised(np.median(own.rotations[is_flat, 2], axis=0))
        up = usual if usual @ up > _LEVEL else up
    return frame_of(up, own.reaches_m[BALL] + 1e-6 * take.anatomy.frames[foot][:, 1])


def alignments(take: Analysis, character: Analysis, links: Mapping[int, Link]) -> dict[tuple[int, int], Floats]:
    """By the character's joint and the take's: the constant rotation from the one's axes to the other's."""
    skeleton, reference = character.motion.skeleton, reference_pose(take.motion, take.parts)
    named, by_part = {joint: part for part, joint in character.parts.items()}, {}
    for part in character.parts.keys() & take.anatomy.frames.keys() & character.anatomy.frames.keys():
        by_part[part] = take.anatomy.frames[part] @ character.anatomy.frames[part].T
        if part.startswith("foot"):  # a rest pose that bends the knee still has its soles on the floor
            toes_m = foot_of(character.motion, character.parts[part]).reaches_m[BALL]
            by_part[part] = (
                flat_frame(take, part) @ frame_of(_UP, toes_m + 1e-6 * character.anatomy.frames[part][:, 1]).T
            )
    found: dict[tuple[int, int], Floats] = {}
    for joint, link in links.items():
        part = next((named[e] for e in reversed(skeleton.lineage(joint)) if named.get(e) in by_part), "pelvis")
        in_world = reference[take.parts[part]].rotations @ by_part[part]
        for source in {link.source, link.other} - {-1}:
            found[joint, source] = own = reference[source].rotations.T @ in_world
            if part.startswith("hand") and joint not in named:  # fingers rest curled on one rig, and flat on another
                arc = shortest_arc(own @ _along(skeleton, joint), _along(take.motion.skeleton, source))
                found[joint, source] = exponential(arc) @ own
    return found


def pointed(
    world: Tracks,
    character: Analysis,
    links: Mapping[int, Link],
    aligned: Mapping[tuple[int, int], Floats],
    rate_hz: float,
) -> Motion:
    """The character with the rotations of the take's `world` tracks. Its root stays where it rests."""
    rotations: dict[int, Floats] = {}
    for joint, (source, other, share) in links.items():
        rotations[joint] = own = world[source].rotations @ aligned[joint, source]
        if share:
            further = world[other].rotations @ aligned[joint, other] @ transposed(own)
            rotations[joint] = exponential(share * to_rotvecs(from_matrices(further))) @ own
    rotations |= _twists(character, rotations)
    return rotated(at_rest(character.motion.skeleton, len(own), rate_hz), rotations)


def _twists(character: Analysis, rotations: Mapping[int, Floats]) -> dict[int, Floats]:
    """A twist bone turns with the hand or the foot, by how far along the forearm or the shin it lies."""
    skeleton, twists = character.motion.skeleton, dict[int, Floats]()
    for _, lower, end in filter(
        None, (limb(character.parts, kind, side) for kind in ("legs", "arms") for side in "LR")
    ):
        along_m = skeleton.heads_m[end] - skeleton.heads_m[lower]
        for joint in set(skeleton.subtree(lower)) - {*skeleton.subtree(end), *rotations}:
            if _TWIST.search(skeleton.names[joint]):
                turn = from_matrices(transposed(rotations[lower]) @ rotations[end])
                twist_rad = np.unwrap(2 * np.arctan(turn[:, 1:] @ normalised(along_m) / (turn[:, 0] + 1e-30)))
                share = np.clip(
                    (skeleton.heads_m[joint] - skeleton.heads_m[lower]) @ along_m / (along_m @ along_m), 0.3, 1
                )
                twists[joint] = rotations[lower] @ about(normalised(along_m), share * twist_rad)
    return twists


def _along(skeleton: Skeleton, joint: int) -> Floats:
    """Towards its only child. An importer makes the tip of a last bone up, so that goes on from its parent."""
    children = [each for each, parent in enumerate(skeleton.parents) if parent == joint]
    ends = (joint, children[0]) if children else (skeleton.parents[joint], joint)
    return normalised(skeleton.heads_m[ends[1]] - skeleton.heads_m[ends[0]] + 1e-9)
