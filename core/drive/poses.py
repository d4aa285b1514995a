"""The poses that a performer can hold for calibration, on any rig."""

import numpy as np

from ..anatomy.frames import Anatomy
from ..anatomy.joints import JOINTS
from ..anatomy.swing_twist import X, Z, neutral
from ..arrays import Floats
from ..errors import TrueTakeError
from ..motion.motion import Motion
from ..motion.posing import rotated
from ..motion.reach import frame_of
from ..motion.rotations import about

# A person who stands still balances over the middle of the foot, with the hips about 5 cm ahead of the ankles.
_LEAN_RAD = np.array(np.radians(3.5))


def facing_frame(pose: Motion, anatomy: Anatomy) -> Floats:
    """Left, back and up as columns, level, for the first frame of a pose."""
    trunk = next((name for name in ("pelvis", "chest", "head") if name in anatomy.frames), None)
    if trunk is None:
        return np.eye(3)
    left = anatomy.segments(pose, [trunk])[trunk][0, :, 0]
    return np.roll(frame_of(Z, left), -1, axis=1) if abs(left[2]) < 0.99 else np.eye(3)


def calibration_pose(posed: Motion, anatomy: Anatomy, which: str) -> Motion:
    """One frame. `posed` is the rig as it stands, which gives the place and the way that it faces."""
    if which == "rig":
        return posed
    if not anatomy.frames:
        raise TrueTakeError("This rig is no human body that TrueTake knows: choose its parts, or calibrate as posed.")
    body = facing_frame(posed, anatomy)
    frames = dict.fromkeys(anatomy.frames, body)
    frames |= {name: body @ about(X, _LEAN_RAD) for name in frames if name.startswith(("thigh", "shin"))}
    for joint in JOINTS.values() if which == "t" else ():
        if joint.kind in ("shoulder", "elbow") and joint.child in frames:
            frames[joint.child] = body @ neutral(JOINTS[f"shoulder.{joint.side}"])
    turns = {anatomy.parts[name]: (each @ anatomy.frames[name].T)[None] for name, each in frames.items()}
    for side in (each for each in "LR" if f"forearm.{each}" in frames):  # straight wrists, as at rest
        turns[anatomy.parts[f"hand.{side}"]] = turns[anatomy.parts[f"forearm.{side}"]]
    return rotated(posed, turns)
