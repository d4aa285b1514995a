"""Live sensors, and poses sent to other Blenders."""

from typing import Any

import bpy
from bpy.props import EnumProperty

from ..core.live.udp import Address, parse_host, parse_targets
from ..core.progress import Progress, Work
from ..scene.live import sessions as live
from ..scene.stored.declaring import with_properties
from ..scene.stored.selection import active_rig
from .base import LongOperator, Operator, needs_rig, stored, verdict_of


def _session(context: bpy.types.Context, kind: str = "listen") -> Any:
    return live.session_of(active_rig(context), kind)


def _needs_free_rig(context: bpy.types.Context) -> str:
    return "The rig is already posed live" if _session(context) or _session(context, "follow") else ""


def _needs_no_sending(context: bpy.types.Context) -> str:
    return "The rig is already sending" if _session(context, "send") else ""


def _needs_listening(context: bpy.types.Context) -> str:
    return needs_rig(context) or ("" if _session(context) else "Listen to sensors first")


def _needs_calibration(context: bpy.types.Context) -> str:
    return "" if _session(context).still else "Calibrate first"


def _needs_recording(context: bpy.types.Context) -> str:
    return "Nothing is being recorded" if _session(context).recording_since_s is None else ""


def _needs_no_recording(context: bpy.types.Context) -> str:
    return "" if _needs_recording(context) else "Finish the recording first"


def _kept_body(session: Any, rig: bpy.types.Object) -> Work[dict[str, Any]]:
    yield Progress(0.0, "Keying")
    session.restore(rig)
    return dict(session.keep_body(rig))


class _SessionOperator(Operator):
    bl_options: set[str] = set()  # a session is no part of the file, so there is nothing to undo


class TRUETAKE_OT_listen(_SessionOperator):
    """Receive orientation sensors over UDP, as OSC or as text"""

    bl_idname, bl_label = "truetake.listen", "Listen to Sensors"
    needs = (needs_rig, _needs_free_rig)

    def run(self, context: bpy.types.Context) -> None:
        from ..scene.live.sensors import Listening

        live.start(rig := active_rig(context), Listening(rig, context.scene))


class TRUETAKE_OT_listen_vmc(_SessionOperator):
    """Receive a whole body from SlimeVR, Rebocap or any other program that sends the VMC protocol"""

    bl_idname, bl_label = "truetake.listen_vmc", "Listen to a Suit (VMC)"
    needs = (needs_rig, _needs_free_rig)

    def run(self, context: bpy.types.Context) -> None:
        from ..scene.live.sensors import Listening

        live.start(rig := active_rig(context), Listening(rig, context.scene, stored(context).live.vmc_port))


class TRUETAKE_OT_calibrate_live(_SessionOperator):
    """Count down, while the performer gets into the calibration pose and holds it"""

    bl_idname, bl_label = "truetake.calibrate_live", "Calibrate"
    needs = (_needs_listening,)

    def run(self, context: bpy.types.Context) -> None:
        _session(context).count_down(active_rig(context))


class TRUETAKE_OT_refine_live(_SessionOperator):
    """Find each sensor's north from the last seconds of motion. Walk and bend the elbows first"""

    bl_idname, bl_label = "truetake.refine_live", "Refine Headings"
    needs = (_needs_listening, _needs_calibration)

    def run(self, context: bpy.types.Context) -> str:
        _session(context).refine(active_rig(context))
        return "Took the headings from the motion."


class TRUETAKE_OT_record(_SessionOperator):
    """Keep every sample from now on. If the sensors are not calibrated, it begins with the countdown"""

    bl_idname, bl_label = "truetake.record", "Record"
    needs = (_needs_listening, _needs_no_recording)

    def run(self, context: bpy.types.Context) -> None:
        _session(context).record(active_rig(context))


class TRUETAKE_OT_finish_recording(LongOperator):
    """Keep the recording with the rig and make a new action of it. Stop listening to see it play"""

    bl_idname, bl_label = "truetake.finish_recording", "Finish Recording"
    needs = (_needs_listening, _needs_recording)

    def work(self, context: bpy.types.Context) -> Work[str]:
        from ..scene.drive.driving import stand
        from ..scene.live.recording import drive_from_recording

        rig, session = active_rig(context), _session(context)
        if session.suited is not None:
            return verdict_of(_kept_body(session, rig))
        kept = session.keep(rig)
        session.restore(rig)  # or the live pose would be taken for the one that was set
        return verdict_of(drive_from_recording(stand(rig, context.scene), kept))


class TRUETAKE_OT_send_pose(_SessionOperator):
    """Send this rig's pose to other Blenders, whatever moves it"""

    bl_idname, bl_label = "truetake.send_pose", "Send Pose"
    needs = (needs_rig, _needs_no_sending)

    def run(self, context: bpy.types.Context) -> None:
        from ..scene.live.sharing import Sending

        live.check_online(targets := parse_targets(stored(context).live.targets))
        live.start(rig := active_rig(context), Sending(rig, context.scene, targets))


class TRUETAKE_OT_follow_pose(_SessionOperator):
    """Pose this rig as another Blender says"""

    bl_idname, bl_label = "truetake.follow_pose", "Follow a Sender"
    needs = (needs_rig, _needs_free_rig)

    def run(self, context: bpy.types.Context) -> None:
        from ..scene.live.sharing import Following

        own = stored(context).live
        live.check_online([address := Address(parse_host(own.host), own.pose_port)])
        live.start(rig := active_rig(context), Following(rig, context.scene, address))


@with_properties(kind=EnumProperty(items=[(each, each.title(), "") for each in ("listen", "send", "follow")]))
class TRUETAKE_OT_stop_live(Operator):
    """Close the connection, and put back the pose that the rig had. A recording is kept"""

    bl_idname, bl_label = "truetake.stop_live", "Stop"
    needs = (needs_rig,)

    def run(self, context: bpy.types.Context) -> None:
        live.stop(active_rig(context), self.kind)
        context.scene.frame_set(context.scene.frame_current)  # the action has its say again


CLASSES = (
    TRUETAKE_OT_listen,
    TRUETAKE_OT_listen_vmc,
    TRUETAKE_OT_calibrate_live,
    TRUETAKE_OT_refine_live,
    TRUETAKE_OT_record,
    TRUETAKE_OT_finish_recording,
    TRUETAKE_OT_send_pose,
    TRUETAKE_OT_follow_pose,
    TRUETAKE_OT_stop_live,
)
