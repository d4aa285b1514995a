"""Small rigs for the solver's tests, and derivatives by finite differences."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from truetake.core.motion.motion import Motion
from truetake.core.motion.skeleton import Skeleton


@pytest.fixture(scope="session")
def tumbling():
    """Makes a take of a chain of four joints with a side branch, in which every joint has a random rotation."""

    def make(frames, seed=0, rate_hz=30.0):
        random = np.random.default_rng(seed)
        heads_m = random.normal(0, 0.3, (5, 3))
        skeleton = Skeleton(tuple("abcde"), (-1, 0, 1, 2, 1), heads_m, heads_m + 0.1)
        rotvecs_rad = random.normal(0, 1, (5, 3)) + random.normal(0, 0.02, (frames, 5, 3)).cumsum(axis=0)
        quats = Rotation.from_rotvec(rotvecs_rad.reshape(-1, 3)).as_quat(scalar_first=True).reshape(frames, 5, 4)
        return Motion(skeleton, rate_hz, quats, np.tile(skeleton.rest_offsets_m(), (frames, 1, 1)))

    return make


@pytest.fixture(scope="session")
def differences():
    """Takes a function's derivatives by each element of its argument. They lie along the result's last axis."""

    def central(function, at, step=1e-6):
        nudges = step * np.eye(at.size).reshape(-1, *at.shape)
        return np.stack([(function(at + nudge) - function(at - nudge)) / (2 * step) for nudge in nudges], axis=-1)

    return central
