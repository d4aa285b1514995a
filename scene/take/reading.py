"""Reads an armature's source action into arrays."""

import zlib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import bpy
import numpy as np

from ...core.arrays import Bools, Floats
from ...core.conventions import MOST_SAMPLES, UNITS_M
from ...core.errors import TrueTakeError
from ...core.motion.gaps import held_rows
from ...core.motion.keys import Timeline, even_step_frames
from ...core.motion.motion import Motion, by_joint
from ...core.motion.parts import find_parts
from ...core.motion.reference import LOOKED_AT_FRAMES, starts_with_reference_pose
from ...core.motion.rotations import IDENTITY
from ...core.motion.units import Unit, find_unit
from ...core.take import Take as ArrayTake
from ..animation import curves
from ..animation.actions import Clip
from ..animation.building import STUB_M
from ..animation.channels import path_prefix, rotation_property
from ..animation.obstacles import check_editable, check_follows_action
from ..animation.rigs import FirstValues, Owner, Rig, current_values, describe, is_even, owners
from ..datablocks.memory import Memory
from ..stored.modes import upgrade
from ..stored.recipes import stored_config
from ..stored.selection import FORMAT_VERSION
from .gaps import kept_gaps
from .results import source_clip, unkeyed_values

imported = Memory()  # by rig: the motion that its file held


class Keys:
    """The channels of a source action. One that has no keys keeps the value that it rests at."""

    def __init__(self, armature: bpy.types.Object, clip: Clip) -> None:
        prefixes = {path_prefix(owner) for owner in owners(armature)}
        self._resting = unkeyed_values(armature)
        self._checksums: dict[tuple[str, int], int] = {}
        self.spoilt: set[tuple[str, int]] = set()  # the channels in which NaN has been met
        self.curves = {
            (curve.data_path, curve.array_index): curve
            for curve in clip.curves
            if len(curve.keyframe_points)
            and not (curve.mute or (curve.group and curve.group.mute))
            and "".join(curve.data_path.rpartition(".")[:2]) in prefixes
        }
        if not self.curves:
            raise TrueTakeError(f"The action '{clip.action.name}' moves no bone of '{armature.name}': assign its take.")

    def sample(self, owner: Owner, name: str, frames: Floats) -> Floats:
        values = np.repeat(current_values(owner, name)[:, None], len(frames), axis=1).T
        for index in range(values.shape[1]):
            channel = (path_prefix(owner) + name, index)
            if channel in self.curves:
                values[:, index] = self._with_gaps_held(channel, frames)
            elif channel in self._resting:
                values[:, index] = self._resting[channel]
        if len(unusable := np.flatnonzero(~np.isfinite(values).all(axis=1))):
            raise TrueTakeError(f"The {name} of '{owner.name}' is NaN at frame {frames[unusable[0]]:g}: mend that key.")
        return values

    def gaps(self, owner: Owner, frames: Floats) -> Bools:
        """The frames at which a channel of this owner is NaN, of the channels that have been sampled."""
        own = (each for each in self.spoilt if "".join(each[0].rpartition(".")[:2]) == path_prefix(owner))
        return np.asarray(~np.isfinite(sum((curves.sample(self.curves[each], frames) for each in own), 0 * frames)))

    def _with_gaps_held(self, channel: tuple[str, int], frames: Floats) -> Floats:
        values = curves.sample(self.curves[channel], frames, self._points)
        if (is_known := np.isfinite(values)).all():
            return values
        self.spoilt.add(channel)
        keys = curves.points(self.curves[channel])
        last = np.searchsorted(keys[:, 0], frames, side="right").clip(1) - 1
        return np.where(is_known, values, keys[held_rows(np.isfinite(keys[:, 1]))[last], 1])

    def whirling(self, step_frames: float) -> set[str]:
        """The rotations that go the long way round between neighbouring samples, as where a quaternion's sign flips."""
        paths = set()
        for (path, index), curve in self.curves.items():
            if "rotation_" in path.rpartition(".")[2] and (index == 0 or path.endswith("euler")):
                frames, values = self._points(curve).T
                is_close = np.diff(frames) < 1.5 * step_frames
                if not path.endswith("quaternion"):
                    is_long = np.abs(np.diff(values)) > 0.9 * np.pi
                else:
                    own = (self.curves.get((path, each)) for each in range(4 * bool(is_close.any())))
                    parts = (curves.sample(each, frames, self._points) for each in own if each)
                    is_long = np.asarray(sum(each[1:] * each[:-1] for each in parts)) < 0
                paths |= {path} if (is_close & is_long).any() else set()
        return paths

    def digest(self) -> str:
        """Of the keys as they were last read."""
        for channel in self.curves.keys() - self._checksums.keys():
            self._points(self.curves[channel])
        return f"{sum(self._checksums.values()):x}"

    def _points(self, curve: bpy.types.FCurve) -> Floats:
        keys = curves.points(curve)
        self._checksums[curve.data_path, curve.array_index] = zlib.crc32(keys.data)
        return keys

    def timeline(self, fps: float) -> tuple[Timeline, int]:
        """On the keys themselves where an importer spaced them evenly, and else on the scene's frames."""
        ranges = np.array([curve.range() for curve in self.curves.values()])
        first, last = float(ranges.min()), float(ranges.max())
        densest = max(self.curves.values(), key=lambda curve: len(curve.keyframe_points))
        step = even_step_frames(curves.points(densest)[:, 0])
        if step is None or (step > 1 and (densest.keyframe_points[0].interpolation != "LINEAR" or fps / step < 10)):
            step = 1.0
        if not (last - first) / step < MOST_SAMPLES:
            raise TrueTakeError(f"The action's keys span frames {first:g} to {last:g}: delete the stray ones.")
        return Timeline(first, fps, step), round((last - first) / step) + 1


