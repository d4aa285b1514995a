"""Which joints an impact may move, how reluctantly, and which feet must stay put meanwhile."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from ..analysis.analysis import Analysis
from ..arrays import Floats
from ..motion.kinematics import DegreeOfFreedom, Move
from ..motion.parts import Parts, limb
from ..motion.rotations import normalised
from ..motion.signals import envelope
from ..motion.skeleton import CARRIER, Skeleton
from ..sensors.site import Site

_LEAST_REACH_M = 0.1
_HOLD_SPREAD_S = 0.06  # a foot is held from just before it lands, or the jolt would push it through the floor
_STILL_QUAT = 1e-5


@dataclass(frozen=True, eq=False)
class HeldFoot:
    """A foot with no sensor on its leg, so that the leg must absorb what the pelvis does."""

    joint: int
    planted: Floats  # 0 to 1 at each frame


@dataclass(frozen=True, eq=False)
class Body:
    dofs: tuple[DegreeOfFreedom, ...]
    reaches: Floats  # for each column of the degrees of freedom: how many metres one unit of it moves the body
    held_feet: tuple[HeldFoot, ...]


def root_joints(skeleton: Skeleton, parts: Parts, joints: Sequence[int]) -> dict[int, int]:
    """For each joint, the top of its chain: the pelvis, or its top bone where it does not hang from one."""
    pelvis = parts.get("pelvis", -1)
    return {joint: pelvis if pelvis in skeleton.lineage(joint) else skeleton.top_bone(joint) for joint in joints}


def body_for(take: Analysis, sites: Sequence[Site], locked: Collection[int] = ()) -> Body:
    """What may move so that these sensors read what they measured. `locked` joints keep their rotation."""
    motion, parts, skeleton = take.motion, take.parts, take.motion.skeleton
    worn = [joint for site in sites for joint in site.joints]
    carrying = set(skeleton.with_ancestors(worn))
    legs = {f"foot.{side}": leg for side in "LR" if (leg := limb(parts, "legs", side))}
    held = [name for name, leg in legs.items() if leg[0] not in carrying and skeleton.top_bone(leg[2]) in carrying]
    roots = root_joints(skeleton, parts, [*worn, *(parts[name] for name in held)])
    chains = {joint for end, root in roots.items() for joint in skeleton.lineage(end) if joint >= root}
    wanted = {*roots, *roots.values(), *parts.values()}
    shifting = sorted({skeleton.shifting_joint(root) for root in roots.values()})
    dofs = [DegreeOfFreedom(joint, Move.SHIFT, np.eye(3)) for joint in shifting]
    for joint in sorted(chains.difference(locked)):
        # A helper bone that the take never rotates is no joint of the body.
        if joint in wanted or np.ptp(np.abs(motion.quats[:, joint]), axis=0).max() > _STILL_QUAT:
            dofs += _rotating(take, joint)
    reaches = [[1.0 if f.move is Move.SHIFT else _reach_m(skeleton, f.joint)] * len(f.axes) for f in dofs]
    return Body(tuple(dofs), np.concatenate(reaches), tuple(_held_foot(take, name) for name in held))


def _rotating(take: Analysis, joint: int) -> list[DegreeOfFreedom]:
    """Knees only bend, elbows bend and pronate, and the rest rotate freely."""
    if joint not in take.hinge_axes:
        return [DegreeOfFreedom(joint, Move.SWING, np.eye(3))]
    heads_m, arms = take.motion.skeleton.heads_m, (limb(take.parts, "arms", side) for side in "LR")
    forearms_m = [heads_m[arm[2]] - heads_m[joint] for arm in arms if arm[1:2] == (joint,)]
    pronation = [DegreeOfFreedom(joint, Move.TWIST, normalised(each)[None]) for each in forearms_m if each.any()]
    return [DegreeOfFreedom(joint, Move.SWING, take.hinge_axes[joint][None]), *pronation]


def _held_foot(take: Analysis, name: str) -> HeldFoot:
    is_down = np.maximum(take.footing.support[name], take.footing.planted[name]).max(axis=1)
    return HeldFoot(take.parts[name], envelope(is_down, _HOLD_SPREAD_S, take.motion.rate_hz))


def _reach_m(skeleton: Skeleton, joint: int) -> float:
    """The whole body's mean displacement when this joint turns a radian, taking bone length for mass."""
    lengths_m = np.linalg.norm(skeleton.tips_m - skeleton.heads_m, axis=1) * [n != CARRIER for n in skeleton.names]
    below = skeleton.subtree(joint)
    squares = np.sum(((skeleton.heads_m + skeleton.tips_m)[below] / 2 - skeleton.heads_m[joint]) ** 2, axis=1)
    return max(float(np.sqrt(squares @ lengths_m[below] / max(lengths_m.sum(), 1e-9))), _LEAST_REACH_M)
