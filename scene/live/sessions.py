"""The running live sessions, and the one timer that serves them. Importing this needs no scipy.

A session holds nothing of Blender's, which an undo would free: it is handed its rig at every tick.
"""

from collections.abc import Sequence
from typing import Any

import bpy

from ...core.errors import TrueTakeError
from ...core.live.clock import clock_s
from ...core.live.udp import Address, check_reach

TICK_S = 1 / 60
_REDRAW_S = 0.2


class Session:
    kind = ""
    addresses: Sequence[Address] = ()
    wants_keeping = False  # it holds a recording, which must outlast a rig that an undo may bring back

    def tick(self, rig: bpy.types.Object, now_s: float) -> None:
        raise NotImplementedError

    def hold(self, rig: bpy.types.Object) -> None:
        """Shows its pose again, after an action has set another."""

    def restore(self, rig: bpy.types.Object) -> None:
        """Puts back the pose that the rig had before."""

    def close(self, rig: bpy.types.Object | None) -> None:
        raise NotImplementedError


_sessions: dict[tuple[int, str], Session] = {}  # by the rig's session_uid, which outlasts renaming and undo
_redrawn_s = 0.0


def session_of(rig: bpy.types.Object, kind: str) -> Any:
    return _sessions.get((rig.session_uid, kind))


def sessions(kind: str) -> list[Any]:
    return [each for each in _sessions.values() if each.kind == kind]


def check_online(addresses: Sequence[Address]) -> None:
    check_reach(addresses, is_online=bpy.app.online_access)


def start(rig: bpy.types.Object, session: Session) -> None:
    for handlers, handler in _handlers():
        if handler not in handlers:
            handlers.append(handler)  # loading a file drops it, after `load_pre`
    if not bpy.app.timers.is_registered(tick):
        bpy.app.timers.register(tick)
    _sessions[rig.session_uid, session.kind], rig.truetake.live.problem = session, ""


def stop(rig: bpy.types.Object, kind: str) -> None:
    _stop((rig.session_uid, kind), rig)


def stop_all(*_loading: object) -> None:
    _close_all()
    if bpy.app.timers.is_registered(tick):
        bpy.app.timers.unregister(tick)


def unregister() -> None:
    stop_all()
    for handlers, handler in _handlers():
        if handler in handlers:
            handlers.remove(handler)


def tick() -> float | None:
    now_s = clock_s()
    for key, session, rig in _with_rigs():
        if rig is None:
            if not session.wants_keeping:
                _stop(key, None)
            continue
        try:
            check_online(session.addresses)
            session.tick(rig, now_s)
        except TrueTakeError as error:
            _stop(key, rig)
            rig.truetake.live.problem = str(error)
        except BaseException:  # Blender drops a timer that raises, which would leave the sockets open
            _close_all()
            raise
    _redraw(now_s)
    return max(TICK_S - (clock_s() - now_s), 0.001) if _sessions else None


def _with_rigs() -> list[tuple[tuple[int, str], Session, bpy.types.Object | None]]:
    if not _sessions:
        return []
    rigs = {each.session_uid: each for each in bpy.data.objects if each.type == "ARMATURE" and each.users}
    return [(key, session, rigs.get(key[0])) for key, session in _sessions.items()]


def _close_all() -> None:
    for key, _, rig in _with_rigs():
        _stop(key, rig)


def _stop(key: tuple[int, str], rig: bpy.types.Object | None) -> None:
    if (session := _sessions.pop(key, None)) is not None:
        session.close(rig)


def _handlers() -> list[tuple[list[Any], Any]]:
    handlers = bpy.app.handlers
    return [(handlers.load_pre, stop_all), (handlers.frame_change_post, _hold), (handlers.save_pre, _restore)]


def _hold(*_changed: object) -> None:
    """The action stays assigned, so a crash or an undo cannot lose it. A render shows the action."""
    for _, session, rig in () if bpy.app.is_job_running("RENDER") else _with_rigs():
        if rig is not None:
            session.hold(rig)


def _restore(*_saving: object) -> None:
    for _, session, rig in _with_rigs():
        if rig is not None:
            session.restore(rig)


def _redraw(now_s: float) -> None:
    global _redrawn_s
    if now_s - _redrawn_s > _REDRAW_S or not _sessions:
        _redrawn_s = now_s
        for window in bpy.context.window_manager.windows:
            for area in window.screen.areas:
                if area.type == "VIEW_3D":
                    area.tag_redraw()
