"""A whole batch, as work that never waits: the command line and the sidebar each poll it in their own way."""

import time
from collections import deque
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from typing import NamedTuple

from ..errors import TrueTakeError
from ..progress import Progress, Work
from .index import write_index
from .process import POLL_S, Attempt, attempt_on
from .records import Record, current_record, read_record, tally
from .task import Plan, Task
from .workers import Worker


class News(NamedTuple):
    ended: list[tuple[Task, Record]]  # since the last news
    doing: str


Runner = Callable[[Sequence[Task]], Generator[News, None, None]]


def run_here(tasks: Sequence[Task], program: Sequence[str], jobs: int) -> Generator[News, None, None]:
    """Corrects the takes on this machine, in at most `jobs` processes at a time."""
    waiting, workers = deque(tasks), [Worker(program) for _ in range(jobs)]
    running: dict[Worker, tuple[Task, Attempt]] = {}
    try:
        while waiting or running:
            ended = []
            for worker in workers:
                while worker in running or waiting:
                    if worker not in running:
                        running[worker] = (waiting[0], attempt_on(waiting.popleft(), worker))
                    try:
                        next(running[worker][1])
                        break
                    except StopIteration as stop:
                        ended.append((running.pop(worker)[0], stop.value))
                if worker not in running:
                    worker.close()
            yield News(ended, ", ".join(task.name for task, _ in running.values()))
    finally:
        for _, each in running.values():
            each.close()
        for worker in workers:
            worker.close()


def run_batch(
    plan: Plan,
    runner: Runner,
    chosen: Sequence[Task],
    *,
    force: bool = False,
    tell: Callable[[Task, Record, bool], None] | None = None,
) -> Work[dict[str, Record]]:
    """The records of the `chosen` tasks, by name. `tell` hears of each, and whether it is from an earlier run."""
    records, left = dict[str, Record](), list[Task]()

    def note(task: Task, record: Record, is_kept: bool) -> None:
        records[task.name] = record
        if tell is not None:
            tell(task, record, is_kept)

    def update_index() -> TrueTakeError | None:
        """A browser or a virus scanner may hold the index open, and that must not stop the takes."""
        own = {task.name: records.get(task.name, Record()) for task in chosen}
        try:
            write_index(plan, {task.name: own.get(task.name) or read_record(task) for task in plan.tasks})
        except TrueTakeError as error:
            return error
        return None

    due_s = 0.0
    for task in chosen:
        if time.monotonic() > due_s:  # not for each take, as the caller may rest between polls
            yield Progress(len(records) / len(chosen), "Checking what has changed")
            due_s = time.monotonic() + 2 * POLL_S
        if not force and (record := current_record(task)):
            note(task, record, True)
        else:
            left.append(task)
    failure = update_index()
    if left:
        with closing(runner(left)) as news:
            for ended, doing in news:
                for task, record in ended:
                    note(task, record, False)
                if ended and failure is None:
                    failure = update_index()
                yield Progress(len(records) / len(chosen), f"{len(records)} of {len(chosen)}: {doing}".rstrip(": "))
    if failure is not None and (failure := update_index()) is not None:
        raise TrueTakeError(f"All the takes have been run ({tally(records.values())}), but {failure}")
    return records
