"""The animator's changes to a joint's swing and twist at key frames, carried between them by slerp."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..errors import TrueTakeError
from ..motion.motion import Motion
from ..motion.rotations import from_matrices, slerped, to_rotvecs, transposed
from ..motion.signals import eased_places
from .frames import Anatomy
from .swing_twist import from_angles

_FADE_S = 0.5  # before a joint's first key and after its last


@dataclass(frozen=True)
class JointEdit:
    joint: str
    at_s: float
    change_deg: tuple[float, ...]  # added to flexion, sideways and twist


def apply_edits(motion: Motion, anatomy: Anatomy, edits: Sequence[JointEdit]) -> Motion:
    """The motion with each edit met at its frame, and eased out before a joint's first and after its last."""
    all_angles, times_s = anatomy.angles(motion), motion.times_s
    for edit in edits:
        if edit.joint not in all_angles:
            raise TrueTakeError(
                f"{edit.joint} has an edit but was not found on this rig: choose its bones, or remove the edit."
            )
        if not -1e-3 <= edit.at_s <= motion.duration_s + 1e-3:
            raise TrueTakeError(f"The edit of {edit.joint} at {edit.at_s:.2f} s lies outside the take: move it in.")
    for joint in anatomy.joints:
        changes = {round(edit.at_s * motion.rate_hz): edit.change_deg for edit in edits if edit.joint == joint.name}
        if not changes:
            continue
        frames, angles_rad = sorted(changes), all_angles[joint.name]
        changes_rad = np.radians([changes[frame] for frame in frames])
        # Swing and twist are carried apart, so that a hinge stays one between its keys.
        swings = angles_rad * [1, 1, 0]
        swung = from_angles(joint, swings[frames] + changes_rad * [1, 1, 0]) @ transposed(
            from_angles(joint, swings[frames])
        )
        keys_s = np.r_[times_s[frames[0]] - _FADE_S, times_s[frames], times_s[frames[-1]] + _FADE_S]
        places = eased_places(np.interp(times_s, keys_s, np.arange(len(keys_s))))  # slowing into a key leaves no kink
        numbers = np.arange(len(keys_s), dtype=float)
        swing = slerped(numbers, np.pad(to_rotvecs(from_matrices(swung)), ((1, 1), (0, 0))), places)
        twists_rad = np.outer(np.interp(places, numbers, np.pad(changes_rad[:, 2], 1)), [0, 0, 1])
        motion = anatomy.bent(motion, joint, swing @ from_angles(joint, angles_rad + twists_rad))
    return motion
