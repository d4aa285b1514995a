"""Bends the legs so that the feet follow new tracks. A hinge stays a hinge."""

from collections.abc import Mapping

import numpy as np

from ...anatomy.frames import Anatomy
from ...anatomy.joints import Joint
from ...arrays import Floats
from ...motion.kinematics import Track
from ...motion.motion import Motion
from ...motion.posing import rotated, shifted
from ...motion.reach import bend_rad
from ...motion.rotations import about, apply, exponential, normalised, shortest_arc
from ...motion.signals import blurred, envelope, smoothstep

_SAFE_BEND_RAD = np.radians(15)  # straighter than this, a millimetre of reach is degrees of knee
_KNEE_BLUR_S = 0.04
_DIP_S = 0.06
_DEEPEST_DIP_M = 0.08


def with_feet_at(motion: Motion, anatomy: Anatomy, ankles: Mapping[Joint, Track]) -> Motion:
    """The motion with each leg, keyed by its knee, bent to reach its ankle's track. The pelvis dips where it must."""
    if "pelvis" in anatomy.parts:
        needed_m = np.max([_dip_m(motion, anatomy, knee, ankle.positions_m) for knee, ankle in ankles.items()], axis=0)
        dips_m = envelope(np.minimum(needed_m, _DEEPEST_DIP_M), _DIP_S, motion.rate_hz)
        motion = shifted(motion, anatomy.parts["pelvis"], np.outer(dips_m, [0, 0, -1]))
    world_rotations: dict[int, Floats] = {}
    for knee, ankle in ankles.items():
        world_rotations |= _reaching(motion, anatomy, knee, ankle)
    return rotated(motion, world_rotations)


def _leg(motion: Motion, anatomy: Anatomy, knee: Joint) -> dict[int, Track]:
    bones = [anatomy.parts[part] for part in (knee.parent, knee.child, knee.end)]
    world = motion.world_at_frames(bones)
    return {bone: world[bone] for bone in bones}


def _dip_m(motion: Motion, anatomy: Anatomy, knee: Joint, ankle_m: Floats) -> Floats:
    hip_m, knee_m, old_m = (track.positions_m for track in _leg(motion, anatomy, knee).values())
    thigh_m, shin_m = np.linalg.norm(knee_m - hip_m, axis=1), np.linalg.norm(old_m - knee_m, axis=1)
    safe_m2 = thigh_m**2 + shin_m**2 + 2 * thigh_m * shin_m * np.cos(_SAFE_BEND_RAD)
    longest_m2, reach_m = np.maximum(safe_m2, np.sum((old_m - hip_m) ** 2, axis=1)), hip_m - ankle_m
    highest_m = np.sqrt(np.maximum(longest_m2 - np.sum(reach_m[:, :2] ** 2, axis=1), 0.0))
    dips_m = np.where(
        reach_m[:, 2] > 0.4 * (thigh_m + shin_m), reach_m[:, 2] - highest_m, 0.0
    )  # no help to a level leg
    return np.where(dips_m > 1e-6, dips_m, 0.0)


def _reaching(motion: Motion, anatomy: Anatomy, knee: Joint, ankle: Track) -> dict[int, Floats]:
    leg = _leg(motion, anatomy, knee)
    thigh, shin, foot = leg.values()
    upper_m, lower_m = shin.positions_m - thigh.positions_m, foot.positions_m - shin.positions_m
    axis, wanted_m = thigh.rotations @ anatomy.frames[knee.parent][:, 0], ankle.positions_m - thigh.positions_m

    def dot(a: Floats, b: Floats) -> Floats:
        return np.asarray(np.sum(a * b, axis=1))

    # The leg is solved within the plane of its hinge, so whatever it bends sideways stays as it is.
    upper, lower = (each - axis * dot(each, axis)[:, None] for each in (upper_m, lower_m))
    within_m = np.sqrt(np.maximum(dot(wanted_m, wanted_m) - dot(upper_m + lower_m, axis) ** 2, 0.0))
    wanted_rad = bend_rad(np.linalg.norm(upper, axis=1), np.linalg.norm(lower, axis=1), within_m)
    change_rad = wanted_rad - np.arctan2(dot(np.cross(upper, lower), axis), dot(upper, lower))
    # Near straight the exact answer jitters, while a smooth one misses the foot by a millimetre or so.
    smooth_rad = blurred(change_rad, _KNEE_BLUR_S, motion.rate_hz)
    change_rad = smooth_rad + (change_rad - smooth_rad) * smoothstep(wanted_rad, _SAFE_BEND_RAD, 3 * _SAFE_BEND_RAD)
    bending = about(axis, change_rad)
    reach_m = upper_m + apply(bending, lower_m)
    # What is missed goes into the foot's height, where it is not seen as a slide.
    drop_m = np.sqrt(np.maximum(dot(reach_m, reach_m) - dot(wanted_m[:, :2], wanted_m[:, :2]), 0.0))
    wanted_m[:, 2] -= (drop_m + wanted_m[:, 2]) * smoothstep(-normalised(wanted_m)[:, 2], 0.4, 0.7)
    aiming = exponential(shortest_arc(reach_m, wanted_m))
    return dict(zip(leg, (aiming @ thigh.rotations, aiming @ bending @ shin.rotations, ankle.rotations), strict=True))
