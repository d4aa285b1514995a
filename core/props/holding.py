"""Hands on a prop, from free to braced at the shoulder."""

from typing import NamedTuple

import numpy as np

from ..anatomy.frames import Anatomy
from ..arrays import Floats
from ..errors import TrueTakeError
from ..motion.kinematics import Track
from ..motion.motion import Motion
from ..motion.posing import rotated
from ..motion.rotations import apply, transposed
from ..motion.signals import smoothstep
from .blending import blended, eased
from .limbs import ARM, reaching
from .prop import HAND_IN_GRIP, Markers, carried, elbow_direction, fist_m, size_of
from .settings import PropSettings


class Held(NamedTuple):
    motion: Motion
    prop: Track  # its butt
    misses_m: Floats  # (frames, 2): of the butt from the shoulder, and of the supporting hand from its grip


def mode_weights(pressures: Floats, settings: PropSettings, rate_hz: float) -> tuple[Floats, Floats]:
    """How far the prop is braced, and how far aimed."""
    low, high = settings.braced_at, settings.aiming_at
    if high <= low:
        raise TrueTakeError(f"Aiming At is {high:g}: set it above Braced At, which is {low:g}.")
    braced, aimed = smoothstep(pressures, low / 2, low), smoothstep(pressures, (low + high) / 2, high)
    return eased(braced, settings.blend_s, rate_hz), eased(aimed, settings.blend_s, rate_hz)


def holding(motion: Motion, anatomy: Anatomy, markers: Markers, side: str, turns: Floats, braced: Floats) -> Held:
    """The prop has these `turns` and stays in the main hand throughout. Braced, that hand puts it to the shoulder."""
    size, other, top = size_of(motion, anatomy), "L" if side == "R" else "R", anatomy.parts[f"upper_arm.{side}"]
    chest = anatomy.segments(motion, ["chest"])["chest"]
    pocket_m = size * np.array([0.035 if side == "R" else -0.035, -0.075, 0.0])
    shoulder = Track(turns, motion.world_at_frames([top])[top].positions_m + chest @ pocket_m)
    grip = carried(shoulder, markers.main_grip)
    motion = _gripping(motion, anatomy, side, grip, elbow_direction(chest, turns, side), braced, holds_on=True)
    prop = Track(turns, shoulder.positions_m + _fists_m(motion, anatomy, side) - grip.positions_m)
    # It goes for where the grip will be: chasing a prop that is still rising would swing it through the body.
    arrived = Track(turns, shoulder.positions_m + (prop.positions_m - shoulder.positions_m) * braced[:, None] ** 4)
    grip = carried(arrived, markers.support_grip)
    motion = _gripping(motion, anatomy, other, grip, elbow_direction(chest, turns, other), braced, holds_on=False)
    misses_m = [prop.positions_m - shoulder.positions_m, _fists_m(motion, anatomy, other) - grip.positions_m]
    return Held(motion, prop, np.linalg.norm(misses_m, axis=-1).T)


def _fists_m(motion: Motion, anatomy: Anatomy, side: str) -> Floats:
    joint, frame = anatomy.parts[f"hand.{side}"], anatomy.frames[f"hand.{side}"]
    hand = motion.world_at_frames([joint])[joint]
    return hand.positions_m + apply(hand.rotations, frame @ fist_m(side, size_of(motion, anatomy)))


def _gripping(
    motion: Motion, anatomy: Anatomy, side: str, grip: Track, towards: Floats, weights: Floats, *, holds_on: bool
) -> Motion:
    """Each joint blends by itself, so that an elbow stays a hinge on the way."""
    joints, hand = [anatomy.parts[f"{name}.{side}"] for name in ARM], grip.rotations @ HAND_IN_GRIP
    wrist_m = grip.positions_m - hand @ fist_m(side, size_of(motion, anatomy))
    new = [*reaching(motion, anatomy, ARM, side, wrist_m, towards), hand @ anatomy.frames[f"hand.{side}"].T]
    world = motion.world_at_frames(joints)
    old = [world[joint].rotations for joint in joints]
    result = [blended(old[0], new[0], weights)]
    for k in (1, 2):
        result.append(result[-1] @ blended(transposed(old[k - 1]) @ old[k], transposed(new[k - 1]) @ new[k], weights))
    return rotated(motion, dict(zip(joints, [*result[:2], new[2] if holds_on else result[2]], strict=True)))
