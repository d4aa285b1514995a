"""From a body's motion to that of a control rig's controls, FK and IK alike."""

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..motion.detail import windows_of
from ..motion.kinematics import Track
from ..motion.motion import Motion
from ..motion.posing import rotated
from ..motion.rotations import (
    about,
    apply,
    compose,
    exponential,
    from_matrices,
    lengths,
    normalised,
    shortest_arc,
    to_rotvecs,
    transposed,
)
from ..motion.skeleton import Skeleton
from .directions import at_rest
from .presets import Control, ControlRig


class Mechanism(NamedTuple):
    """What a constraint does to a bone that a control hangs from."""

    kind: str  # it "turns" as the target does, is "carried" by it, or "aims" at it
    target: int
    influence: float = 1.0


class Controls(NamedTuple):
    """A control rig. Its skeleton has the controls, and all that they hang from."""

    preset: ControlRig
    skeleton: Skeleton
    mechanisms: Mapping[int, list[Mechanism]]


def on_controls(body: Motion, rig: Controls) -> Motion:
    """The motion of the controls that poses the body so, with its patches. The other bones stay at rest."""
    motion = _posed(body, rig)
    if (windows := windows_of(body)) is None:
        return motion
    calm, sharp = (_posed(windows.sampled(body, with_patches=each), rig) for each in (False, True))
    return motion.patched(windows.patches(calm, sharp))


def hinge_axis_at_rest(skeleton: Skeleton, middle: int) -> Floats:
    """That of a limb whose rest pose is a little bent, as an IK solver needs it."""
    end = skeleton.parents.index(middle)
    upper_m, lower_m = np.diff(skeleton.heads_m[[skeleton.parents[middle], middle, end]], axis=0)
    return normalised(np.cross(upper_m, lower_m) + 1e-12)


def _posed(body: Motion, rig: Controls) -> Motion:
    skeleton, preset, joints = rig.skeleton, rig.preset, {name: k for k, name in enumerate(body.skeleton.names)}
    body = _as_ik_has_it(body, [joints[each.pole] for each in preset.controls.values() if each.pole])
    shown, heads_m = body.world_at_frames(joints.values()), skeleton.heads_m

    def riding(track: Track, rest_m: Floats, joint: int) -> Track:
        return Track(track.rotations, track.positions_m + track.rotations @ (heads_m[joint] - rest_m))

    def carried(joint: int, by: int) -> Track:
        return riding(world(by), heads_m[by], joint)

    def wanted(joint: int, control: Control) -> Track:
        if control.pole:
            return carried(joint, skeleton.parents[joint])._replace(
                positions_m=_pole_m(body, shown, joints[control.pole], heads_m[joint])
            )
        rotations = shown[joints[control.follows]].rotations
        if not control.at:
            return Track(rotations, carried(joint, skeleton.parents[joint]).positions_m)
        return riding(
            Track(rotations, shown[joints[control.at]].positions_m), body.skeleton.heads_m[joints[control.at]], joint
        )

    @cache
    def world(joint: int) -> Track:
        name = skeleton.names[joint]
        if name in preset.controls:
            return wanted(joint, preset.controls[name])
        if (own := joints.get(preset.aliases.get(name, name))) is not None:
            return riding(shown[own], body.skeleton.heads_m[own], joint)
        track = carried(joint, skeleton.parents[joint])
        for kind, target, influence in rig.mechanisms.get(joint, ()):
            if kind == "carried":
                track = carried(joint, target)
                continue
            if kind == "aims":
                along_m = track.rotations @ (skeleton.tips_m[joint] - heads_m[joint])
                turns_rad = shortest_arc(along_m, world(target).positions_m - track.positions_m)
            else:
                turns_rad = to_rotvecs(from_matrices(compose(world(target).rotations, transposed(track.rotations))))
            track = track._replace(rotations=compose(exponential(influence * turns_rad), track.rotations))
        return track

    motion = at_rest(skeleton, len(body.quats), body.rate_hz)
    motion.quats[:, 0], motion.offsets_m[:, 0] = body.quats[:, 0], body.offsets_m[:, 0]
    for name, control in preset.controls.items():
        own, parent = world(joint := skeleton.names.index(name)), world(skeleton.parents[joint])
        if control.follows:
            motion.quats[:, joint] = from_matrices(compose(transposed(parent.rotations), own.rotations))
        if control.at or control.pole:
            motion.offsets_m[:, joint] = apply(transposed(parent.rotations), own.positions_m - parent.positions_m)
    world.cache_clear()
    return motion


def _as_ik_has_it(body: Motion, middles: list[int]) -> Motion:
    """With knees and elbows bent about their axes alone. What a forearm twisted, its hand now does."""
    skeleton, rotations = body.skeleton, dict[int, Floats]()
    for middle in middles:
        axis, end = hinge_axis_at_rest(skeleton, middle), skeleton.parents.index(middle)
        world, rest_m = body.world_at_frames([end]), skeleton.heads_m[end] - skeleton.heads_m[middle]
        upper = world[skeleton.parents[middle]].rotations
        lower_m = apply(transposed(upper), world[middle].rotations @ rest_m)
        rotations[middle] = upper @ about(axis, np.arctan2(np.cross(rest_m, lower_m) @ axis, lower_m @ rest_m))
        rotations[end] = world[end].rotations
    return rotated(body, rotations)


def _pole_m(body: Motion, world: Mapping[int, Track], middle: int, rest_m: Floats) -> Floats:
    """Out from the joint, square to the hinge's axis. That is known however straight the limb is, so it never flips."""
    skeleton, top = body.skeleton, body.skeleton.parents[middle]
    axis = world[top].rotations @ hinge_axis_at_rest(skeleton, middle)
    reach_m = world[skeleton.parents.index(middle)].positions_m - world[top].positions_m
    return np.asarray(
        world[middle].positions_m + normalised(np.cross(reach_m, axis)) * lengths(rest_m - skeleton.heads_m[middle])
    )
