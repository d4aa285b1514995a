"""The points of the body that can bear its weight: heels and balls, hands, elbows, knees, the seat, back and head."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..motion.motion import Motion
from ..motion.parts import Parts
from ..motion.rotations import normalised
from ..solve.quantities import Points
from .feet import BALL, HEEL, Foot

BALL_HEIGHT_M = 0.02  # of an adult's toe joint above the sole
# How far an adult's joint lies above a surface that the part rests on: about half the part's thickness.
_FLESH_M = {"hand": 0.04, "forearm": 0.045, "shin": 0.055, "pelvis": 0.12, "chest": 0.11, "head": 0.1}
FLESH_ERROR_M = 0.03  # how far those may be misjudged
_ANKLE_M = (0.02, 0.1)  # above the ball, in any adult who stands flat
_REST_POSE_M = 0.01  # how far a rest pose may misjudge that


@dataclass(frozen=True, eq=False)
class Supports:
    """Each foot comes first with its heel and its ball, and then each other part with its joint."""

    parts: tuple[str, ...]
    points: Points
    flesh_m: Floats  # (points,): how far each lies above a surface that it rests on
    points_m: Floats  # (frames, points, 3)

    @cached_property
    def is_foot(self) -> Bools:
        """(points,): whether each is a heel or a ball."""
        return np.array([part.startswith("foot") for part in self.parts])

    @cached_property
    def is_heel(self) -> Bools:
        """(points,): whether each is a heel."""
        return np.asarray(self.is_foot & (np.arange(len(self.parts)) % 2 == HEEL))

    @cached_property
    def by_part(self) -> dict[str, Ints]:
        """The points of each part."""
        return {part: np.flatnonzero(np.array(self.parts) == part) for part in self.parts}

    @cached_property
    def heights_m(self) -> Floats:
        """(frames, points): the height of the skin under each point."""
        return np.asarray(self.points_m[..., 2] - self.flesh_m)


NO_SUPPORTS = Supports((), Points.on([]), np.zeros(0), np.zeros((0, 0, 3)))


def supports_of(
    motion: Motion, parts: Parts, feet: Mapping[str, Foot], soles_m: Mapping[str, Floats], scale: float, pose_m: float
) -> Supports:
    """Finds the points that the rig has.

    Args:
        soles_m: by foot, the (frames, 2) height of the sole under heel and ball, as the take's poses show it.
        pose_m: how far those poses may be off. The further, the more the rest pose says how high the ankle stands.
    """
    names: list[str] = []
    reaches_m: list[Floats] = []
    flesh_m: list[float] = []
    for name, foot in feet.items():
        lifts_m = foot.points_m[0, :, 2] - soles_m[name][0]
        shin_m = motion.skeleton.rest_offsets_m()[parts[name]]
        at_rest_m = np.clip(foot.reaches_m[BALL] @ normalised(shin_m + 1e-12), *scale * np.array(_ANKLE_M))
        by_rest = pose_m**2 / (pose_m**2 + _REST_POSE_M**2)
        ankle_m = by_rest * at_rest_m + (1 - by_rest) * (lifts_m[HEEL] - lifts_m[BALL])
        names += [name, name]
        reaches_m += list(foot.reaches_m)
        flesh_m += [scale * BALL_HEIGHT_M + ankle_m, scale * BALL_HEIGHT_M]
    for name in parts:
        if (kind := name.partition(".")[0]) in _FLESH_M:
            names.append(name)
            reaches_m.append(np.zeros(3))
            flesh_m.append(scale * _FLESH_M[kind])
    points = Points.on([parts[name] for name in names], np.array(reaches_m))
    return Supports(tuple(names), points, np.array(flesh_m), points.in_take(motion))
