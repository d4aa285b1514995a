"""Live sensors, and poses sent to other Blenders."""

from math import ceil
from typing import Any

import blf
import bpy

from ..core.live.clock import clock_s
from ..core.live.udp import Inbox, drops_text
from ..scene.live.sessions import session_of, sessions
from .base import MORE, RigPanel, paragraph, progress_instead


def _countdown(session: Any) -> str:
    if session.calibrates_at_s is None:
        return ""
    left_s = session.calibrates_at_s - clock_s()
    return f"Calibrating in {ceil(left_s)}" if left_s > 0 else "Hold still"


def _draw_countdown() -> None:
    """Large, as the performer stands away from the screen."""
    if text := next(filter(None, map(_countdown, sessions("listen"))), ""):
        region = bpy.context.region
        blf.size(0, min(region.width / 14, region.height / 6))
        blf.color(0, 1.0, 0.8, 0.2, 1.0)
        blf.position(0, (region.width - blf.dimensions(0, text)[0]) / 2, region.height * 0.7, 0)
        blf.draw(0, text)


def _running(layout: Any, context: bpy.types.Context, inbox: Inbox, kind: str) -> None:
    row = layout.split(factor=0.75)
    row.label(text=str(inbox.address), icon="LOCKED" if inbox.address.is_loopback else "URL")
    row.operator("truetake.stop_live").kind = kind
    if not inbox.address.is_loopback:
        paragraph(layout, context, "Anyone on the network can move this rig.", "ERROR")
    paragraph(layout, context, drops_text(inbox.drops), "INFO")


class TRUETAKE_PT_live(RigPanel):
    bl_label, bl_parent_id, bl_options = "Live", "TRUETAKE_PT_drive", {"DEFAULT_CLOSED"}
    bl_category = MORE
    _overlay: Any = None

    @classmethod
    def register(cls) -> None:
        cls._overlay = bpy.types.SpaceView3D.draw_handler_add(_draw_countdown, (), "WINDOW", "POST_PIXEL")

    @classmethod
    def unregister(cls) -> None:
        bpy.types.SpaceView3D.draw_handler_remove(cls._overlay, "WINDOW")

    def draw_rig(self, context: bpy.types.Context, rig: bpy.types.Object, stored: Any) -> None:
        layout, live = self.layout, stored.live
        paragraph(layout, context, live.problem, "ERROR")
        if (session := session_of(rig, "listen")) is None:
            for name in ("host", "vmc_port", "prefer"):
                layout.prop(live, name)
            layout.operator("truetake.listen_vmc", icon="PLAY")
            layout.separator()
            for name in ("port", "axes", "routes"):
                layout.prop(live, name)
            layout.operator("truetake.listen", icon="PLAY")
            return
        layout.use_property_split = False
        _running(layout, context, session.inbox, "listen")
        if session.suited is not None:
            body = session.streams.body
            quiet_s = clock_s() - body.heard_s
            text = f"A body of {len(body.joints - {0})} bones" + f", silent {quiet_s:.0f} s" * (quiet_s > 1)
            layout.label(text=text, icon="ARMATURE_DATA")
        else:
            self._sensors(context, rig, session)
            layout.prop(live, "countdown_s")
            row = layout.row(align=True)
            row.operator("truetake.calibrate_live", text=_countdown(session) or "Calibrate")
            row.operator("truetake.refine_live", text="Refine")
        row = layout.row()
        row.scale_y = 1.5
        if session.recording_since_s is not None:
            row.alert, text = True, f"Finish Recording ({clock_s() - session.recording_since_s:.0f} s)"
            row.operator("truetake.finish_recording", text=text, icon="SNAP_FACE")
        elif not progress_instead(row, context):
            row.operator("truetake.record", icon="REC")
        if session.streams.is_full:
            paragraph(layout, context, "The recording is as long as it can be: finish it.", "ERROR")
        for note in session.still.notes if session.still else ():
            paragraph(layout, context, note, "INFO")

    def _sensors(self, context: bpy.types.Context, rig: bpy.types.Object, session: Any) -> None:
        now_s, column = clock_s(), self.layout.column(align=True)
        if not session.streams.by_name:
            paragraph(column, context, "Waiting for sensors. With none at hand, try `truetake replay`.", "TIME")
        if session.streams.unknown:
            text = f"Not understood: {', '.join(session.streams.unknown)}. Stop, and map them under OSC Addresses."
            paragraph(column, context, text, "INFO")
        for sensor in rig.truetake.live.sensors:
            if (stream := session.streams.by_name.get(sensor.name)) is None:
                continue
            trouble = ""
            if stream.is_silent(now_s):
                trouble = f"silent {now_s - stream.heard_s:.0f} s"
            elif sensor.name not in session.joints:
                trouble = "bone taken" if sensor.bone else "no bone"
            elif session.still and sensor.name not in session.still.attitudes:
                trouble = "calibrate"
            row = column.row(align=True)
            row.alert = bool(trouble)
            row.label(text=sensor.name, translate=False)
            row.label(text=trouble or f"{stream.rate_hz:.0f} Hz")
            row.prop_search(sensor, "bone", rig.data, "bones", text="", icon="NONE")


class TRUETAKE_PT_live_sharing(RigPanel):
    bl_label, bl_parent_id, bl_options = "Other Blenders", "TRUETAKE_PT_drive", {"DEFAULT_CLOSED"}
    bl_category = MORE

    def draw_rig(self, context: bpy.types.Context, rig: bpy.types.Object, stored: Any) -> None:
        layout, live = self.layout, stored.live
        sending, following = session_of(rig, "send"), session_of(rig, "follow")
        if not session_of(rig, "listen"):
            paragraph(layout, context, live.problem, "ERROR")
        for name in (*(() if sending else ("targets", "sender")), "angle_deg", "shift_cm", "interval_ms"):
            layout.prop(live, name)
        if sending:
            row = layout.row()
            row.label(text=f"{sending.outbox.sent:,} sent")
            row.operator("truetake.stop_live", icon="CANCEL").kind = "send"
            paragraph(layout, context, drops_text(sending.outbox.drops), "ERROR")
        else:
            layout.operator("truetake.send_pose", icon="EXPORT")
        layout.separator()
        for name in (*(() if following else ("host", "pose_port")), "leader", "converge_ms"):
            layout.prop(live, name)
        if not following:
            layout.operator("truetake.follow_pose", icon="IMPORT")
            return
        _running(layout, context, following.inbox, "follow")
        if following.leader not in following.remotes.by_name:
            paragraph(layout, context, f"Waiting for {following.leader or 'a sender'}.", "TIME")
        for name, remote in following.remotes.by_name.items():
            quiet_s, is_own = clock_s() - remote.heard_s, name == following.leader
            text = name + f", {len(following.rows)} bones match" * is_own + f", silent {quiet_s:.0f} s" * (quiet_s > 1)
            layout.label(text=text, icon="RADIOBUT_ON" if is_own else "RADIOBUT_OFF", translate=False)


CLASSES = (TRUETAKE_PT_live, TRUETAKE_PT_live_sharing)
