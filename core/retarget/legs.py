"""Bends the legs so that the feet follow new tracks. A hinge stays a hinge.

Near straight, a millimetre of reach is degrees of knee. So there the pelvis follows the foot up and down, the knee
gives way reluctantly, and what is still missed goes into the foot's height, where it is not seen as a slide.
"""

from collections.abc import Mapping

import numpy as np

from ..anatomy.frames import Anatomy
from ..anatomy.joints import Joint
from ..arrays import Floats
from ..motion.kinematics import Track
from ..motion.motion import Motion
from ..motion.posing import rotated, shifted
from ..motion.reach import bend_rad, span_m
from ..motion.rotations import about, apply, exponential, normalised, shortest_arc
from ..motion.signals import blurred, envelope, smoothstep

_SAFE_BEND_RAD = np.radians(15)
_STIFF_RAD = np.radians([40, 15])  # between these bends, a leg comes to carry the pelvis like a strut
_GIVE, _GIVING_RAD = 0.05, np.radians(20)  # of the leg's length: what a straight knee leaves to the foot, per radian
_KNEE_BLUR_S, _DIP_S = 0.04, 0.06
_DEEPEST_DIP_M = 0.08
_BENDS_RAD = np.radians(np.linspace(-30, 179, 420))


def with_feet_at(
    motion: Motion, anatomy: Anatomy, ankles: Mapping[Joint, Track], may_bob: Floats | float = 1.0
) -> Motion:
    """The motion with each leg, keyed by its knee, bent to reach its ankle's track.

    `may_bob`, from 0 to 1 at each frame, is how far the pelvis may rise and dip to spare the knees.
    """
    if "pelvis" in anatomy.parts and np.any(may_bob):
        legs = [(_leg(motion, anatomy, knee), ankle.positions_m) for knee, ankle in ankles.items()]
        lifts_m = _lifts_m(
            [[*(track.positions_m for track in leg.values()), new_m] for leg, new_m in legs], motion.rate_hz
        )
        motion = shifted(motion, anatomy.parts["pelvis"], np.outer(lifts_m * may_bob, [0, 0, 1]))
    world_rotations: dict[int, Floats] = {}
    for knee, ankle in ankles.items():
        world_rotations |= _reaching(motion, anatomy, knee, ankle)
    return rotated(motion, world_rotations)


def _leg(motion: Motion, anatomy: Anatomy, knee: Joint) -> dict[int, Track]:
    bones = [anatomy.parts[part] for part in (knee.parent, knee.child, knee.end)]
    world = motion.world_at_frames(bones)
    return {bone: world[bone] for bone in bones}


def _lifts_m(legs: list[list[Floats]], rate_hz: float) -> Floats:
    """How far the pelvis rises: as its straight legs ask, and no higher than any leg reaches."""
    wishes_m, weights, highest_m = [], [], []
    for hip_m, knee_m, old_m, new_m in legs:
        thigh_m, shin_m, length_m = np.linalg.norm([knee_m - hip_m, old_m - knee_m, old_m - hip_m], axis=-1)
        reach_m = hip_m - new_m
        lengths_m = np.array([length_m, np.maximum(length_m, span_m(thigh_m, shin_m, _SAFE_BEND_RAD))])
        wish_m, most_m = np.sqrt(np.maximum(lengths_m**2 - _dot(reach_m[:, :2], reach_m[:, :2]), 0.0)) - reach_m[:, 2]
        uprightness = smoothstep(reach_m[:, 2] / (thigh_m + shin_m), 0.4, 0.7)  # a level leg gains nothing by it
        wishes_m.append(wish_m)
        weights.append(uprightness * smoothstep(bend_rad(thigh_m, shin_m, length_m), *_STIFF_RAD))
        highest_m.append(np.where(uprightness > 0, most_m, np.inf))
    lifts_m = np.sum(np.multiply(wishes_m, weights), axis=0) / np.maximum(np.sum(weights, axis=0), 1.0)
    lifts_m = blurred(np.maximum(lifts_m, -_DEEPEST_DIP_M), _DIP_S, rate_hz)
    short_m = np.clip(lifts_m - np.min(highest_m, axis=0), 0.0, _DEEPEST_DIP_M + lifts_m)
    lifts_m -= envelope(short_m, _DIP_S, rate_hz)
    return np.where(np.abs(lifts_m) > 1e-6, lifts_m, 0.0)


def _reaching(motion: Motion, anatomy: Anatomy, knee: Joint, ankle: Track) -> dict[int, Floats]:
    leg = _leg(motion, anatomy, knee)
    thigh, shin, foot = leg.values()
    upper_m, lower_m = shin.positions_m - thigh.positions_m, foot.positions_m - shin.positions_m
    axis, wanted_m = thigh.rotations @ anatomy.frames[knee.parent][:, 0], ankle.positions_m - thigh.positions_m
    # The leg is solved within the plane of its hinge, so whatever it bends sideways stays as it is.
    upper, lower = (each - axis * _dot(each, axis)[:, None] for each in (upper_m, lower_m))
    within_m = np.sqrt(np.maximum(_dot(wanted_m, wanted_m) - _dot(upper_m + lower_m, axis) ** 2, 0.0))
    old_rad = np.arctan2(_dot(np.cross(upper, lower), axis), _dot(upper, lower))
    bones_m = np.median(np.linalg.norm([upper, lower], axis=-1), axis=1)
    wanted_rad = _reluctant_rad(old_rad, np.linalg.norm(upper + lower, axis=1) - within_m, *bones_m)
    smooth_rad = blurred(change_rad := wanted_rad - old_rad, _KNEE_BLUR_S, motion.rate_hz)
    change_rad = smooth_rad + (change_rad - smooth_rad) * smoothstep(wanted_rad, _SAFE_BEND_RAD, 3 * _SAFE_BEND_RAD)
    bending = about(axis, change_rad)
    reach_m = upper_m + apply(bending, lower_m)
    drop_m = np.sqrt(np.maximum(_dot(reach_m, reach_m) - _dot(wanted_m[:, :2], wanted_m[:, :2]), 0.0))
    wanted_m[:, 2] -= (drop_m + wanted_m[:, 2]) * smoothstep(-normalised(wanted_m)[:, 2], 0.4, 0.7)
    aiming = exponential(shortest_arc(reach_m, wanted_m))
    return dict(zip(leg, (aiming @ thigh.rotations, aiming @ bending @ shin.rotations, ankle.rotations), strict=True))


def _reluctant_rad(old_rad: Floats, shortening_m: Floats, thigh_m: float, shin_m: float) -> Floats:
    """The bend that shortens the leg so much, by a law of cosines that is given a slope where it is level."""
    lost_m = np.sign(_BENDS_RAD) * (thigh_m + shin_m - span_m(thigh_m, shin_m, _BENDS_RAD))
    lost_m += _GIVE * (thigh_m + shin_m) * _GIVING_RAD * np.tanh(_BENDS_RAD / _GIVING_RAD)
    within_rad = np.clip(old_rad, _BENDS_RAD[0], _BENDS_RAD[-1])
    new_rad = np.interp(np.interp(within_rad, _BENDS_RAD, lost_m) + shortening_m, lost_m, _BENDS_RAD)
    return np.asarray(np.maximum(old_rad + new_rad - within_rad, np.minimum(old_rad, 0.0)))


def _dot(a: Floats, b: Floats) -> Floats:
    return np.asarray(np.sum(a * b, axis=1))