class Outline(NamedTuple):
    """The part of a `Take` that may be kept. An undo frees what the rest points to."""

    timeline: Timeline
    samples: int
    rig: Rig
    parts: dict[str, int]
    unit: Unit
    has_reference_pose: bool

    def playing(self, armature: bpy.types.Object, clip: Clip) -> "RigTake":
        return RigTake(armature, clip, Keys(armature, clip), *self)


@dataclass(frozen=True, eq=False)
class RigTake:
    armature: bpy.types.Object
    source: Clip
    keys: Keys
    timeline: Timeline
    count: int  # of samples
    rig: Rig
    parts: dict[str, int]
    unit: Unit  # of the world's coordinates
    has_reference_pose: bool = False  # one sample before the timeline's first, which is kept and not corrected

    def read_motion(self, only: Iterable[int] | None = None) -> Motion:
        """With `only`, all but those joints and their ancestors stay at rest."""
        skeleton, frames, all_owners = self.rig.skeleton, self.timeline.sample_frames(self.count), owners(self.armature)
        quats = by_joint(self.count, np.tile(IDENTITY, (len(all_owners), 1)))
        offsets_m = by_joint(self.count, skeleton.rest_offsets_m())
        for joint in range(len(all_owners)) if only is None else skeleton.with_ancestors(only):
            owner, channels = all_owners[joint], self.rig.channels[joint]
            quats[:, joint] = channels.quats(self.keys.sample(owner, rotation_property(owner), frames))
            offsets_m[:, joint] = channels.offsets_m(self.keys.sample(owner, "location", frames))
        return Motion(skeleton, float(self.timeline.fps / self.timeline.step_frames), quats, offsets_m)

    def read(self) -> ArrayTake:
        """The take as arrays, with all that the rig has stored for it."""
        stored, motion, pose = self.armature.truetake, self.read_motion(), None
        if _is_within_rounding(motion, from_file := imported.get(self.armature.session_uid)):
            motion = from_file  # as the command line has it, so that both bake the very same keys
        if self.has_reference_pose:
            earlier = replace(self.timeline, first_frame=self.timeline.first_frame - self.timeline.step_frames)
            pose = replace(self, timeline=earlier, count=1).read_motion()
        config = replace(stored_config(stored), steps=None)
        if stored.source != self.source.action:  # edits are timed to the take that they were made on
            config = replace(config, impacts=(), joint_edits=(), contacts=(), findings=())
        unit = Unit(stored.file_unit_m, stored.file_unit.partition("(")[2][:-1]) if stored.file_unit else self.unit
        missing = kept_gaps(self.source.action, motion)
        for joint, owner in enumerate(owners(self.armature) if self.keys.spoilt else ()):
            missing[:, joint] |= self.keys.gaps(owner, self.timeline.sample_frames(self.count))
        take = ArrayTake(self.source.action.name, motion, self.parts, unit, self.timeline, pose, config)
        return replace(take, missing=missing) if missing.any() else take

    @property
    def outline(self) -> Outline:
        return Outline(self.timeline, self.count, self.rig, self.parts, self.unit, self.has_reference_pose)

    def check_movable(self, joints: Iterable[int]) -> None:
        """Refuses where Blender would pose these joints otherwise than `read_motion` does."""
        involved = self.rig.skeleton.with_ancestors(joints)
        check_follows_action(self.armature, [self.rig.skeleton.names[joint] for joint in involved if joint])
        self.check_rigid(involved)

    def check_rigid(self, joints: Iterable[int]) -> None:
        """Refuses where these joints, or those above them, do more than rotate and shift."""
        all_owners = owners(self.armature)
        for owner in (all_owners[joint] for joint in self.rig.skeleton.with_ancestors(joints)):
            if not is_even(self.keys.sample(owner, "scale", self.timeline.sample_frames(self.count))):
                raise TrueTakeError(f"The scale of '{owner.name}' is uneven or animated: give it one constant scale.")
        if any(path.startswith("delta_") for path, _ in self.keys.curves):
            raise TrueTakeError(f"'{self.armature.name}' has animated delta transforms: key its plain transforms.")


