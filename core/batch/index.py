"""A batch's index: every take with its verdict, those that need attention first."""

import os
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from urllib.parse import quote

from ..formats.writing import replacing
from ..page.markup import Html, badge, joined, lead, stacked, table, tag
from .records import DOUBTFUL, FAILED, GOOD, STATUSES, Record, tally
from .task import Plan, Task

_STALE_S = 60  # a younger draft may be that of another shard
_BADGES = {FAILED: "failed", DOUBTFUL: "warn", GOOD: "good"}


def write_index(plan: Plan, records: Mapping[str, Record]) -> None:
    with replacing(plan.index) as draft:
        draft.write_text(index_page(plan, records), encoding="utf-8", errors="replace")
        for other in plan.folder.glob(".truetake-*.html"):  # of a batch that was killed just here
            with suppress(FileNotFoundError):  # its shard has finished it since
                if time.time() - other.stat().st_mtime > _STALE_S and other != draft:
                    other.unlink()


def index_page(plan: Plan, records: Mapping[str, Record]) -> str:
    tasks = sorted(plan.tasks, key=lambda task: STATUSES.index(records[task.name].status))
    header = tag(
        "header",
        tag("p", "TrueTake batch", css="brand"),
        tag("h1", plan.source.name),
        tag("p", tally(records.values()), css="soft"),
    )
    rows = (_row(task, records[task.name]) for task in tasks)
    sections = [tag("section", tag("h2", "Takes"), table(["Take", "Status", "Verdict"], rows), id="takes")]
    if plan.unmatched:
        names = tag("ul", *(tag("li", f"{log.parent.name}/{log.name}") for log in plan.unmatched))
        advice = lead("Name a log after its take and its part, as in jump.pelvis.csv, or list it in a job file.")
        sections.append(tag("section", tag("h2", "Logs that match no take"), advice, names))
    style = Html((Path(__file__).parents[2] / "assets" / "report.css").read_text(encoding="utf-8"))
    head = Html('<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">')
    page = joined(
        tag("head", head, tag("title", plan.source.name, " · TrueTake batch"), tag("style", style)),
        tag("body", header, tag("main", *sections)),
    )
    return f"<!doctype html>\n{tag('html', page, lang='en')}\n"


def _row(task: Task, record: Record) -> list[Html]:
    def link(path: Path, text: str) -> Html:
        return tag("a", text, href=quote(os.fsencode(path.relative_to(task.folder).as_posix())))

    output, page, _ = task.outputs
    concerns = [tag("ul", *(tag("li", each) for each in record.needs_look))] if record.needs_look else []
    made = [tag("small", link(output, output.name), f" · {record.seconds:.1f} s")] if record.is_done else []
    return [
        stacked(
            tag("b", link(page, task.name) if record.is_done else task.name),
            ", ".join(part for part, _ in task.logs) or "no logs",
        ),
        badge(record.status, _BADGES.get(record.status, "")),
        joined(record.verdict, *concerns, *made),
    ]
