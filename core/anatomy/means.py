"""Learns the mean pose that `align` can pull towards, from takes known to be good (section 3.3 of the thesis)."""

from dataclasses import replace

import numpy as np

from ..errors import TrueTakeError
from ..motion.motion import Motion
from ..motion.parts import Parts
from ..motion.rotations import nearest_rotation
from .frames import find_anatomy, joint_rotations
from .swing_twist import from_angles, to_angles
from .tables import Limits, LimitTable


def with_mean_of(table: LimitTable, motion: Motion, parts: Parts) -> dict[str, Limits]:
    """The table with one more take in its means. Each take counts the same, however long."""
    anatomy = find_anatomy(motion, parts).with_hinges_of(motion)
    if not anatomy.joints:
        raise TrueTakeError("No joint of this rig was identified: choose its body parts first.")
    segments, learned = anatomy.segments(motion), dict(table)
    for joint in (each for each in anatomy.joints if not each.is_hinge and each.kind != "ankle"):
        limits = table[joint.name]
        own = nearest_rotation(joint_rotations(joint, segments).mean(axis=0))
        mean = nearest_rotation(own + limits.mean_takes * from_angles(joint, np.radians(limits.mean_deg)))
        mean_deg = tuple(np.degrees(to_angles(joint, mean)).tolist())
        learned[joint.name] = replace(limits, mean_deg=mean_deg, mean_takes=limits.mean_takes + 1)
    return learned
