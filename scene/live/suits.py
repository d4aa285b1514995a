"""A rig that a suit's whole body moves, over VMC."""

from typing import Any

import bpy
import numpy as np

from ...core.errors import TrueTakeError
from ...core.live.avatar import Avatar, is_anchored
from ...core.live.streams import SILENT_S
from ...core.live.vmc import Body
from ...core.retarget.matching import Figure
from ..animation.building import key_motion
from ..animation.controls import controls_of
from ..animation.rigs import control_rig
from ..character.onto import measured_at_rest
from ..datablocks.rollback import all_or_nothing
from ..drive.driving import play_new_take
from ..exchange.importing import is_timed, timeline_at
from .pose import PoseWriter


class Suited:
    """It holds nothing of Blender's, which an undo would free."""

    def __init__(self, armature: bpy.types.Object, scene: bpy.types.Scene) -> None:
        self._rig, parts, unit = measured_at_rest(armature, scene)
        figure, controls = Figure(self._rig.skeleton, parts), None
        if preset := control_rig(armature):
            self._rig, controls = controls_of(armature, preset, unit.length_m)
        self._avatar = Avatar(figure, armature.name, controls)
        self.writer = PoseWriter(armature, self._rig)

    def show(self, armature: bpy.types.Object, body: Body) -> None:
        """Sets the body's newest pose."""
        motion = self._avatar.on_the_spot(body.newest())
        self.writer.write(armature, motion.quats[0], motion.offsets_m[0])

    def keep(self, armature: bpy.types.Object, scene: bpy.types.Scene, body: Body) -> dict[str, Any]:
        """Ends the body's recording, makes it the rig's take, and returns the report."""
        if (performance := body.performance()) is None:
            raise TrueTakeError("Too little came in while recording: check that the suit's program is still sending.")
        stored = armature.truetake.drive
        motion = self._avatar.take(performance, on_the_spot=stored.travel == "none")
        keeps_rate = any(is_timed(each) for each in scene.objects if each != armature)
        with all_or_nothing(scene):
            timeline = timeline_at(scene, motion.rate_hz, keeps_rate=keeps_rate)
            clip = key_motion(f"{armature.name} recorded", armature, [None, *self._rig.channels[1:]], motion, timeline)
        clip.action.use_fake_user = True  # a performance cannot be had again
        last_frame = float(timeline.frames(np.array(motion.duration_s)))
        play_new_take(armature, scene, clip, last_frame, keeps_range=keeps_rate)
        notes = ["The sender holds the hips in place, so the travel comes from the feet."] * is_anchored(performance)
        if (silence_s := performance.longest_silence_s) > SILENT_S:
            notes.append(f"The sender was silent for {silence_s:.1f} s, over which the pose is only interpolated.")
        stored.verdict = f"Recorded {len(body.joints - {0})} bones for {motion.duration_s:.1f} s."
        stored.notes = "\n".join(notes)
        return {"verdict": stored.verdict, "notes": notes}
