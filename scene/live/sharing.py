"""A rig that sends its pose to other Blenders, and one that follows such a sender."""

import bpy
import numpy as np

from ...core.anatomy.swing_twist import Z
from ...core.arrays import Floats
from ...core.errors import TrueTakeError
from ...core.live.poses import MOST_BONES, bone_keys
from ...core.live.puppet import Puppet, root_of
from ...core.live.reckoning import Reckoner, Remotes
from ...core.live.settings import SendSettings
from ...core.live.udp import Address, Inbox, Outbox
from ...core.motion.rotations import about, to_matrices
from ..drive.driving import Stand, stand
from ..stored.declaring import read_settings
from .pose import PoseReader, PoseWriter
from .sessions import Session, sessions


def _with_bones(armature: bpy.types.Object, scene: bpy.types.Scene) -> Stand:
    if not armature.pose.bones:
        raise TrueTakeError(f"'{armature.name}' has no bones: choose another armature.")
    return stand(armature, scene)


def _rest_facing(standing: Stand) -> Floats:
    """From a rest pose whose left is x to this rig's, so that rigs which rest facing different ways agree."""
    left, parts, heads_m = to_matrices(standing.rig.rest_quat)[:, 0], standing.parts, standing.rig.skeleton.heads_m
    if {"thigh.L", "thigh.R"} <= parts.keys():
        left = heads_m[parts["thigh.L"]] - heads_m[parts["thigh.R"]]
    return about(Z, np.arctan2(left[1], left[0]))


class Sending(Session):
    kind = "send"

    def __init__(self, armature: bpy.types.Object, scene: bpy.types.Scene, targets: list[Address]) -> None:
        standing = _with_bones(armature, scene)
        keys = bone_keys(standing.rig.skeleton, standing.parts)
        body = standing.rig.skeleton.with_ancestors(standing.parts.values())[1:]
        joints = list(dict.fromkeys([*body, *keys]))[:MOST_BONES]
        self._reader = PoseReader(armature, standing.rig, joints, root_of(standing.parts), _rest_facing(standing))
        self._reckoner = Reckoner(armature.truetake.live.sender or armature.name, [keys[joint] for joint in joints])
        self.addresses, self.outbox = targets, Outbox(targets)

    def tick(self, rig: bpy.types.Object, now_s: float) -> None:
        settings = read_settings(SendSettings, rig.truetake.live)
        if (packet := self._reckoner.packet(now_s, *self._reader.read(rig), settings)) is not None:
            self.outbox.send(packet)

    def close(self, rig: bpy.types.Object | None) -> None:
        self.outbox.close()


class Following(Session):
    """Rigs that follow on the same port share its socket."""

    kind = "follow"
    inbox: Inbox
    remotes: Remotes

    def __init__(self, armature: bpy.types.Object, scene: bpy.types.Scene, address: Address) -> None:
        standing = _with_bones(armature, scene)
        self._posed, self._parts, self._writer = standing.posed, standing.parts, PoseWriter(armature, standing.rig)
        self._joints = {key: joint for joint, key in bone_keys(standing.rig.skeleton, standing.parts).items()}
        self._keys: tuple[int, ...] = ()
        self._facing = _rest_facing(standing)
        self.addresses, self.leader = [address], ""
        self.rows: list[int] = []  # of the sender's bones, those that this rig has
        if other := next((each for each in sessions(self.kind) if each.inbox.address == address), None):
            self.inbox, self.remotes = other.inbox, other.remotes
        else:
            self.inbox = Inbox(address)
            self.remotes = Remotes(self.inbox.drops)

    def tick(self, rig: bpy.types.Object, now_s: float) -> None:
        if (pose := self.pose(rig, now_s)) is not None and rig.mode != "EDIT":
            self._writer.write(rig, *pose)

    def pose(self, rig: bpy.types.Object, now_s: float) -> tuple[Floats, Floats] | None:
        live, sharers = rig.truetake.live, self._sharers()
        if not sharers or sharers[0] is self:
            self.remotes.receive(self.inbox.poll(), now_s)
        free = (name for name in self.remotes.by_name if all(each.leader != name for each in sharers))
        self.leader = live.leader or self.leader or next(free, "")
        if (remote := self.remotes.by_name.get(self.leader)) is None:
            return None
        if remote.pose.keys != self._keys:
            self._keys = remote.pose.keys
            self.rows = [row for row, key in enumerate(self._keys) if key in self._joints]
            self._puppet = Puppet(self._posed, self._parts, [self._joints[self._keys[row]] for row in self.rows])
        quats, root_m = remote.at(now_s, live.converge_ms / 1000)
        return self._puppet.pose(to_matrices(quats[self.rows]) @ self._facing.T, root_m) if self.rows else None

    def hold(self, rig: bpy.types.Object) -> None:
        self._writer.hold(rig)

    def restore(self, rig: bpy.types.Object) -> None:
        self._writer.restore(rig)

    def close(self, rig: bpy.types.Object | None) -> None:
        if not self._sharers():
            self.inbox.close()
        if rig is not None:
            self.restore(rig)

    def _sharers(self) -> list["Following"]:
        return [each for each in sessions(self.kind) if each.inbox is self.inbox]
