"""What the operators share: reasons for being disabled, errors as sentences, and progress that Esc can stop."""

import os
from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

import bpy

from ..core.errors import TrueTakeError
from ..core.libraries import broken_library, explained
from ..core.progress import Blocking, Work, computed, finish
from ..core.slicing import Slicer
from ..scene.stored.selection import active_rig
from ..scene.take.results import playing_clip

Need = Callable[[bpy.types.Context], str]  # why a button cannot be pressed, or nothing

_SLICE_S = 0.05
_NAVIGATION = {"MIDDLEMOUSE", "WHEELUPMOUSE", "WHEELDOWNMOUSE", "TRACKPADPAN", "TRACKPADZOOM", "MOUSEMOVE"}


def needs_rig(context: bpy.types.Context) -> str:
    rig = active_rig(context)
    if rig is None:
        return "Import a take, or select an armature"
    if rig.library is not None:
        return "The rig is linked: make it local, or a library override"
    return "Leave Edit Mode" if rig.mode == "EDIT" else ""


def needs_object_mode(context: bpy.types.Context) -> str:
    return "" if context.mode == "OBJECT" else "Switch to Object Mode"


def needs_take(context: bpy.types.Context) -> str:
    return needs_rig(context) or (
        "" if playing_clip(active_rig(context)) else "The armature has no action: assign its take"
    )


def needs_sensor(context: bpy.types.Context) -> str:
    return needs_take(context) or ("" if stored(context).sensors else "Add a sensor log first")


def stored(context: bpy.types.Context) -> Any:
    rig = active_rig(context)
    assert rig is not None, "poll has checked it"
    return rig.truetake


def playhead_s(context: bpy.types.Context) -> float:
    """The current frame, in seconds of the take."""
    from ..scene.correction.jobs import examine

    examine(active_rig(context), context.scene)
    rig = stored(context)
    at_s = (context.scene.frame_current_final - rig.first_frame) / rig.fps
    if not 0 <= at_s <= rig.duration_s + 1e-4:
        raise TrueTakeError(f"Frame {context.scene.frame_current} lies outside the take: go to a frame within it.")
    return float(min(at_s, rig.duration_s))


def verdict_of(reporting: Work[dict[str, Any]]) -> Work[str]:
    report = yield from reporting
    return str(report["verdict"])


class Operator(bpy.types.Operator):
    bl_options = {"UNDO"}
    needs: tuple[Need, ...] = ()

    @classmethod
    def obstacle(cls, context: bpy.types.Context) -> str:
        return broken_library() or next(filter(None, (need(context) for need in cls.needs)), "")

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        if reason := cls.obstacle(context):
            cls.poll_message_set(reason)
        return not reason

    def run(self, context: bpy.types.Context) -> str | None:
        """Does the job, and returns what to tell the user."""
        raise NotImplementedError

    def execute(self, context: bpy.types.Context) -> set[str]:
        try:
            return self.finished(self.run(context))
        except (TrueTakeError, ImportError) as error:
            return self.refused(error)

    def finished(self, message: str | None) -> set[str]:
        if message:
            self.report({"INFO"}, message)
        return {"FINISHED"}

    def refused(self, error: TrueTakeError | ImportError) -> set[str]:
        if not (message := explained(error) if isinstance(error, ImportError) else str(error)):
            raise error
        self.report({"ERROR"}, message)
        return {"CANCELLED"}


class FileOperator(Operator):
    """Its file browser opens where the last one chose a file, as a take's logs lie beside it."""

    _last_folder = ""
    suggested_name = ""
    takes_drops = False

    @property
    def path(self) -> Path:
        return Path(bpy.path.abspath(self.filepath))

    @property
    def folder(self) -> Path:
        return self.path if self.path.is_dir() else self.path.parent  # selecting all leaves the file's name empty

    @property
    def paths(self) -> list[Path]:
        """For an operator with `files`: all that are selected."""
        return [self.folder / each.name for each in self.files if each.name] or [self.path]

    def invoke(self, context: bpy.types.Context, _event: bpy.types.Event) -> set[str]:
        if self.takes_drops and self.properties.is_property_set("filepath"):
            return self.execute(context)
        self.properties.filepath = (FileOperator._last_folder or "//") + self.suggested_name
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def execute(self, context: bpy.types.Context) -> set[str]:
        self._remember_folder()
        return super().execute(context)

    def _remember_folder(self) -> None:
        FileOperator._last_folder = f"{self.folder}{os.sep}"


class LongOperator(Operator):
    """From a button it runs in slices between redraws. From a script it runs at once."""

    stopped = "Stopped. Nothing was changed."

    def work(self, context: bpy.types.Context) -> Work[str]:
        raise NotImplementedError

    def run(self, context: bpy.types.Context) -> str:
        return finish(self.work(context))

    def invoke(self, context: bpy.types.Context, _event: bpy.types.Event) -> set[str]:
        return self._start(context)

    def modal(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        self._slicer.is_stopping |= event.type == "ESC"
        if self._slicer.is_stopping and not self._slicer.is_busy:
            self.cancel(context)
            self.report({"WARNING"}, self.stopped)
            return {"CANCELLED"}
        if event.type != "TIMER":  # an edit or an undo now would pull the rig from under the work
            return {"PASS_THROUGH" if event.type in _NAVIGATION else "RUNNING_MODAL"}
        goes_on = False
        try:
            self._slicer.advance(_SLICE_S)
            share, doing = self._slicer.progress
            can_stop = not isinstance(self._slicer.progress, Blocking)
            _show_progress(context, share, "Stopping" if self._slicer.is_stopping else doing, can_stop=can_stop)
            goes_on = True
        except StopIteration as stop:
            return self.finished(stop.value)
        except (TrueTakeError, ImportError) as error:
            return self.refused(error)
        finally:
            if not goes_on:
                self.cancel(context)
        return {"RUNNING_MODAL"}

    def cancel(self, context: bpy.types.Context) -> None:
        self._slicer.close()
        context.window_manager.event_timer_remove(self._timer)
        _show_progress(context, 0.0, "")

    def _start(self, context: bpy.types.Context) -> set[str]:
        def loaded_first() -> Work[str]:
            yield from computed(partial(import_module, "..core.correcting", __package__), "Starting")
            return (yield from self.work(context))

        self._slicer = Slicer(loaded_first())
        self._timer = context.window_manager.event_timer_add(0.01, window=context.window)
        context.window_manager.modal_handler_add(self)
        _show_progress(context, *self._slicer.progress)
        return {"RUNNING_MODAL"}


class LongFileOperator(FileOperator, LongOperator):
    """It runs in slices once the user has chosen its file, or dropped it."""

    def execute(self, context: bpy.types.Context) -> set[str]:
        if bpy.app.background or not self.options.is_invoke:
            return super().execute(context)
        self._remember_folder()
        return self._start(context)


def _show_progress(context: bpy.types.Context, share: float, doing: str, *, can_stop: bool = True) -> None:
    progress = context.window_manager.truetake_progress
    if doing and doing == progress.doing and abs(share - progress.share) < 0.01:
        return
    progress.share, progress.doing, progress.can_stop = share, doing, can_stop
    if context.workspace:  # the sidebar may be shut, as when a file was dropped
        how_far = f" ({share:.0%}). Esc stops it." if can_stop else ", which cannot be stopped."
        context.workspace.status_text_set(f"TrueTake: {doing}{how_far}" if doing else None)
    for area in (area for window in context.window_manager.windows for area in window.screen.areas):
        for region in (each for each in area.regions if each.type == "UI" or not doing):
            region.tag_redraw()
