"""What a term can be about: something that is measured on each frame's pose, with its derivatives by the unknowns."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..arrays import Floats
from ..motion.kinematics import Tracks
from ..motion.motion import Motion
from ..motion.rotations import apply, lengths
from ..motion.screws import cross
from .pose import Pose


class Quantity(Protocol):
    """Some items with a few components each, such as points with three coordinates."""

    @property
    def joints(self) -> Sequence[int]:
        """The joints whose tracks it needs."""

    def values(self, pose: Pose) -> Floats:
        """(frames, items, components)."""

    def jacobian(self, pose: Pose) -> Floats | None:
        """(frames, items, components, columns): the derivatives by the same frame's amounts. None is the identity."""


@dataclass(frozen=True, eq=False)
class Points:
    """Weighted sums of places that ride on bones: a point of the body, a bone as a vector, or the centre of mass."""

    joints: Sequence[int]  # the bone that carries each place
    reaches_m: Floats  # (places, 3): from that bone's head, in its axes
    shares: Floats  # (items, places)

    @classmethod
    def on(cls, joints: Sequence[int], reaches_m: Floats | None = None) -> "Points":
        """One point on each of these bones. By default it is the bone's head."""
        return cls(joints, np.zeros((len(joints), 3)) if reaches_m is None else reaches_m, np.eye(len(joints)))

    def mixed(self, shares: Floats) -> "Points":
        """The (sums, items) weighted sums of these points."""
        return Points(self.joints, self.reaches_m, shares @ self.shares)

    def beside(self, other: "Points") -> "Points":
        """These points, followed by the other's."""
        shares = np.pad(self.shares, [(0, len(other.shares)), (0, len(other.joints))])
        shares[len(self.shares) :, len(self.joints) :] = other.shares
        return Points([*self.joints, *other.joints], np.vstack([self.reaches_m, other.reaches_m]), shares)

    def in_take(self, motion: Motion) -> Floats:
        """(frames, items, 3): where the points are in a take."""
        return self.shares @ self._places_m(motion.world_at_frames(self.joints))

    def values(self, pose: Pose) -> Floats:
        return self.shares @ self._places_m(pose.world)

    def jacobian(self, pose: Pose) -> Floats:
        linear, angular, owners = pose.screws
        carries = np.array([np.equal.outer(owners, pose.skeleton.lineage(joint)).any(axis=1) for joint in self.joints])
        weights = self.shares[:, None, :] * carries.T  # (items, columns, places)
        items, moving = np.nonzero(weights.any(axis=2))
        weights = weights[items, moving]
        levers_m = weights @ self._places_m(pose.world).transpose(2, 1, 0)
        rates = weights.sum(axis=1)[:, None] * linear[:, moving] + cross(angular[:, moving], levers_m)
        jacobian = np.zeros((len(pose.amounts), len(self.shares), 3, len(owners)))
        jacobian[:, items, :, moving] = rates.transpose(1, 2, 0)
        return jacobian

    def _places_m(self, world: Tracks) -> Floats:
        places_m = [
            world[joint].positions_m + apply(world[joint].rotations, reach_m)
            if reach_m.any()
            else world[joint].positions_m
            for joint, reach_m in zip(self.joints, self.reaches_m, strict=True)
        ]
        return np.stack(places_m, axis=1)


@dataclass(frozen=True, eq=False)
class Lengths:
    """The length of each of some vectors, such as the gap between two hands."""

    vectors: Points

    @property
    def joints(self) -> Sequence[int]:
        return self.vectors.joints

    def values(self, pose: Pose) -> Floats:
        return lengths(self.vectors.values(pose))[..., None]

    def jacobian(self, pose: Pose) -> Floats:
        directions = self.vectors.values(pose) / np.maximum(self.values(pose), 1e-9)
        return np.asarray(directions[:, :, None, :] @ self.vectors.jacobian(pose))


class Amounts:
    """The unknowns themselves, each an item with one component."""

    joints: Sequence[int] = ()

    def values(self, pose: Pose) -> Floats:
        return pose.amounts[..., None]

    def jacobian(self, pose: Pose) -> None:
        return None


AMOUNTS = Amounts()
