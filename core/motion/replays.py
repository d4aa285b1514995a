"""Tells a motion that is performed again from one that is only played again.

A capture's fault shows as a habit, so diagnoses count how often they see it. A looped or copied clip shows the same
poses each time round, and however often it does, it has been seen once.
"""

from collections.abc import Iterable

import numpy as np

from ..arrays import Floats, Ints
from .motion import Motion
from .rotations import lengths, to_matrices

# Over all the bones together. Runners on a treadmill, as regular as people get, differ by over 2 degrees a stride.
_SAME_POSE_RAD = np.radians(1.5)
_COMPARED_S = 0.5  # from an event's start: long enough to hold motion, and short enough to end within a keyed clip
_ENOUGH = 24  # distinct events, by which every diagnosis is as sure as it gets


def distinct_spans(motion: Motion, bones: Iterable[int], spans: Ints) -> Ints:
    """Those of the (count, 2) spans of frames, in order, in which these bones do not replay an earlier one.

    A replay need not fall on the same fraction of a frame. Past the first two dozen that are kept, all are.
    """
    below_root = sorted(bones)[1:]  # the topmost carries the heading, which a replay may change
    length = max(round(_COMPARED_S * motion.rate_hz), 3)
    is_distinct = np.ones(len(spans), dtype=bool)
    paths: list[Floats] = []
    for index, first in enumerate(spans[:, 0].tolist()):
        if len(paths) >= _ENOUGH:
            break
        poses = _poses_rad(motion, below_root, slice(first, first + length))
        if any(_follows(poses, path) for path in paths):
            is_distinct[index] = False
            continue
        following = spans[index + 1, 0] if index + 1 < len(spans) else len(motion.quats)
        paths.append(_poses_rad(motion, below_root, slice(max(first - 1, 0), min(first + length + 1, following))))
    return np.asarray(spans[is_distinct])


def _poses_rad(motion: Motion, bones: list[int], frames: slice) -> Floats:
    """(frames, columns): rotation matrices, scaled so that near ones lie as far apart as their angle."""
    matrices = to_matrices(motion.quats[frames, bones])
    return np.asarray(matrices.reshape(len(matrices), -1) / np.sqrt(2))


def _follows(poses: Floats, path: Floats) -> bool:
    """Whether half of the poses lie on the line through those of the path, as nearly as its frames can show it."""
    if len(path) < 3:
        return False
    steps = np.diff(path, axis=0)
    offsets = poses[:, None] - path[:-1]
    shares = np.sum(offsets * steps, axis=-1) / np.maximum(np.sum(steps**2, axis=-1), 1e-12)
    distances_rad = lengths(offsets - shares.clip(0, 1)[..., None] * steps)
    # A parabola leaves the chord between two of its samples by an eighth of its second difference.
    sags_rad = np.pad(lengths(np.diff(steps, axis=0)), 1, "edge") / 8
    slack_rad = _SAME_POSE_RAD + np.maximum(sags_rad[:-1], sags_rad[1:])
    return bool(np.mean((distances_rad <= slack_rad).any(axis=1)) >= 0.5)
