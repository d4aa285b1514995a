"""Turns a tolerance at the body's ends into one for each bone, as ozz-animation does.

A bone's error is measured at the reach of all that it carries. The errors along a chain are independent, so they add
in squares, and each bone gets its share.
"""

import numpy as np

from ..arrays import Floats
from ..motion.motion import Motion
from ..motion.rotations import lengths

_SKIN_M = 0.08  # a bone carries flesh at least this far from its joint
_SAMPLES = 200


def reaches_m(motion: Motion) -> Floats:
    """(joints,): the furthest that anything which a joint carries can be from it."""
    skeleton = motion.skeleton
    offsets_m = lengths(motion.offsets_m[:: len(motion.quats) // _SAMPLES + 1]).max(axis=0)
    reach_m = lengths(skeleton.tips_m - skeleton.heads_m).clip(_SKIN_M)
    for joint, parent in reversed(list(enumerate(skeleton.parents))):
        if parent >= 0:
            reach_m[parent] = max(reach_m[parent], offsets_m[joint] + reach_m[joint])
    return np.asarray(reach_m)


def shares(motion: Motion) -> Floats:
    """(joints,): each one's part of the tolerance, by how many curves move in the longest chain through it."""
    some, parents = slice(None, None, len(motion.quats) // _SAMPLES + 1), motion.skeleton.parents
    own = sum((np.ptp(each[some], axis=0).max(axis=1) > 1e-6).astype(int) for each in (motion.quats, motion.offsets_m))
    above, below = np.array(own), np.zeros(len(parents))
    for joint, parent in enumerate(parents):
        above[joint] += above[parent] if parent >= 0 else 0
    for joint, parent in reversed(list(enumerate(parents))):
        if parent >= 0:
            below[parent] = max(below[parent], below[joint] + above[joint] - above[parent])
    return np.asarray(1 / np.sqrt(np.maximum(above + below, 1)))
