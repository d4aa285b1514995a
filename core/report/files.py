"""Writes a report in the format that its file's name asks for."""

import json
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path

from ..formats.writing import check_writable, replacing
from ..step import Report
from .page import page_of

REPORT_SUFFIXES = (".html", ".json")


def report_text(report: Report, path: Path) -> str:
    """The report as a page or as JSON, as the path's suffix asks."""
    return page_of(report) if path.suffix.lower() == ".html" else json.dumps(report, ensure_ascii=False) + "\n"


def draft_reports(drafts: ExitStack, report: Report, paths: Iterable[Path]) -> None:
    """Writes the report beside each path, whose place it takes once `drafts` closes without an error."""
    for path in dict.fromkeys(paths):
        drafts.enter_context(replacing(path)).write_text(report_text(report, path), encoding="utf-8")


def write_report(report: Report, path: Path) -> None:
    """Writes the report as a page or as JSON, as the path's suffix asks."""
    check_writable(path, REPORT_SUFFIXES)
    with replacing(path) as draft:
        draft.write_text(report_text(report, path), encoding="utf-8")
