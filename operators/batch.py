"""Exporting a job file, and running a batch in background processes while Blender stays free."""

import time
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import bpy
from bpy.props import BoolProperty, IntProperty, StringProperty

from ..core.batch.settings import JOBS_HELP, default_jobs
from ..core.conventions import TAKE_SUFFIXES
from ..core.errors import TrueTakeError
from ..core.progress import Progress, Work
from ..scene.stored.declaring import with_properties
from .base import FileOperator, Operator, needs_rig, stored

_TICK_S = 0.1


@dataclass
class BatchState:
    """For the panel. It belongs to no file, and undo leaves it alone."""

    progress: Progress | None = None
    summary: str = ""
    has_failures: bool = False
    index: Path | None = None


STATE = BatchState()


@with_properties(
    filepath=StringProperty(subtype="FILE_PATH"),
    filter_glob=StringProperty(default="*.toml", options={"HIDDEN"}),
    check_existing=BoolProperty(default=True, options={"HIDDEN"}),
)
class TRUETAKE_OT_export_job(FileOperator):
    """Save these settings, without this take's own decisions and offsets, as a job for the takes in its folder"""

    bl_idname, bl_label, bl_options = "truetake.export_job", "Export Job File", {"REGISTER"}
    suggested_name = "job.toml"
    needs = (needs_rig,)

    def run(self, context: bpy.types.Context) -> str:
        from ..scene.stored.job_files import save_job_file

        save_job_file(stored(context), self.path)
        return f"Wrote {self.path}"


@with_properties(
    filepath=StringProperty(subtype="FILE_PATH"),
    filter_glob=StringProperty(default=";".join(f"*{each}" for each in (".toml", *TAKE_SUFFIXES)), options={"HIDDEN"}),
    output=StringProperty(
        name="Write To", description="A folder, within the chosen one unless its path is absolute", default="corrected"
    ),
    jobs=IntProperty(name="At Once", description=JOBS_HELP, default=default_jobs(), min=1, soft_max=32),
)
class TRUETAKE_OT_run_batch(FileOperator):
    """Correct the takes of a job file, or those of a folder with the default settings, in the background"""

    bl_idname, bl_label, bl_options = "truetake.run_batch", "Run Batch", {"REGISTER"}
    needs = (lambda _context: "A batch is running: Esc stops it" if STATE.progress else "",)

    def work(self, source: Path, folder: Path, jobs: int) -> Work[str]:
        from ..cli.batch_worker import own_program
        from ..core.batch.planning import plan_of
        from ..core.batch.records import FAILED, tally
        from ..core.batch.running import run_batch, run_here

        plan = plan_of(source, folder)
        STATE.summary, STATE.has_failures, STATE.index = "Stopped. Run it again to do the rest.", False, plan.index
        try:
            records = yield from run_batch(plan, partial(run_here, program=own_program(), jobs=jobs), plan.tasks)
        except TrueTakeError as error:
            STATE.summary, STATE.has_failures, STATE.index = str(error), True, None
            raise
        finally:
            STATE.progress = None
        STATE.summary = f"{tally(records.values())}." + " Some logs match no take." * bool(plan.unmatched)
        STATE.has_failures = any(record.status == FAILED for record in records.values())
        return STATE.summary

    def run(self, context: bpy.types.Context) -> str | None:
        """With no window it waits for the batch. With one it only starts it."""
        self._work = self.work(self.path, self.folder / bpy.path.abspath(self.output), self.jobs)
        if not bpy.app.background:
            STATE.progress = next(self._work)
            return None
        with closing(self._work):
            for _ in self._work:
                time.sleep(_TICK_S)
        return STATE.summary

    def execute(self, context: bpy.types.Context) -> set[str]:
        result = super().execute(context)
        if STATE.progress is None:
            return result
        self._timer = context.window_manager.event_timer_add(_TICK_S, window=context.window)
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        if event.type == "ESC" and event.value == "PRESS":
            self.cancel(context)
            self.report({"WARNING"}, STATE.summary)
            return {"CANCELLED"}
        if event.type != "TIMER":
            return {"PASS_THROUGH"}
        before = STATE.progress
        try:
            STATE.progress = next(self._work)
        except StopIteration as stop:
            return self.finished(stop.value)
        except TrueTakeError as error:
            return self.refused(error)
        finally:
            if STATE.progress is None:
                self.cancel(context)
        if STATE.progress != before:
            _redraw(context)
        return {"PASS_THROUGH"}

    def cancel(self, context: bpy.types.Context) -> None:
        if hasattr(self, "_timer"):  # closing the file browser cancels too
            self._work.close()
            context.window_manager.event_timer_remove(self._timer)
            _redraw(context)


class TRUETAKE_OT_open_index(Operator):
    """Open the page that lists each take of the last batch with its verdict, in the web browser"""

    bl_idname, bl_label, bl_options = "truetake.open_index", "Open Index", {"REGISTER"}
    needs = (lambda _context: "" if STATE.index else "Run a batch first",)

    def run(self, context: bpy.types.Context) -> None:
        if STATE.index is None or not STATE.index.is_file():
            raise TrueTakeError("The batch's index page is not there: run the batch again.")
        bpy.ops.wm.url_open(url=STATE.index.as_uri())


def _redraw(context: bpy.types.Context) -> None:
    for area in (area for window in context.window_manager.windows for area in window.screen.areas):
        if area.type == "VIEW_3D":
            area.tag_redraw()


CLASSES = (TRUETAKE_OT_export_job, TRUETAKE_OT_run_batch, TRUETAKE_OT_open_index)
