"""Where each muscle runs, over time."""

import numpy as np

from ..arrays import Floats
from ..formats.opensim.model import Muscle
from ..motion.rotations import apply
from .kinematics import Poses
from .wrapping import wrapped


def path_m(muscle: Muscle, poses: Poses) -> Floats:
    """(times, points, 3). A point that is not in use lies on the one before, so that their number never changes."""
    points_m: list[Floats] = []
    for point in muscle.points:
        placing, location_m = (
            poses.of(point.frame),
            np.column_stack([each.of(poses.values, poses.count) for each in point.location_m]),
        )
        points_m.append(apply(placing[:, :3, :3], location_m) + placing[:, :3, 3])
        if point.only_while is not None and len(points_m) > 1:
            name, low, high = point.only_while
            is_used = (poses.values[name] >= low - 1e-5) & (poses.values[name] <= high + 1e-5)
            points_m[-1] = np.where(is_used[:, None], points_m[-1], points_m[-2])
    path = np.stack(points_m, axis=1)
    origins = np.tile(np.arange(len(points_m), dtype=float), (poses.count, 1))
    for obstacle, first, last in muscle.wraps:
        path, origins = wrapped(path, origins, obstacle, poses.of(obstacle.frame), (first, last))
    return path


def lengths_m(path: Floats) -> Floats:
    return np.asarray(np.linalg.norm(np.diff(path, axis=1), axis=2).sum(axis=1))
