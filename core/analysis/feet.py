"""Each foot as two points, its heel and its ball, and the floor that they come down to."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats
from ..motion.motion import Motion
from ..motion.rotations import apply
from ..motion.signals import blurred
from ..motion.skeleton import Skeleton
from ..motion.sliding import sliding_max

HEEL, BALL = 0, 1
BLUR_S = 0.015
LONGEST_FLIGHT_S = 1.0
STEP_S = 0.35  # a blur of this spread averages over a step
_HEEL_SHARE = 0.2  # of the shin: no toe lies nearer to the ankle


@dataclass(frozen=True, eq=False)
class Foot:
    rotations: Floats
    reaches_m: Floats  # (2, 3): from the ankle to the heel's point, which is the ankle itself, and to the ball
    points_m: Floats  # (frames, 2, 3)

    @cached_property
    def floor_m(self) -> Floats:
        """(2,): the level that each point comes down to. Of a single pose, it is where that pose stands."""
        return np.asarray(np.percentile(self.points_m[..., 2], 10, axis=0))

    @property
    def heights_m(self) -> Floats:
        """(frames, 2): each point's height above its floor."""
        return np.asarray(self.points_m[..., 2] - self.floor_m)


def foot_of(motion: Motion, joint: int) -> Foot:
    """The foot whose ankle is this joint, in world space."""
    (rotations, ankle_m), ball_m = motion.world_at_frames([joint])[joint], _ball_m(motion.skeleton, joint)
    reaches_m = np.array([np.zeros(3), ball_m])
    points_m = np.asfortranarray(np.stack([ankle_m, ankle_m + apply(rotations, ball_m)], axis=1))  # it reduces faster
    return Foot(rotations, reaches_m, points_m)


def floor_under_m(feet: Sequence[Foot], rate_hz: float) -> tuple[Floats, list[Floats]]:
    """The floor's height at each frame, and for each foot the (frames, 2) height of its sole under heel and ball.

    The floor is the feet's lower envelope, bridged over jumps, so it follows stairs and a take that floats or sinks.
    Both are given at the level of the ball's joint.
    """
    rough_m = lower_envelope_m(np.column_stack([f.points_m[:, BALL, 2] for f in feet]), LONGEST_FLIGHT_S, rate_hz)[
        :, None
    ]
    soles_m: list[Floats] = [f.points_m[..., 2] - np.percentile(f.points_m[..., 2] - rough_m, 10, axis=0) for f in feet]
    return lower_envelope_m(np.hstack(soles_m), LONGEST_FLIGHT_S, rate_hz), soles_m


def lower_envelope_m(heights_m: Floats, bridge_s: float, rate_hz: float) -> Floats:
    """The lowest of the (frames, points) heights, with every rise that is briefer than `bridge_s` cut off."""
    size = 2 * round(bridge_s * rate_hz / 2) + 1
    return sliding_max(-sliding_max(-heights_m.min(axis=1), size), size)


def velocities_m_s(foot: Foot, rate_hz: float) -> Floats:
    """(frames, 2, 3): the velocity of heel and ball, lightly smoothed."""
    return np.asarray(np.gradient(blurred(foot.points_m, BLUR_S, rate_hz), axis=0) * rate_hz)


def _ball_m(skeleton: Skeleton, foot: int) -> Floats:
    """The toe's joint where there is one, and else the foot's tip. A heel bone between the two is passed over."""
    reaches_m, shin_m = skeleton.heads_m - skeleton.heads_m[foot], np.linalg.norm(skeleton.rest_offsets_m()[foot])
    children = [joint for joint, parent in enumerate(skeleton.parents) if parent == foot]
    heels = [joint for joint in children if np.linalg.norm(reaches_m[joint]) < _HEEL_SHARE * shin_m]
    toes = [*children, *(joint for joint, parent in enumerate(skeleton.parents) if parent in heels)]
    return max(
        list(reaches_m[toes]) or [skeleton.tips_m[foot] - skeleton.heads_m[foot]], key=lambda each: float(each @ each)
    )
