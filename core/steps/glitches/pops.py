"""A bone that turns faster than a person can, and does not leap back.

A solver that works from joint positions reads a limb's twist from the plane in which it bends. Where it misjudges that
plane the twist jumps, and it creeps back later or never. Nothing says which side of the jump is the true one, so the
turn is spread over the frames around it. Twist is spread apart from swing, as it moves no joint.
"""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from ...analysis.analysis import Analysis
from ...analysis.noise import stride_of
from ...arrays import Floats
from ...faults import finding_in, spans_over
from ...motion.motion import Motion
from ...motion.posing import excerpt, rotated
from ...motion.rotations import (
    about,
    angles_between,
    apply,
    compose,
    exponential,
    from_matrices,
    lengths,
    normalised,
    shortest_arc,
    transposed,
)
from ...motion.signals import slope_limited
from .glitch import Glitch

POP = "pop"

# The fastest bone of the sound samples, the thigh of a keyed sprint, swings at 1500 degrees a second,
# and at up to 1750 with 1.5 degrees of noise on each joint.
_FASTEST_RAD_S = np.radians(1800)
# What a mended bone is slowed to. Together they stay under the fastest, so that it is not found again.
_SWING_RAD_S = np.radians(1400)
_TWIST_RAD_S = np.radians(700)
_MARGIN_S = 0.2  # on either side: half a turn is spread over 0.26 s at that rate of twist
_SWEEPS = 30  # of the relaxation, each of which takes up to two thirds off a step's excess
_NEAR_ENOUGH = 1.05  # the last of the excess would take most of the sweeps
_CERTAINTY = 0.9  # as for a frozen frame in a noisy take


def pops(take: Analysis, motion: Motion, bones: Sequence[int], _longest_s: float) -> Iterator[Glitch]:
    """The stretches of a noisy capture in which a bone turns too fast in the world, though its parent does not.

    In a take without noise such a turn is a keyed snap or a cut, and is meant.
    """
    if not take.noise.is_sure:
        return
    rate_hz = motion.rate_hz
    stride = stride_of(rate_hz)  # at a high rate, noise alone is that fast from one frame to the next
    fastest_deg = np.degrees(_FASTEST_RAD_S) * stride / rate_hz
    margin = round(_MARGIN_S * rate_hz)
    world = motion.world_at_frames(bones)
    turns_deg = {
        bone: np.degrees(angles_between(world[bone].rotations[stride:], world[bone].rotations[:-stride]))
        for bone in bones
    }
    for bone, own_deg in turns_deg.items():
        is_carried = turns_deg.get(motion.skeleton.parents[bone], 0.0) > fastest_deg
        judged_deg = np.where(is_carried, 0.0, own_deg)
        judged_deg[[0, -1]] = 0.0  # a first or last frame can be a rest pose, which must not leak into the motion
        for first, past in spans_over(judged_deg, fastest_deg, rate_hz, 2 * _MARGIN_S).tolist():
            frames = slice(first, past + stride)
            size_deg = own_deg[first:past].max()
            more = {"certainty": _CERTAINTY, "tolerance": fastest_deg}
            finding = finding_in(take, frames, POP, take.part_of(bone), size_deg, "°", **more)
            around = slice(max(frames.start - margin, 0), frames.stop + margin)
            below = [each for each in motion.skeleton.subtree(bone) if each in turns_deg]
            yield Glitch(finding, partial(_spread, take=take, bones=below, frames=around))


def _spread(motion: Motion, take: Analysis, bones: Sequence[int], frames: slice) -> None:
    """Slows these bones down, from the top. A bone follows its parent, but a shin or a forearm points where it did."""
    lower_limbs = {bone for part, bone in take.parts.items() if part.startswith(("shin", "forearm"))}
    piece = excerpt(motion, frames)
    source = piece.world_at_frames(bones)
    for bone in bones:
        world = source if bone in lower_limbs else piece.world_at_frames([bone])
        slowed = _slowed(world[bone].rotations, _bone_axis(piece, bone), motion.rate_hz)
        piece = rotated(piece, {bone: slowed})
    motion.quats[frames, bones] = piece.quats[:, bones]


def _bone_axis(motion: Motion, bone: int) -> Floats:
    """The unit direction, in the bone's own axes, of its farthest child or else of its tip."""
    skeleton = motion.skeleton
    ends_m = [motion.offsets_m[0, child] for child, parent in enumerate(skeleton.parents) if parent == bone]
    ends_m = ends_m or [skeleton.tips_m[bone] - skeleton.heads_m[bone]]
    return normalised(max(ends_m, key=lambda end_m: float(lengths(end_m))) + 1e-9)


def _slowed(rotations: Floats, axis: Floats, rate_hz: float) -> Floats:
    """(frames, 3, 3) rotations in the world, with their swing and their twist about `axis` each limited in speed."""
    directions = apply(rotations, axis)
    swings = shortest_arc(directions, _relaxed(directions, _SWING_RAD_S / rate_hz))
    swung = compose(exponential(swings), rotations)
    steps = from_matrices(compose(transposed(swung[:-1]), swung[1:]))
    steps *= np.where(steps[:, :1] < 0, -1, 1)
    twists_rad = np.r_[0.0, np.cumsum(2 * np.arctan2(steps[:, 1:] @ axis, steps[:, 0]))]
    changes_rad = slope_limited(twists_rad, _TWIST_RAD_S / rate_hz) - twists_rad
    changes_rad -= np.linspace(changes_rad[0], changes_rad[-1], len(changes_rad))  # so that it joins the frames outside
    return compose(swung, about(axis, changes_rad))


def _relaxed(directions: Floats, most_rad: float) -> Floats:
    """(frames, 3) unit vectors, with neighbours over `most_rad` apart drawn together. The first and the last stay."""
    for _ in range(_SWEEPS):
        steps = shortest_arc(directions[:-1], directions[1:])
        sizes_rad = lengths(steps)[:, None]
        if sizes_rad.max() <= _NEAR_ENOUGH * most_rad:
            break
        excess = normalised(steps + 1e-12) * np.maximum(sizes_rad - most_rad, 0.0)
        pulls = np.pad(np.diff(excess, axis=0), ((1, 1), (0, 0))) / 3
        directions = apply(exponential(pulls), directions)
    return directions
