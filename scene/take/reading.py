"""Reads an armature's source action into arrays."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import bpy
import numpy as np

from ...core.arrays import Floats
from ...core.conventions import UNITS_M
from ...core.errors import TrueTakeError
from ...core.motion.detail import Windows
from ...core.motion.keys import Timeline
from ...core.motion.kinematics import Track
from ...core.motion.motion import Motion, by_joint
from ...core.motion.parts import find_parts
from ...core.motion.reference import LOOKED_AT_FRAMES, starts_with_reference_pose
from ...core.motion.rotations import IDENTITY, apply, from_matrices, nearest_rotation, to_matrices, transposed
from ...core.motion.units import Unit, find_unit
from ...core.progress import Progress, Work, computed, finish, stage
from ...core.retarget.presets import ControlRig
from ...core.take import Take as ArrayTake
from ..animation.actions import Clip
from ..animation.building import STUB_M
from ..animation.channels import rotation_property
from ..animation.obstacles import check_editable, check_follows_action
from ..animation.rigs import FirstValues, Owner, Rig, control_rig, current_values, describe, is_even, owners_of
from ..datablocks.memory import Memory
from ..stored.modes import upgrade
from ..stored.recipes import stored_config
from ..stored.selection import FORMAT_VERSION
from .gaps import kept_gaps
from .keys import Keys
from .played import PlayedKeys, keys_of
from .results import flat_source_clip, source_clip

_SLIGHT_STRETCH = 0.03  # such a bone is taken for rigid, and keeps its scale keys
imported = Memory()  # by rig: the motion that its file held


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
    preset: ControlRig | None = None  # then its skeleton is the body of a control rig

    def reading_detail(self, windows: Windows) -> Work[Motion]:
        """As `reading_motion`, with what the keys do between the frames of these windows as patches."""
        motion = yield from stage(self.reading_motion(), 0.0, 0.3)
        sharp = yield from stage(self.reading_motion(None, self.timeline.frames(windows.times_s)), 0.3, 1.0)
        patching = computed(lambda: windows.patches(windows.sampled(motion), sharp), "Reading the take")
        return motion.patched((yield from stage(patching, 1.0, 1.0)))

    def read_motion(self, only: Iterable[int] | None = None, frames: Floats | None = None) -> Motion:
        """As Blender poses it. With `only`, all but those joints and their ancestors may stay at rest."""
        return finish(self.reading_motion(only, frames))

    def reading_motion(self, only: Iterable[int] | None = None, frames: Floats | None = None) -> Work[Motion]:
        """As `read_motion`, with progress."""
        frames, indirect = self.timeline.sample_frames(self.count) if frames is None else frames, self.indirect_joints
        if isinstance(self.keys, PlayedKeys) and (indirect or self.keys.is_evaluated):
            yield from self.keys.evaluating_at(frames, self.rig.skeleton.names[1:] if indirect else ())
        motion = yield from self._reading_channels(only, frames)
        if not indirect:
            return motion
        world = self.posed(frames)
        for joint in indirect:
            yield Progress(1.0, "Reading the take")
            (rotations, heads_m), parent = world[joint], world.get(self.rig.skeleton.parents[joint])
            if parent is not None:
                back = transposed(parent.rotations)
                rotations, heads_m = back @ rotations, apply(back, heads_m - parent.positions_m)
            motion.quats[:, joint], motion.offsets_m[:, joint] = from_matrices(rotations), heads_m
        return motion

    @property
    def indirect_joints(self) -> list[int]:
        """Those that a constraint, a driver or a parent poses, beside their channels."""
        names = self.keys.indirect if isinstance(self.keys, PlayedKeys) else ()
        return [joint for joint, name in enumerate(self.rig.skeleton.names) if name in names or (joint and self.preset)]

    def posed(self, frames: Floats) -> dict[int, Track]:
        """Every joint in the world, by Blender's own evaluation. Only a take with indirect joints has it."""
        assert isinstance(self.keys, PlayedKeys), "its joints are indirect"
        matrices = self.keys.matrices(frames, self.rig.skeleton.names[1:])
        rests = [self.rig.rest_quat, *(each.left for each in self.rig.channels[1:])]
        rotations = nearest_rotation(matrices[..., :3, :3]) @ transposed(to_matrices(np.array(rests)))
        return {j: Track(rotations[:, j], matrices[:, j, :3, 3] * self.unit.length_m) for j in range(len(rests))}

    def read_channels(self, only: Iterable[int] | None = None, frames: Floats | None = None) -> Motion:
        """As `read_motion`, as if no constraint, driver or moving parent had a say."""
        return finish(self._reading_channels(only, frames))

    def _reading_channels(self, only: Iterable[int] | None, frames: Floats | None) -> Work[Motion]:
        skeleton, all_owners = self.rig.skeleton, owners_of(self.armature, self.rig.skeleton)
        frames = self.timeline.sample_frames(self.count) if frames is None else frames
        quats = by_joint(len(frames), np.tile(IDENTITY, (len(all_owners), 1)))
        offsets_m = by_joint(len(frames), skeleton.rest_offsets_m())
        for joint in range(len(all_owners)) if only is None else skeleton.with_ancestors(only):
            yield Progress(joint / len(all_owners), "Reading the take")
            owner, channels = all_owners[joint], self.rig.channels[joint]
            quats[:, joint] = channels.quats(self.keys.sample(owner, rotation_property(owner), frames))
            offsets_m[:, joint] = channels.offsets_m(self.keys.sample(owner, "location", frames))
        return Motion(skeleton, float(self.timeline.fps / self.timeline.step_frames), quats, offsets_m)

    def read(self) -> ArrayTake:
        """The take as arrays, with all that the rig has stored for it."""
        return finish(self.reading())

    def reading(self) -> Work[ArrayTake]:
        """As `read`, with progress."""
        stored, motion, pose = self.armature.truetake, (yield from self.reading_motion()), None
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
        for joint, owner in enumerate(owners_of(self.armature, self.rig.skeleton) if self.keys.spoilt else ()):
            missing[:, joint] |= self.keys.gaps(owner, self.timeline.sample_frames(self.count))
        take = ArrayTake(self.source.action.name, motion, self.parts, unit, self.timeline, pose, config)
        return replace(take, missing=missing) if missing.any() else take

    @property
    def outline(self) -> Outline:
        return Outline(self.timeline, self.count, self.rig, self.parts, self.unit, self.has_reference_pose)

    def check_movable(self, joints: Iterable[int]) -> None:
        """Refuses where keys between the frames might not move these joints as they should."""
        if (involved := self.rig.skeleton.with_ancestors(joints)) and not self.preset:
            check_follows_action(self.armature, [self.rig.skeleton.names[joint] for joint in involved if joint])
        self.check_rigid(involved)

    def check_rigid(self, joints: Iterable[int]) -> None:
        """Refuses where these joints, or those above them, do more than rotate, shift and stretch slightly."""
        all_owners = owners_of(self.armature, self.rig.skeleton)
        for owner in (all_owners[joint] for joint in self.rig.skeleton.with_ancestors(joints)):
            if not is_even(self.keys.sample(owner, "scale", self.timeline.sample_frames(self.count)), _SLIGHT_STRETCH):
                raise TrueTakeError(
                    f"The scale of '{owner.name}' is uneven or animated by more than {_SLIGHT_STRETCH:.0%}: "
                    "give it one constant scale."
                )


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
    armature: bpy.types.Object,
    scene: bpy.types.Scene,
    first: FirstValues = current_values,
    preset: ControlRig | None = None,
) -> tuple[Rig, dict[str, int], Unit]:
    """The rig in metres, its parts and the world's unit. It needs no action. With a preset, it is just the body."""
    stored, skeleton = armature.truetake, describe(armature, 1.0, first, preset.body if preset else None).skeleton
    by_hand = {each.name: each.bone for each in stored.parts if each.by_hand and each.bone}
    parts = find_parts(skeleton, preset.parts if preset else by_hand)
    if stored.unit == "AUTO":
        unit = find_unit(skeleton, parts) or Unit(scene.unit_settings.scale_length, "the scene's")
    else:
        unit = Unit(UNITS_M.get(stored.unit, stored.custom_unit_m), "as set")
    return describe(armature, unit.length_m, first, preset.body if preset else None), parts, unit


