"""A two-handed prop: where it is held, and how its sensor turns it.

Its axes are a body's: x to the left, -y ahead, z up, from the butt. A grip's z runs up the handle towards the thumb.
"""

from typing import NamedTuple

import numpy as np

from ..anatomy.frames import Anatomy
from ..anatomy.swing_twist import X, Y, Z
from ..arrays import Floats
from ..drive.mounting import Mounting, still_turn
from ..drive.poses import facing_frame
from ..drive.settings import DriveSettings
from ..drive.solve import Driven
from ..errors import TrueTakeError
from ..motion.kinematics import Track
from ..motion.motion import Motion
from ..motion.rotations import about, apply
from .limbs import ARM, length_m

HAND_IN_GRIP = about(X, np.array(-np.pi / 2))
_ARM_M = 0.545  # of the figure that the lengths here are for
_PARTS = ("pelvis", "chest", "head", *(f"{name}.{side}" for side in "LR" for name in ARM))


class Markers(NamedTuple):
    """Each in the butt's frame."""

    main_grip: Track
    support_grip: Track
    sight: Track


def with_hands(anatomy: Anatomy) -> Anatomy:
    """A hand's frame is its forearm's with the wrist at rest. Refuses a rig that cannot hold a prop."""
    frames = dict(anatomy.frames)
    frames |= {f"hand.{side}": frames[f"forearm.{side}"] for side in "LR" if f"forearm.{side}" in frames}
    if missing := [name for name in _PARTS if name not in frames]:
        raise TrueTakeError(f"A prop needs the rig's {', '.join(missing)}: choose the bones under Unit and Body Parts.")
    return Anatomy(anatomy.parts, frames)


def size_of(pose: Motion, anatomy: Anatomy) -> float:
    """1 for an adult of 1.78 m."""
    return length_m(pose, anatomy, ARM, "R") / _ARM_M


def usual_markers(size: float) -> Markers:
    """On the centre line, so that they suit either hand."""
    raked = about(X, np.radians(-25))
    places_m = size * np.array([(0, -0.22, -0.09), (0, -0.37, -0.09), (0, -0.05, 0.19)])
    return Markers(*map(Track, (raked, raked, np.eye(3)), places_m))


def fist_m(side: str, size: float) -> Floats:
    """From the wrist to the middle of a handle in the hand, in the hand's anatomical axes."""
    return size * np.array([0.033 if side == "R" else -0.033, 0.0, -0.11])


def carried(frame: Track, marker: Track) -> Track:
    return Track(frame.rotations @ marker.rotations, frame.positions_m + apply(frame.rotations, marker.positions_m))


def turns_held_by(part: str, motion: Motion, anatomy: Anatomy, markers: Markers) -> Floats:
    """By a hand, or by a forearm for a straight wrist."""
    return anatomy.segments(motion, [part])[part] @ (markers.main_grip.rotations @ HAND_IN_GRIP).T


def sensed_turns(
    driven: Driven, markers: Markers, side: str, settings: DriveSettings, *, is_level: bool, has_compass: bool
) -> tuple[Floats, list[str]]:
    """The prop's turns by its own sensor, or with none by the hand. `has_compass` is about the body's sensors."""
    in_hand = turns_held_by(f"hand.{side}", driven.motion, driven.anatomy, markers)
    if (sensor := driven.loose.get("prop")) is None:
        return in_hand, []
    still, notes = still_turn(sensor, settings.calibrate_at_s)
    pose, anatomy, turns = driven.pose, driven.anatomy, sensor.turns_at(driven.motion.times_s)
    holder = f"hand.{side}" if settings.pose == "rig" else f"forearm.{side}"
    posed = facing_frame(pose, anatomy) if is_level else turns_held_by(holder, pose, anatomy, markers)[0]
    heading_rad = driven.compass_heading_rad
    if not (has_compass and sensor.has_compass):
        some, trials_rad = slice(None, None, len(turns) // 500 + 1), np.radians(np.arange(360.0))
        fits = [np.sum(Mounting(still, posed, each).bone_turns(turns[some]) * in_hand[some]) for each in trials_rad]
        heading_rad = float(trials_rad[np.argmax(fits)])
        notes.append(f"{sensor.name} shares no compass with the body, so its heading is roughly fitted to the hand's.")
    return Mounting(still, posed, heading_rad).bone_turns(turns), [*sensor.notes, *notes]


def elbow_direction(chest: Floats, prop: Floats, side: str) -> Floats:
    """Down and out. It depends on nothing that the arm does, which keeps the elbow steady."""
    return (chest + 0.5 * prop) @ ((0.5 if side == "L" else -0.5) * X + 0.25 * Y - Z)
