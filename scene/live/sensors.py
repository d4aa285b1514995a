"""A rig that listens to sensors: it is calibrated, posed and recorded."""

from math import inf
from typing import Any

import bpy

from ...core.drive.mounting import STILL_S
from ...core.drive.settings import DriveSettings
from ...core.errors import TrueTakeError
from ...core.live.addresses import parse_routes
from ...core.live.calibration import HELD_S, Still, still_at
from ...core.live.clock import clock_s
from ...core.live.harness import Harness
from ...core.live.streams import MOST_SENSORS, Streams
from ...core.live.udp import Address, Inbox, parse_host
from ...core.motion.parts import named_joint
from ..drive.driving import stand
from ..stored.declaring import read_settings
from .pose import PoseWriter
from .recording import Kept, keep_recording
from .sessions import Session, check_online
from .suits import Suited


def _scene_of(rig: bpy.types.Object) -> bpy.types.Scene:
    return bpy.context.scene if bpy.context.scene in rig.users_scene else (*rig.users_scene, bpy.context.scene)[0]


class Listening(Session):
    kind = "listen"

    def __init__(self, armature: bpy.types.Object, scene: bpy.types.Scene, port: int | None = None) -> None:
        live, standing = armature.truetake.live, stand(armature, scene)
        self._posed, self._parts, self._skeleton = standing.posed, standing.parts, standing.rig.skeleton
        self._writer = PoseWriter(armature, standing.rig)
        self.addresses = [Address(parse_host(live.host), live.port if port is None else port)]
        routes = parse_routes(live.routes)
        check_online(self.addresses)
        self.inbox = Inbox(self.addresses[0])
        self.streams = Streams(live.axes, self.inbox.drops, routes)
        self.suited: Suited | None = None  # once a whole body has come
        self.still: Still | None = None
        self.calibrates_at_s: float | None = None  # the countdown's end
        self.recording_since_s: float | None = None
        self.joints: dict[str, int] = {}  # by sensor, of those that are on a bone of their own
        self._first_s, self._is_refined = -inf, False
        self._bones: dict[str, str] = {}
        self._harness: Harness | None = None
        for index in reversed(range(len(live.sensors))):  # only the user's own choices outlast a session
            if index >= MOST_SENSORS or live.sensors[index].bone == self._named_bone(live.sensors[index].name):
                live.sensors.remove(index)

    def tick(self, rig: bpy.types.Object, now_s: float) -> None:
        self.streams.receive(self.inbox.poll(), now_s)
        if self.streams.body.is_heard and self.still is None and rig.truetake.live.prefer == "body":
            self.suited = self.suited or Suited(rig, _scene_of(rig))
        if self.suited is not None:
            self.calibrates_at_s = None
            if rig.mode != "EDIT":
                self.suited.show(rig, self.streams.body)
            return
        try:
            self._assign(rig)
            if self.calibrates_at_s is not None and now_s >= self.calibrates_at_s + HELD_S:
                self._calibrate(rig, now_s)
        except TrueTakeError as error:  # the user can mend these while it listens and records
            rig.truetake.live.problem = str(error)
        if self._harness is not None and rig.mode != "EDIT":
            self._writer.write(rig, *self._harness.pose())

    def count_down(self, rig: bpy.types.Object) -> None:
        self.calibrates_at_s, rig.truetake.live.problem = clock_s() + rig.truetake.live.countdown_s, ""

    def refine(self, rig: bpy.types.Object) -> None:
        self._is_refined = True
        self._mount(rig)

    def record(self, rig: bpy.types.Object) -> None:
        """With no calibration yet, it begins with one."""
        self.streams.body.record()
        if self.still is None and self.calibrates_at_s is None and self.suited is None:
            self.count_down(rig)
        self._first_s = self.streams.latest_s if self.streams.by_name else -inf
        self.streams.recorded = None if self.suited else 0  # a body's trackers are not needed
        self.recording_since_s, self.wants_keeping = clock_s(), True

    def keep(self, rig: bpy.types.Object) -> Kept:
        """Ends the recording."""
        names = self._skeleton.names
        bones = {name: names[joint] for name, joint in self.joints.items() if names[joint] in rig.pose.bones}
        kept = keep_recording(rig, self.streams, self._first_s, self.still, bones)
        self._stop_recording()
        return kept

    def keep_body(self, rig: bpy.types.Object) -> dict[str, Any]:
        """Ends the recording of a whole body, which becomes the rig's take at once."""
        assert self.suited is not None, "a body has come"
        try:
            return self.suited.keep(rig, _scene_of(rig), self.streams.body)
        finally:
            self._stop_recording()

    def hold(self, rig: bpy.types.Object) -> None:
        (self.suited.writer if self.suited else self._writer).hold(rig)

    def restore(self, rig: bpy.types.Object) -> None:
        (self.suited.writer if self.suited else self._writer).restore(rig)

    def close(self, rig: bpy.types.Object | None) -> None:
        self.inbox.close()
        if rig is not None:
            self.restore(rig)
            if self.wants_keeping and self.suited is None:
                self.keep(rig)
            elif self.wants_keeping:
                try:
                    self.keep_body(rig)
                except TrueTakeError as error:
                    rig.truetake.live.problem = str(error)

    def _stop_recording(self) -> None:
        self.streams.recorded, self.recording_since_s, self.wants_keeping = None, None, False
        self.streams.body.is_recording = False

    def _named_bone(self, name: str) -> str:
        joint = named_joint(self._skeleton, self._parts, name)
        return "" if joint is None else self._skeleton.names[joint]

    def _assign(self, rig: bpy.types.Object) -> None:
        sensors, names = rig.truetake.live.sensors, self._skeleton.names
        bones = {each.name: each.bone for each in sensors}
        for name in [name for name in self.streams.by_name if name not in bones]:
            added = sensors.add()
            added.name = name
            added.bone = bones[name] = self._named_bone(name)
        if (bones := {name: bones[name] for name in self.streams.by_name}) != self._bones:
            firsts = {bone: name for name, bone in reversed(bones.items()) if bone and bone in names}
            before, self.joints = self.joints, {name: names.index(bone) for bone, name in firsts.items()}
            self._bones = bones
            if self.joints != before:
                self._mount(rig)

    def _calibrate(self, rig: bpy.types.Object, now_s: float) -> None:
        self.calibrates_at_s = None
        if all(each.is_silent(now_s) for each in self.streams.by_name.values()):
            raise TrueTakeError(f"No sensor is sending to {self.inbox.address}: start them, and calibrate again.")
        self.still, self._is_refined = still_at(self.streams, self.streams.latest_s - STILL_S), False
        self._mount(rig)

    def _mount(self, rig: bpy.types.Object) -> None:
        self._harness = None
        if (still := self.still) and (joints := {n: j for n, j in self.joints.items() if n in still.attitudes}):
            settings = read_settings(DriveSettings, rig.truetake.drive)
            self._harness = Harness(
                self._posed, self._parts, joints, self.streams, still, settings, from_motion=self._is_refined
            )
