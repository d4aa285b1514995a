"""Runs one take in another process, so that whatever befalls it befalls no other."""

import json
import os
import signal
import sys
import time
from collections.abc import Generator, Sequence
from contextlib import closing
from pathlib import Path

from ..errors import TrueTakeError
from ..formats.toml_writing import toml_text
from .records import DOUBTFUL, FAILED, GOOD, Record, fingerprint, write_record
from .task import REPORTS_FOLDER, Task
from .workers import DONE_SUFFIX, Worker

POLL_S = 0.05
Attempt = Generator[None, None, Record]


def attempt(task: Task, program: Sequence[str]) -> Attempt:
    """As `attempt_on`, in a process of its own. `program` is `truetake`."""
    with closing(Worker(program)) as worker:
        return (yield from attempt_on(task, worker))


def attempt_on(task: Task, worker: Worker) -> Attempt:
    """Yields while the take is corrected, and never waits. Closing it before that ends the worker's process."""
    try:
        task.state("").parent.mkdir(parents=True, exist_ok=True)
        _clear_up(task)  # after a run that lost its power
        task.state(".json").unlink(missing_ok=True)
        return write_record(task, Record(FAILED, task.problem) if task.problem else (yield from _run(task, worker)))
    except OSError as error:
        return Record(FAILED, f"{error.filename or task.name} cannot be used ({error.strerror}): check the path.")
    except TrueTakeError as error:
        return Record(FAILED, str(error))


def remove_drafts(folder: Path, pid: int) -> None:
    """Those that `replacing` began in that process."""
    for place in (folder, folder / REPORTS_FOLDER):
        for draft in place.glob(f".truetake-{pid}-*"):
            draft.unlink(missing_ok=True)


def _run(task: Task, worker: Worker) -> Attempt:
    mark, start_s, status = fingerprint(task), time.monotonic(), None
    try:
        worker.give(order := _write_order(task), task.folder, task.state(".log"))
        while (status := worker.status(order)) is None and time.monotonic() - start_s < task.timeout_s:
            yield
    finally:
        if status != 0:
            worker.close()
        _clear_up(task)
    seconds = round(time.monotonic() - start_s, 1)
    if status != 0:
        return Record(FAILED, _reason(task, status), seconds=seconds)
    try:
        report = json.loads(task.outputs[2].read_text(encoding="utf-8"))
    except ValueError as error:
        raise TrueTakeError(f"{task.outputs[2]} was damaged ({error}): run the batch again.") from None
    return Record(DOUBTFUL if report["needs_look"] else GOOD, report["verdict"], report["needs_look"], seconds, mark)


def _write_order(task: Task) -> Path:
    config, order = task.state(".toml"), task.state(".order")
    asks_for_tissue = "\n[tissue]\n" * (task.config.get("tissue") == {})  # `toml_text` leaves out empty tables
    text = toml_text(task.config, "The settings of this take in the last batch.") + asks_for_tissue
    config.write_text(text, encoding="utf-8", errors="replace")
    output, *reports = task.outputs
    flags = [f"--config={config}", f"--output={output}", *(f"--report={each}" for each in reports), *task.flags]
    facts = {"arguments": ["correct", str(task.take), *flags], "timeout_s": task.timeout_s, "parent": os.getpid()}
    order.write_text(json.dumps(facts), encoding="utf-8")
    return order


def _clear_up(task: Task) -> None:
    noted = task.state(".pid")
    if noted.is_file() and (pid := noted.read_text(encoding="utf-8")).isdecimal():
        remove_drafts(task.folder, int(pid))
    for path in (noted, task.state(".order"), task.state(DONE_SUFFIX)):
        path.unlink(missing_ok=True)


def _reason(task: Task, status: int | None) -> str:
    if status is None:
        return f"It was stopped after {task.timeout_s:g} s: if it is only slow, give a longer --timeout."
    log = task.state(".log")
    lines = log.read_text(encoding="utf-8", errors="replace").strip().splitlines()
    if status in (1, 2) and (told := [line for line in lines if line.startswith("truetake")]):
        return told[-1].partition(": ")[2]
    if status == 1 and lines:
        return f"It ended with “{lines[-1]}”: see {log}."
    if sys.platform != "win32" and status == -signal.SIGKILL:
        return "It was killed, perhaps for want of memory: run the batch again with fewer --jobs."
    cause = signal.strsignal(-status) if -signal.NSIG < status < 0 else f"status {status}"
    return f"Blender crashed ({cause}): see {log}."
