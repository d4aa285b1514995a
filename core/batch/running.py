"""A whole batch, as work that never waits: the command line and the sidebar each poll it in their own way."""

import time
from collections import deque
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from typing import NamedTuple

from ..progress import Progress, Work
from .index import write_index
from .process import POLL_S, Attempt, attempt
from .records import Record, current_record, read_record
from .task import Plan, Task


class News(NamedTuple):
    ended: list[tuple[Task, Record]]  # since the last news
    doing: str


Runner = Callable[[Sequence[Task]], Generator[News, None, None]]


def run_here(tasks: Sequence[Task], program: Sequence[str], jobs: int) -> Generator[News, None, None]:
    waiting, running = deque(tasks), list[tuple[Task, Attempt]]()
    try:
        while waiting or running:
            while waiting and len(running) < jobs:
                running.append((waiting[0], attempt(waiting.popleft(), program)))
            ended = []
            for task, each in list(running):
                try:
                    next(each)
                except StopIteration as stop:
                    running.remove((task, each))
                    ended.append((task, stop.value))
            yield News(ended, ", ".join(task.name for task, _ in running))
    finally:
        for _, each in running:
            each.close()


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

    def update_index() -> None:
        own = {task.name: records.get(task.name, Record()) for task in chosen}
        write_index(plan, {task.name: own.get(task.name) or read_record(task) for task in plan.tasks})

    due_s = 0.0
    for task in chosen:
        if time.monotonic() > due_s:  # not for each take, as the caller may rest between polls
            yield Progress(len(records) / len(chosen), "Checking what has changed")
            due_s = time.monotonic() + 2 * POLL_S
        if not force and (record := current_record(task)):
            note(task, record, True)
        else:
            left.append(task)
    update_index()
    if left:
        with closing(runner(left)) as news:
            for ended, doing in news:
                for task, record in ended:
                    note(task, record, False)
                if ended:
                    update_index()
                yield Progress(len(records) / len(chosen), f"{len(records)} of {len(chosen)}: {doing}".rstrip(": "))
    return records
