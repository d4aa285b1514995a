"""A mesh skinned to a skeleton."""

from dataclasses import dataclass

from ..arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Skin:
    vertices_m: Floats
    quads: Ints
    weights: Floats  # (vertices, joints), each row summing to 1
