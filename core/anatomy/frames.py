"""Finds each segment's anatomical frame from the rig's shape and its motion.

Joints are measured between segments in the world, so bone roll, the rest pose and any bones in between play no part.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats
from ..motion.kinematics import Track, Tracks, to_world
from ..motion.motion import Motion
from ..motion.parts import Parts
from ..motion.posing import excerpt, rotated
from ..motion.reach import frame_of
from ..motion.rotations import (
    about,
    apply,
    compose,
    exponential,
    from_matrices,
    normalised,
    shortest_arc,
    to_rotvecs,
    transposed,
)
from ..motion.signals import smoothstep
from .joints import JOINTS, Joint
from .swing_twist import Z, neutral, to_angles

_STANDING = np.cos(np.radians(40))
_UPRIGHT = np.cos(np.radians(25))
_LEAST_BEND = np.sin(np.radians(2))
_TELLING_BEND = np.sin(np.radians(12))  # a limb that bends less than this leaves its hinge where the rig has it


@dataclass(frozen=True, eq=False)
class Anatomy:
    parts: Parts
    frames: Mapping[str, Floats]  # for each part, its anatomical axes as columns, in its joint's axes

    @property
    def joints(self) -> list[Joint]:
        return [each for each in JOINTS.values() if each.parent in self.frames and each.child in self.frames]

    def segments(self, motion: Motion, names: Iterable[str] | None = None) -> dict[str, Floats]:
        """Each part's anatomical frame in the world, at every frame."""
        names = list(self.frames if names is None else names)
        world = motion.world_at_frames(self.parts[name] for name in names)
        return {name: compose(world[self.parts[name]].rotations, self.frames[name]) for name in names}

    def angles(self, motion: Motion) -> dict[str, Floats]:
        """By joint: (frames, 3) flexion, sideways and twist, in radians."""
        segments = self.segments(motion)
        return {joint.name: to_angles(joint, joint_rotations(joint, segments)) for joint in self.joints}

    def bent(self, motion: Motion, joint: Joint, rotations: Floats) -> Motion:
        """The take with this joint at these rotations. All beyond it follows, and a spine or neck shares the change."""
        top, child = self.parts[joint.parent], self.parts[joint.child]
        world = motion.world_at_frames([top, child])
        new = world[top].rotations @ self.frames[joint.parent] @ neutral(joint) @ rotations @ self.frames[joint.child].T
        lineage, world_rotations = motion.skeleton.lineage(child), {child: new}
        if not joint.side and top in lineage:
            change = to_rotvecs(from_matrices(new @ transposed(world[child].rotations)))
            legs = motion.skeleton.with_ancestors(self.parts[name] for name in self.parts if name.startswith("thigh"))
            between = [bone for bone in lineage[lineage.index(top) + 1 : -1] if bone not in legs]
            for place, bone in enumerate(between, 1):
                world_rotations[bone] = exponential(change * place / (len(between) + 1)) @ world[bone].rotations
        return rotated(motion, world_rotations)

    def with_hinges_of(self, motion: Motion, kinds: tuple[str, ...] = ("knee", "elbow")) -> "Anatomy":
        """Twists the frames of thighs and upper arms so that their x is the axis that the limb really bends about."""
        frames, some = dict(self.frames), excerpt(motion, slice(None, None, len(motion.quats) // 5000 + 1))
        for joint in (each for each in self.joints if each.kind in kinds):
            axis = hinge_axis(some, [self.parts[part] for part in (joint.parent, joint.child, joint.end)])
            x, y, _ = np.zeros(3) if axis is None else joint.signs[0] * axis @ frames[joint.parent]
            twist_rad = np.arctan2(y, x + _TELLING_BEND**3 * smoothstep(np.hypot(x, y), 4 * _TELLING_BEND**3, 0))
            # A shin cannot twist, so it goes along. A forearm keeps its own zero: the palm towards the thigh.
            for part in (joint.parent, joint.child) if joint.kind == "knee" else (joint.parent,):
                frames[part] = frames[part] @ about(Z, np.array(twist_rad))
        return replace(self, frames=frames)


def hinge_axis(motion: Motion, limb: Sequence[int]) -> Floats | None:
    """The axis that a limb of three joints bends about, in its upper bone's axes. None if it never bends.

    It is the mean normal of the limb's plane, weighted by the cubed sine of the bend, which its length also is.
    """
    upper, lower, end = map(motion.world_at_frames(limb).__getitem__, limb)
    bones_m = np.diff([upper.positions_m, lower.positions_m, end.positions_m], axis=0)
    normals = apply(transposed(upper.rotations), np.cross(*normalised(bones_m + 1e-12)))
    axis = np.mean(normals * np.sum(normals**2, axis=1, keepdims=True), axis=0)
    return axis if np.linalg.norm(axis) > _LEAST_BEND**3 else None


def joint_rotations(joint: Joint, segments: Mapping[str, Floats]) -> Floats:
    """(frames, 3, 3): the child segment's frame in its parent's neutral one."""
    return compose(transposed(compose(segments[joint.parent], neutral(joint))), segments[joint.child])


def find_anatomy(motion: Motion, parts: Parts) -> Anatomy:
    """Each segment's anatomical frame, with hinges where the rig's shape suggests: see `Anatomy.with_hinges_of`."""
    pose = reference_pose(motion, parts)
    heads_m = {name: pose[joint].positions_m for name, joint in parts.items()}
    body = _body_frame(heads_m)
    if body is None:
        return Anatomy(parts, {})
    world = {name: body for name in ("pelvis", "chest", "head") if name in parts}
    for joint in (each for each in JOINTS.values() if each.side and each.child in parts):
        above = body if joint.kind in ("hip", "shoulder") else world.get(joint.parent)
        if above is None or (joint.end and joint.end not in parts):
            continue
        above = above @ neutral(joint)
        if not joint.end:
            world[joint.child] = above
        elif np.linalg.norm(upwards_m := heads_m[joint.child] - heads_m[joint.end]) > 1e-4:
            world[joint.child] = exponential(shortest_arc(above[:, 2], normalised(upwards_m))) @ above
    return Anatomy(parts, {name: pose[parts[name]].rotations.T @ frame for name, frame in world.items()})


def reference_pose(motion: Motion, parts: Parts) -> Tracks:
    """The rest pose, unless it is no standing figure, as with zeroed joints. Then the take's straightest frame."""
    # Where a take keys its bones' positions, those are their real lengths and directions.
    usual_m = np.median(motion.offsets_m[:: len(motion.quats) // 100 + 1], axis=0)
    rest = to_world(motion.skeleton, {joint: Track(np.eye(3), offset_m) for joint, offset_m in enumerate(usual_m)})
    if not {"pelvis", "chest", "thigh.L", "thigh.R", "shin.L", "shin.R", "foot.L", "foot.R"} <= parts.keys():
        return rest

    def straightness(tracks: Tracks) -> Floats:
        at = {name: tracks[joint].positions_m for name, joint in parts.items()}
        up = at["chest"] - (at["thigh.L"] + at["thigh.R"]) / 2
        bones = [
            at[f"{top}.{side}"] - at[f"{below}.{side}"]
            for side in "LR"
            for top, below in (("thigh", "shin"), ("shin", "foot"))
        ]
        lengths = np.linalg.norm(bones, axis=-1) * np.linalg.norm(up, axis=-1)
        return np.asarray(np.min(np.sum(np.array(bones) * up, axis=-1) / np.maximum(lengths, 1e-12), axis=0))

    if straightness(rest) > _STANDING:
        return rest
    best = int(np.argmax(straightness(motion.world_at_frames(parts.values()))))
    world = excerpt(motion, [best]).world_at_frames(range(len(usual_m)))
    return {joint: Track(track.rotations[0], track.positions_m[0]) for joint, track in world.items()}


def _body_frame(heads_m: Mapping[str, Floats]) -> Floats | None:
    pairs = [
        (heads_m[f"{top}.L"], heads_m[f"{top}.R"])
        for top in ("thigh", "upper_arm")
        if {f"{top}.L", f"{top}.R"} <= heads_m.keys()
    ]
    rungs_m = [heads_m[name] for name in ("foot.L", "pelvis", "chest", "head") if name in heads_m]
    if not pairs or len(rungs_m) < 2:
        return None
    left, rising = pairs[0][0] - pairs[0][1], rungs_m[-1] - rungs_m[0]
    if np.linalg.norm(np.cross(left, rising)) < 1e-8:
        return None
    up = normalised(np.cross(left, np.cross(rising, left)))
    if np.abs(up).max() > _UPRIGHT:  # a figure's bones lean a little, but it was modelled upright
        up = np.sign(up) * (np.abs(up) == np.abs(up).max())
    return np.roll(frame_of(up, left), -1, axis=1)
