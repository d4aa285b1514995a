"""`truetake batch`."""

import shutil
import sys
import time
from argparse import Namespace
from collections.abc import Sequence
from contextlib import closing
from functools import partial

from ..core.batch.planning import plan_of
from ..core.batch.process import POLL_S
from ..core.batch.records import FAILED, Record, current_record, tally
from ..core.batch.running import Runner, run_batch, run_here
from ..core.batch.task import Plan, Task
from ..core.errors import TrueTakeError
from .batch_cluster import run_on_cluster
from .batch_worker import own_program, serve
from .network import tell
from .outputs import say

_BAR_LETTERS = 20


def run(options: Namespace) -> None:
    if options.worker:
        serve(options.source, options.output)
    given = {key: value for key in ("steps", "format", "timeout_s") if (value := getattr(options, key)) is not None}
    given |= {key: str(path.resolve()) for key, path in (("onto", options.character), ("map", options.map)) if path}
    given |= {"root_motion": options.root_motion} if options.root_motion else {}
    plan, (shard, shards) = plan_of(options.source, options.output, given), options.shard
    chosen = plan.tasks[shard - 1 :: shards]
    if options.dry_run:
        _show_pairing(plan, chosen, force=options.force)
        return
    for log in plan.unmatched:
        tell(f"{log} matches no take and part, so it is not used.")
    runner: Runner = partial(run_here, program=own_program(), jobs=options.jobs)
    if options.scheduler is not None:
        runner = partial(run_on_cluster, address=options.scheduler)
    records = _run_showing_progress(plan, runner, chosen, force=options.force)
    say(f"{tally(records) or 'No takes in this shard'}. Wrote {plan.index}")
    if failed := sum(record.status == FAILED for record in records):
        raise TrueTakeError(f"{failed} of {len(records)} takes failed: mend them, and run the same command again.")


def _run_showing_progress(plan: Plan, runner: Runner, chosen: Sequence[Task], *, force: bool) -> list[Record]:
    """A line for each take that ends, and in a terminal a bar below them."""
    records: list[Record] = []

    def draw(line: str) -> None:
        if sys.stderr.isatty():
            width = shutil.get_terminal_size().columns - 1
            print(f"\r{line[:width]:<{width}}\r", end="", file=sys.stderr, flush=True)

    def ended(task: Task, record: Record, is_kept: bool) -> None:
        records.append(record)
        draw("")
        took = "unchanged" if is_kept else f"{record.seconds:.1f} s"
        say(f"[{len(records)}/{len(chosen)}] {task.name}: {record.status} ({took})")
        if record.status == FAILED:
            tell(f"{task.name}: {record.verdict}")

    with closing(run_batch(plan, runner, chosen, force=force, tell=ended)) as work:
        try:
            for share, doing in work:
                draw(f"[{'#' * round(share * _BAR_LETTERS):-<{_BAR_LETTERS}}] {doing}")
                time.sleep(POLL_S)
        finally:
            draw("")
    return records


def _show_pairing(plan: Plan, chosen: Sequence[Task], *, force: bool) -> None:
    for task in chosen:
        is_kept = not force and current_record(task) is not None
        say(f"{task.take.name} -> {task.outputs[0].name}{' (unchanged)' * is_kept}")
        lines = [f"{part}: {log.parent.name}/{log.name}" for part, log in task.logs] or ["no logs"]
        missing = [] if task.take.exists() else [f"{task.take} does not exist: check the path."]
        for line in [*filter(None, [task.problem]), *missing] or lines:
            say(f"  {line}")
    if plan.unmatched:
        say("Logs that match no take and part:")
    for log in plan.unmatched:
        say(f"  {log.parent.name}/{log.name}")
