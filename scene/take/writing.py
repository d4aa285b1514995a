"""Makes a new action that plays a corrected motion in the rig's own stack, with nothing applied twice."""

from dataclasses import replace
from typing import NamedTuple

import bpy
import numpy as np

from ...core.errors import TrueTakeError
from ...core.executor import SERIAL, Executor
from ...core.keys.keying import Keying
from ...core.motion.motion import Motion
from ...core.motion.rotations import apply, inverse, lengths, multiply, to_matrices, to_rotvecs
from ...core.progress import Work, finish
from ...core.retarget.controls import on_controls
from ..animation.actions import Clip
from ..animation.controls import controls_of
from ..animation.obstacles import BAKED_COPY, overruled
from .baking import Bake
from .played import PlayedKeys
from .reading import RigTake
from .results import ChannelValues, tried

_TRIES = 6
_CLOSE_RAD, _CLOSE_M, _NOTABLE_RAD, _MISSED_M = 1e-3, 5e-4, np.radians(2), 0.01


class Written(NamedTuple):
    clip: Clip
    unkeyed: ChannelValues
    flat: Clip | None  # the source as one action, if it is a stack
    notes: list[str]


class Writing:
    """Works the keys out while the scene is untouched, and then writes them."""

    def __init__(
        self,
        take: RigTake,
        source: Motion,
        result: Motion,
        keying: Keying,
        detail_hz: float,
        executor: Executor = SERIAL,
    ) -> None:
        self._take, self._source, self._result, self._detail_hz = take, source, result, detail_hz
        self._indirect = take.indirect_joints
        if take.preset:  # its controls move as far as they would between the two poses of its body
            rig, controls = controls_of(take.armature, take.preset, take.unit.length_m)
            own = replace(take, rig=rig, parts={})
            source, self._result = on_controls(source, controls), on_controls(result, controls)
            self._channels, self._indirect = own.read_channels(), list(range(len(rig.skeleton.names)))
            self._bake = Bake(own, keying.of_controls(self._result), executor)
        else:
            self._channels, self._bake = (
                take.read_channels() if self._indirect else source,
                Bake(take, keying, executor),
            )
        self._keyed = self._moved_as(self._channels, source)

    def prepare(self, into: Clip | None = None) -> Work[None]:
        """For `write` with the same `into`. It changes nothing."""
        return self._bake.prepare(self._channels, self._keyed, self._detail_hz, into)

    def write(self, name: str, into: Clip | None = None) -> Written:
        """A new action, or an earlier result anew. The caller removes what was made if this fails."""
        take, flat = self._take, None
        if isinstance(take.keys, PlayedKeys) and into is None:
            first = take.timeline.first_frame - take.timeline.step_frames * take.has_reference_pose
            frames = replace(take.timeline, first_frame=first).sample_frames(take.count + take.has_reference_pose)
            flat = take.keys.flattened(frames, f".{take.source.action.name} as played")
        clip = into or (flat or take.source).copy(name)
        self._bake.write(clip, is_last=True)
        notes = self._verified(clip) if overruled(take.armature) and not take.preset else []
        return Written(clip, self._bake.unkeyed, flat, notes)

    def _moved_as(self, channels: Motion, played: Motion) -> Motion:
        """The result, with each indirect joint's channels moved by as much as it takes from `played` to the result."""
        if not (joints := self._indirect):
            return self._result
        quats, offsets_m = self._result.quats.copy("K"), self._result.offsets_m.copy("K")
        turns = multiply(channels.quats[:, joints], inverse(played.quats[:, joints]))
        shifts_m = self._result.offsets_m[:, joints] - played.offsets_m[:, joints]
        if joints[0] == 0:  # the object's channels are in its parent's axes, which turn
            shifts_m[:, 0] = apply(to_matrices(turns[:, 0]), shifts_m[:, 0])
        is_turned = np.abs(np.sum(quats[:, joints] * played.quats[:, joints], axis=2, keepdims=True)) < 1 - 1e-13
        quats[:, joints] = np.where(is_turned, multiply(turns, quats[:, joints]), channels.quats[:, joints])
        offsets_m[:, joints] = channels.offsets_m[:, joints] + shifts_m
        return replace(self._result, quats=quats, offsets_m=offsets_m)

    def _verified(self, clip: Clip) -> list[str]:
        """Plays it, and makes up for what constraints take away. Where they take it all, that is said, or refused."""
        take, skeleton, least_rad = self._take, self._result.skeleton, np.inf
        wanted = skeleton.with_ancestors(self._result.changed_joints(self._source))
        joints = [each for each in take.indirect_joints if each in wanted]
        for _ in range(_TRIES):
            played = self._played(clip)
            misses_rad = lengths(
                to_rotvecs(multiply(inverse(played.quats[:, joints]), self._result.quats[:, joints]))
            ).max(axis=0)
            misses_m = lengths(played.offsets_m[:, joints] - self._result.offsets_m[:, joints]).max(axis=0)
            left_rad = float(np.sum(np.maximum(misses_rad + misses_m * _CLOSE_RAD / _CLOSE_M - 3 * _CLOSE_RAD, 0)))
            if not left_rad or left_rad > 0.9 * least_rad:
                break
            others = [each for each in take.indirect_joints if each not in joints]
            played.quats[:, others], played.offsets_m[:, others] = (
                self._result.quats[:, others],
                self._result.offsets_m[:, others],
            )
            least_rad, self._keyed = left_rad, self._moved_as(self._keyed, played)
            finish(self.prepare())
            self._bake.write(clip, is_last=True)
        else:
            played = self._played(clip)
        return self._judged(
            played, [joint for joint, miss in zip(joints, misses_rad, strict=True) if miss > _NOTABLE_RAD]
        )

    def _judged(self, played: Motion, stuck: list[int]) -> list[str]:
        take, skeleton, reasons = self._take, self._result.skeleton, overruled(self._take.armature)
        got, meant = (each.world_at_frames(take.parts.values()) for each in (played, self._result))
        for joint in take.parts.values():
            miss_m = lengths(got[joint].positions_m - meant[joint].positions_m).max()
            blamed = [skeleton.names[each] for each in skeleton.lineage(joint) if skeleton.names[each] in reasons]
            if miss_m > _MISSED_M and blamed:
                raise TrueTakeError(
                    f"{reasons[blamed[-1]]}, which would put '{skeleton.names[joint]}' {100 * miss_m:.0f} cm off the "
                    f"result, and {len(reasons)} of the rig's bones cannot be keyed freely: {BAKED_COPY}"
                )
        return [
            f"{reasons[name]}, so its correction does not show in full."
            for j in stuck
            if (name := skeleton.names[j]) in reasons
        ]

    def _played(self, clip: Clip) -> Motion:
        take = self._take
        with tried(take.armature, clip, self._bake.unkeyed):
            return replace(take, keys=PlayedKeys(take.armature, bpy.context.scene, clip, of_result=None)).read_motion()
