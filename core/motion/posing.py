"""Changes a take's poses in the world's terms."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from .motion import Motion
from .rotations import apply, compose, from_matrices, normalised, to_matrices, transposed


def rotated(motion: Motion, world_rotations: Mapping[int, Floats]) -> Motion:
    """The take with these joints at these (frames, 3, 3) rotations in the world. The others follow their parents."""
    if not world_rotations:
        return motion
    quats = motion.quats.copy("K")
    world: dict[int, Floats] = {-1: np.eye(3)}
    for joint in motion.skeleton.with_ancestors(world_rotations):
        parent = world[motion.skeleton.parents[joint]]
        if joint in world_rotations:
            world[joint] = world_rotations[joint]
            quats[:, joint] = from_matrices(compose(transposed(parent), world[joint]))
        else:
            world[joint] = compose(parent, to_matrices(quats[:, joint]))
    return replace(motion, quats=quats)


def shifted(motion: Motion, joint: int, shifts_m: Floats) -> Motion:
    """The joint, and all that it carries, moved in the world."""
    if not shifts_m.any():
        return motion
    joint, offsets_m = motion.skeleton.shifting_joint(joint), motion.offsets_m.copy("K")
    if (parent := motion.skeleton.parents[joint]) >= 0:
        shifts_m = apply(transposed(motion.world_at_frames([parent])[parent].rotations), shifts_m)
    offsets_m[:, joint] += shifts_m
    return replace(motion, offsets_m=offsets_m)


def excerpt(motion: Motion, frames: slice | list[int]) -> Motion:
    """Some of the take's frames."""
    return replace(motion, quats=motion.quats[frames], offsets_m=motion.offsets_m[frames])


def followed_by(first: Motion, rest: Motion) -> Motion:
    """The frames of one take and then those of another, on the same skeleton."""
    quats, offsets_m = np.concatenate([first.quats, rest.quats]), np.concatenate([first.offsets_m, rest.offsets_m])
    return replace(rest, quats=quats, offsets_m=offsets_m)


def blended(motion: Motion, other: Motion, joints: Iterable[int], shares: Floats) -> Motion:
    """The take with these joints' rotations taken from `other`, by a share from 0 to 1 at each frame."""
    frames, quats = np.flatnonzero(shares), None
    for joint in joints:
        own, wanted = motion.quats[frames, joint], other.quats[frames, joint]
        if (differs := (own != wanted).any(axis=1)).any():
            quats, share = motion.quats.copy("K") if quats is None else quats, shares[frames, None]
            own = own * np.where(np.sum(own * wanted, axis=1, keepdims=True) < 0, -1, 1)
            between = np.where(share < 1, normalised(own + share * (wanted - own)), wanted)
            quats[frames[differs], joint] = between[differs]
    return motion if quats is None else replace(motion, quats=quats)
