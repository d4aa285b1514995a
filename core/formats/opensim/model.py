"""A musculoskeletal model in its own terms: metres, radians, and y up."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from ...arrays import Floats

GROUND = "ground"
Function = Callable[[Floats], Floats]
Values = Mapping[str, Floats]  # of the coordinates, over time


@dataclass(frozen=True, eq=False)
class Frame:
    body: str
    placing: Floats = field(default_factory=lambda: np.eye(4))  # in that body


@dataclass(frozen=True, eq=False)
class Term:
    """A function of one coordinate, or with none a constant."""

    function: Function
    coordinate: str = ""

    def of(self, values: Values, count: int) -> Floats:
        return self.function(values[self.coordinate] if self.coordinate else np.zeros(count))


@dataclass(frozen=True, eq=False)
class Joint:
    parent: Frame
    child: Frame
    turns: tuple[tuple[Floats, Term], ...] = ()  # each about its axis as the turns before have left it
    shifts: tuple[tuple[Floats, Term], ...] = ()  # along the parent frame's axes
    is_reversed: bool = False


@dataclass(frozen=True)
class Coordinate:
    default: float
    is_angle: bool
    prescribed: Function | None = None  # of time


@dataclass(frozen=True, eq=False)
class PathPoint:
    frame: Frame
    location_m: tuple[Term, ...]  # x, y and z
    only_while: tuple[str, float, float] | None = None  # a coordinate, and its range


@dataclass(frozen=True, eq=False)
class Obstacle:
    """What a muscle wraps over. A cylinder lies along its frame's z."""

    frame: Frame
    radii_m: Floats
    length_m: float | None  # of a cylinder
    side: Floats | None  # the direction in which muscles must pass it


@dataclass(frozen=True, eq=False)
class Muscle:
    name: str
    max_force_n: float
    points: tuple[PathPoint, ...]
    wraps: tuple[tuple[Obstacle, int, int], ...] = ()  # each with the first and last point that it may lie between


@dataclass(frozen=True, eq=False)
class Model:
    name: str
    joints: tuple[Joint, ...]  # one for each body, parents first
    coordinates: dict[str, Coordinate]
    couplings: dict[str, Term]  # by the coordinate that follows
    markers: dict[str, Frame]
    muscles: tuple[Muscle, ...]
    notes: tuple[str, ...]

    @property
    def bodies(self) -> list[str]:
        return [joint.child.body for joint in self.joints]
