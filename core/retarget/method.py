"""Puts a take on a character: first the bones' directions, then the contacts, then the impacts between the frames."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..analysis.analysis import Analysis
from ..analysis.feet import BALL, HEEL, foot_of
from ..arrays import Floats
from ..errors import TrueTakeError
from ..motion.detail import Windows, windows_of
from ..motion.kinematics import Track, Tracks
from ..motion.motion import Motion
from ..motion.posing import rotated, shifted
from ..motion.rotations import about, transposed
from ..motion.signals import smoothed
from ..progress import Progress, Work
from ..safeguards import with_seam_closed
from ..steps.hinges.method import make_hinges
from .contacts import FEET, floors_m, with_ankles, with_feet_kept, with_hands_meeting
from .controls import hinge_axis_at_rest
from .directions import alignments, at_rest, pointed
from .matching import Figure, Link

_TRAVEL_HZ = 0.7  # slower than a stride's sway
_HINGES = [f"{kind}.{side}" for kind in ("knee", "elbow") for side in "LR"]


def character_of(figure: Figure, rate_hz: float, *, has_exact_hinges: bool = False) -> Analysis:
    """What is known of a character from its rest pose. On a rig with IK, the least bend there tells a hinge's axis."""
    rest = at_rest(figure.skeleton, 3, rate_hz)
    if not has_exact_hinges:
        return Analysis(rest, figure.parts)
    middles = [joint for part, joint in figure.parts.items() if part.startswith(("shin", "forearm"))]
    bent = rotated(rest, {e: about(hinge_axis_at_rest(figure.skeleton, e), np.ones(3)) for e in middles})
    return Analysis(bent, figure.parts).after(rest)


def retarget(
    take: Analysis,
    character: Analysis,
    links: Mapping[int, Link],
    root_motion: str = "hips",
    *,
    needs_hinges: bool = False,
) -> Work[Motion]:
    """The take on the character's skeleton, with its impacts as patches. Travel scales with the legs."""
    yield Progress(0.0, "Turning the bones")
    if (count := len(take.motion.quats)) < 3:
        raise TrueTakeError(f"The take has only {count} of the 3 frames that it needs: use one that moves.")
    scale, aligned, rate_hz = character.scale / take.scale, alignments(take, character, links), take.motion.rate_hz
    world = take.motion.world_at_frames({*(source for _, source in aligned), *take.parts.values()})
    motion = pointed(world, character, links, aligned, rate_hz)
    if needs_hinges:
        motion = make_hinges(motion, character.anatomy, _HINGES, is_gentle=True)
    rest_m = np.mean([character.motion.skeleton.heads_m[character.parts[each]] for each in FEET], axis=0)
    wanted_m = scale * (_hips_m(world, take) - [0, 0, floors_m(take)[HEEL]]) + rest_m
    motion = copied = shifted(
        motion, character.root, wanted_m - _hips_m(motion.world_at_frames(character.parts.values()), character)
    )
    yield Progress(0.4, "Keeping the contacts")
    motion = with_hands_meeting(take, character, with_feet_kept(take, character, motion, scale))
    if take.is_loop:
        motion = with_seam_closed(copied, motion)
    if windows := windows_of(take.motion):
        yield Progress(0.7, "Carrying the impacts over")
        motion = _with_impacts(take, character, links, motion, windows, scale)
    return _with_root_motion(character, motion, root_motion, is_loop=take.is_loop)


def _hips_m(world: Tracks, figure: Analysis) -> Floats:
    return np.asarray(np.mean([world[figure.parts[f"thigh.{side}"]].positions_m for side in "LR"], axis=0))


def _with_impacts(
    take: Analysis, character: Analysis, links: Mapping[int, Link], motion: Motion, windows: Windows, scale: float
) -> Motion:
    """Each bone turns as far as the take's does in an impact, and hips and feet move as far, times `scale`."""
    jolted = {dof.joint for each in take.motion.patches for dof in each.dofs}
    links = {j: e for j, e in links.items() if e.source in jolted or e.source in take.parts.values()}
    joints, times_s = {*take.parts.values(), *(each.source for each in links.values())}, windows.times_s
    old, new = (each.world(joints, times_s) for each in (replace(take.motion, patches=()), take.motion))
    calm = windows.sampled(motion)
    world = calm.world_at_frames([*links, *character.parts.values()])
    turns = {
        joint: new[each.source].rotations @ transposed(old[each.source].rotations) for joint, each in links.items()
    }
    sharp = rotated(calm, {joint: turn @ world[joint].rotations for joint, turn in turns.items()})
    wanted_m = _hips_m(world, character) + scale * (_hips_m(new, take) - _hips_m(old, take))
    sharp = shifted(
        sharp, character.root, wanted_m - _hips_m(sharp.world_at_frames(character.parts.values()), character)
    )
    ankles = []
    for name in FEET:  # the ball keeps its place on the floor, and the ankle its jolt upwards
        (before, after), own = (each[take.parts[name]] for each in (old, new)), take.footing.feet[name]
        foot, turned = (foot_of(each, character.parts[name]) for each in (calm, sharp))
        shifts_m = scale * (after.positions_m - before.positions_m)
        rolls_m = scale * (after.rotations - before.rotations) @ own.reaches_m[BALL]
        rolls_m -= (turned.rotations - foot.rotations) @ foot.reaches_m[BALL]
        ankles.append(Track(turned.rotations, foot.points_m[:, HEEL] + shifts_m + rolls_m * [1, 1, 0]))
    return motion.patched(windows.patches(calm, with_ankles(character, sharp, ankles, may_bob=0.0)))


def _with_root_motion(character: Analysis, motion: Motion, carrier: str, *, is_loop: bool) -> Motion:
    """The hips' travel over the floor, without their sway, goes to the root bone, to the object, or nowhere."""
    if carrier == "hips":
        return motion
    skeleton, pelvis = motion.skeleton, character.root
    path_m = (motion.world_at_frames([pelvis])[pelvis].positions_m - skeleton.heads_m[pelvis]) * [1, 1, 0]
    travel_m = smoothed(path_m, np.ones(len(path_m)), _TRAVEL_HZ, motion.rate_hz)
    if is_loop:  # what is left must end as it began
        travel_m = np.linspace(path_m[0], path_m[-1], len(path_m))
        travel_m += (path_m - travel_m).mean(axis=0)
    if carrier == "root" and skeleton.top_bone(pelvis) == skeleton.shifting_joint(pelvis):
        raise TrueTakeError("The character has no bone above its hips: send the root motion to the object or the hips.")
    motion = shifted(motion, pelvis, -travel_m)
    return (
        motion
        if carrier == "none"
        else shifted(motion, skeleton.top_bone(pelvis) if carrier == "root" else 0, travel_m)
    )
