"""A model as a skeleton with one joint for each body, z up, and its poses as a take."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from ..formats.opensim.model import GROUND, Model
from ..motion.keys import standard_rate_hz
from ..motion.motion import Motion
from ..motion.rotations import apply, continuous, from_matrices, transposed
from ..motion.skeleton import Skeleton
from .kinematics import Poses, poses_of

TO_Z_UP = np.array([[1.0, 0, 0], [0, 0, -1], [0, 1, 0]])
_HEEL_PAD_M = 0.02
_STUB_M = 0.08
_RATES_HZ = (24.0, 240.0)
_CLOSEST_FRAMES = 0.05


@dataclass(frozen=True, eq=False)
class RestingModel:
    """Upright, with its soles on the floor."""

    model: Model
    poses: Poses
    skeleton: Skeleton
    lift_m: float

    def placed_m(self, points_m: Floats) -> Floats:
        """From the ground's frame in `poses` to the skeleton's."""
        return np.asarray(points_m @ TO_Z_UP.T + [0, 0, self.lift_m])


def resting(model: Model) -> RestingModel:
    # With every angle at zero a person stands upright, but with the palms forwards.
    angles = {
        name: np.full(1, np.pi / 2 * ("pro_sup" in name)) for name, each in model.coordinates.items() if each.is_angle
    }
    poses, names = poses_of(model, angles, 1), model.bodies
    heads_m = np.array([poses.bodies[name][0, :3, 3] for name in names]) @ TO_Z_UP.T
    heels = [row for row, name in enumerate(names) if "calcn" in name.lower()]
    lift_m = _HEEL_PAD_M - float(heads_m[heels, 2].min()) if heels else 0.0
    heads_m[:, 2] += lift_m
    parents = tuple(-1 if joint.parent.body == GROUND else names.index(joint.parent.body) for joint in model.joints)
    tips_m = np.array([_tip_m(heads_m, parents, joint) for joint in range(len(names))])
    return RestingModel(model, poses, Skeleton(tuple(names), parents, heads_m, tips_m), lift_m)


def motion_of(rest: RestingModel, poses: Poses, rate_hz: float) -> Motion:
    skeleton, turns, heads_m = rest.skeleton, [], []
    for name in skeleton.names:
        turns.append(TO_Z_UP @ poses.bodies[name][:, :3, :3] @ rest.poses.bodies[name][0, :3, :3].T @ TO_Z_UP.T)
        heads_m.append(poses.bodies[name][:, :3, 3] @ TO_Z_UP.T)
    turns.append(np.broadcast_to(np.eye(3), turns[0].shape))  # the ground, at -1
    heads_m.append(np.zeros_like(heads_m[0]))
    quats = [from_matrices(transposed(turns[parent]) @ turns[joint]) for joint, parent in enumerate(skeleton.parents)]
    offsets_m = [apply(transposed(turns[p]), heads_m[joint] - heads_m[p]) for joint, p in enumerate(skeleton.parents)]
    return Motion(skeleton, rate_hz, continuous(np.stack(quats, axis=1)), np.stack(offsets_m, axis=1))


def keyed_rows(times_s: Floats) -> tuple[float, Ints]:
    """A frame rate for these times, and the rows that lie far enough apart to be keys."""
    if len(times_s) < 2:
        return _RATES_HZ[0], np.arange(1)
    rate_hz = standard_rate_hz((len(times_s) - 1) / float(np.ptp(times_s)))
    rate_hz = rate_hz * np.ceil(_RATES_HZ[0] / rate_hz) if rate_hz < _RATES_HZ[0] else min(rate_hz, _RATES_HZ[1])
    frames, rows = (times_s - times_s[0]) * rate_hz, [0]
    for row, frame in enumerate(frames.tolist()):
        if frame - frames[rows[-1]] >= _CLOSEST_FRAMES:
            rows.append(row)
    return float(rate_hz), np.array(rows)


def _tip_m(heads_m: Floats, parents: tuple[int, ...], joint: int) -> Floats:
    """Towards its children, or else on in the way that it came."""
    children = [child for child, parent in enumerate(parents) if parent == joint]
    ahead_m = heads_m[children].mean(axis=0) - heads_m[joint] if children else np.zeros(3)
    if np.linalg.norm(ahead_m) < 0.01:
        ahead_m = heads_m[joint] - heads_m[parents[joint]] if parents[joint] >= 0 else np.array([0, 0, 1.0])
        ahead_m = ahead_m * _STUB_M / (np.linalg.norm(ahead_m) + 1e-12)
    return np.asarray(heads_m[joint] + ahead_m)