def _is_within_rounding(played: Motion, other: Motion | None) -> bool:
    if other is None or other.quats.shape != played.quats.shape or abs(other.rate_hz / played.rate_hz - 1) > 1e-6:
        return False
    a, b = played.skeleton, other.skeleton
    return bool(
        (a.names, a.parents, a.connected) == (b.names, b.parents, b.connected)
        and np.allclose(a.heads_m, b.heads_m, atol=1e-5)
        and np.allclose(a.tips_m, b.tips_m, atol=1.1 * STUB_M)
        and np.allclose(played.offsets_m, other.offsets_m, 1e-6, 2e-5)
        and np.abs(np.einsum("fji,fji->fj", played.quats, other.quats)).min() > 1 - 1e-10
    )


def scene_fps(scene: bpy.types.Scene) -> float:
    return float(scene.render.fps / round(scene.render.fps_base, 6))


def measure(
    armature: bpy.types.Object, scene: bpy.types.Scene, first: FirstValues = current_values
) -> tuple[Rig, dict[str, int], Unit]:
    """The rig in metres, its parts and the world's unit. It needs no action."""
    stored, skeleton = armature.truetake, describe(armature, 1.0, first).skeleton
    parts = find_parts(skeleton, {each.name: each.bone for each in stored.parts if each.by_hand and each.bone})
    if stored.unit == "AUTO":
        unit = find_unit(skeleton, parts) or Unit(scene.unit_settings.scale_length, "the scene's")
    else:
        unit = Unit(UNITS_M.get(stored.unit, stored.custom_unit_m), "as set")
    return describe(armature, unit.length_m, first), parts, unit


def open_take(armature: bpy.types.Object, scene: bpy.types.Scene) -> RigTake:
    """Everything but the motion itself, which is the slow part."""
    if armature.truetake.format_version > FORMAT_VERSION:
        raise TrueTakeError(f"'{armature.name}' was saved by a newer TrueTake: update the extension.")
    check_editable(armature)
    upgrade(armature.truetake)
    source = source_clip(armature)
    keys = Keys(armature, source)
    timeline, count = keys.timeline(scene_fps(scene))

    def first(owner: Owner, name: str) -> Floats:
        return np.asarray(keys.sample(owner, name, np.array([timeline.first_frame]))[0])

    take = RigTake(armature, source, keys, timeline, count, *measure(armature, scene, first))
    if starts_with_reference_pose(replace(take, count=min(count, LOOKED_AT_FRAMES)).read_motion().quats):
        later = replace(timeline, first_frame=timeline.first_frame + timeline.step_frames)
        return replace(take, timeline=later, count=count - 1, has_reference_pose=True)
    return take