def open_take(
    armature: bpy.types.Object, scene: bpy.types.Scene, *, may_evaluate: bool = True, every_bone: bool = False
) -> RigTake:
    """Everything but the motion itself, which is the slow part. Whatever draws may not evaluate other frames.

    Of a control rig that is known, the take is that of its body, unless `every_bone` is wanted.
    """
    if armature.truetake.format_version > FORMAT_VERSION:
        raise TrueTakeError(f"'{armature.name}' was saved by a newer TrueTake: update the extension.")
    check_editable(armature)
    upgrade(armature.truetake)
    source, preset = source_clip(armature), None if every_bone else control_rig(armature)
    if preset and not may_evaluate:
        raise TrueTakeError(f"The overlays cannot follow a {preset.name} rig: flip between Source and Result instead.")
    keys = keys_of(armature, scene, source) if may_evaluate else Keys(armature, flat_source_clip(armature))
    timeline, count = keys.timeline(scene_fps(scene))

    def first(owner: Owner, name: str) -> Floats:
        return np.asarray(keys.sample(owner, name, np.array([timeline.first_frame]))[0])

    if isinstance(keys, PlayedKeys):  # where its parents are at the start is part of its rest pose
        with keys.playing():
            scene.frame_set(int(timeline.first_frame // 1), subframe=timeline.first_frame % 1)
            measured = measure(armature, scene, preset=preset)
    else:
        measured = measure(armature, scene, first)
    take = RigTake(armature, source, keys, timeline, count, *measured, preset=preset)
    if starts_with_reference_pose(replace(take, count=min(count, LOOKED_AT_FRAMES)).read_motion().quats):
        later = replace(timeline, first_frame=timeline.first_frame + timeline.step_frames)
        return replace(take, timeline=later, count=count - 1, has_reference_pose=True)
    return take
