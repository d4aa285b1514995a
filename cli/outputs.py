"""Saves what a command made, and says so."""

import errno
import sys
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from ..core.formats.writing import replacing
from ..core.step import Report


def save_outputs(
    output: Path, report: Report, report_paths: Sequence[Path], *, armature: Any = None, rate_hz: float | None = None
) -> None:
    """Saves Blender's open file or exports a rig, with reports. No file is replaced until all are written."""
    from ..core.report.files import draft_reports
    from ..scene.exchange.files import save_as

    with ExitStack() as drafts:
        report["notes"] += save_as(drafts.enter_context(replacing(output)), armature, rate_hz)
        draft_reports(drafts, report, report_paths)


def announce(report: Report, paths: Sequence[Path]) -> None:
    for note in report["notes"]:
        print(f"truetake: {note}", file=sys.stderr)
    say(f"{report['take']['name']}: {report['take']['duration_s']:.1f} s, unit {report['take']['unit']}")
    for sensor in report["sensors"]:
        say(f"  {sensor['name']} on {sensor['bone']}: {sensor['match']:.0%} match, offset {sensor['offset_s']:.3f} s")
    say(report["verdict"])
    for heading, key in (("Needs a look", "needs_look"), ("Not judged", "unjudged")):
        for sentence in report.get(key, ()):
            say(f"{heading}: {sentence}")
    if "tissue" in report:
        from ..core.report.tissue import tissue_verdict

        say(tissue_verdict(report["tissue"]))
    say(f"Wrote {', '.join(map(str, paths))}")


def say(line: str) -> None:
    """Prints, also where the terminal's encoding lacks a letter of a bone's name."""
    encoding = sys.stdout.encoding or "utf-8"
    try:
        print(line.encode(encoding, errors="replace").decode(encoding), flush=True)
    except OSError as error:
        if error.errno == errno.EINVAL:  # as Windows says that the pipe's reader has gone
            raise BrokenPipeError from error
        raise
