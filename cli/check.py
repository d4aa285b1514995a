"""`truetake check`."""

import json
import sys
from argparse import Namespace
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from .. import api
from ..core.checking import ranking, unreadable
from ..core.config.reading import Config, read_config
from ..core.conventions import CHECK_VERDICTS, TAKE_SUFFIXES
from ..core.errors import TrueTakeError
from ..core.executor import all_cores
from ..core.step import Report
from ..core.take import ARRAY_SUFFIXES, Take
from ..core.wording import certainty_word, frames_text, part_label, size_text, statuses_text
from ..headless import blender
from .flags.correct import GATES
from .outputs import say

_BARRED = 3
_HEADINGS = ("Finding", "Part", "Frames", "Size", "A fault?", "Outcome")


def run(options: Namespace) -> int:
    config = read_config(options.config) if options.config else Config()
    if is_folder := options.source.is_dir():
        checks = [check for path in _takes_in(options.source) for check in _checks_or_error(path, options, config)]
    else:
        checks = list(_checks(options.source, options, config))
    ranked = ranking(checks)
    if options.json:
        say(json.dumps(ranked, indent=2))
    else:
        say("\n".join(_ranking_lines(ranked["takes"]) if is_folder or len(checks) > 1 else _take_lines(checks[0])))
    worst = CHECK_VERDICTS.index(ranked["takes"][0]["verdict"])
    return _BARRED if options.fail_on and worst <= CHECK_VERDICTS.index(GATES[options.fail_on]) else 0


def _takes_in(folder: Path) -> list[Path]:
    try:
        paths = sorted(each for each in folder.iterdir() if each.suffix.lower() in TAKE_SUFFIXES)
    except OSError as error:
        raise TrueTakeError(f"{folder} cannot be read ({error.strerror}): check the path.") from None
    if not (paths := [each for each in paths if not (each.name.startswith(".") or each.is_dir())]):
        raise TrueTakeError(f"{folder} has no takes: give a folder with {', '.join(TAKE_SUFFIXES)} files.")
    return paths


def _checks_or_error(path: Path, options: Namespace, config: Config) -> list[Report]:
    if sys.stderr.isatty():
        print(f"Checking {path.name}", file=sys.stderr)
    try:
        return list(_checks(path, options, config))
    except TrueTakeError as error:  # one broken file must not hide the other 499
        return [{"file": str(path)} | unreadable(path.stem, str(error))]


def _checks(path: Path, options: Namespace, config: Config) -> Iterator[Report]:
    """One for each take in the file."""
    unit_m, up = options.unit or config.unit_m, options.up or config.up

    def checked(take: Take) -> Report:
        return {"file": str(path)} | api.check(take, config=config, executor=all_cores())

    if path.suffix.lower() in ARRAY_SUFFIXES:
        yield checked(api.load(path, unit=unit_m, up=up, parts=config.parts))
        return
    with blender():
        from ..scene.correction.holding import Holder

        holder = Holder(path, unit_m, options.rig, up, options.take_name, config.parts)
        if options.take_name or path.suffix.lower() == ".blend" or not (names := holder.choices()):
            yield checked(holder.read())
            return
        for name in names:
            try:
                yield checked(holder.read(name))
            except TrueTakeError as error:
                yield {"file": str(path)} | unreadable(name, str(error))


def _take_lines(check: Report) -> list[str]:
    rows = [
        (
            each["kind"].capitalize(),
            part_label(each["part"]),
            frames_text(*each["frames"]),
            size_text(each["size"], each["unit"]),
            certainty_word(each["certainty"]),
            each["status"],
        )
        for each in check["findings"]
    ]
    advice = dict.fromkeys(
        f"{each['kind'].capitalize()}: {each['advice']}" for each in check["findings"] if each["advice"]
    )
    return [
        f"{check['name']}: {check['verdict']}",
        *(_columns([_HEADINGS, *rows]) if rows else ()),
        *advice,
        *(f"Not judged: {each}" for each in check["unjudged"]),
    ]


def _ranking_lines(checks: list[Report]) -> list[str]:
    shared, rows = Counter(each["file"] for each in checks), []
    for check in checks:
        name = Path(check["file"]).name + f": {check['name']}" * (shared[check["file"]] > 1)
        kinds = ", ".join(dict.fromkeys(each["kind"] for each in check["findings"]))
        counts = statuses_text(each["status"] for each in check["findings"])
        rows.append((name, check["verdict"], check.get("error") or (counts and f"{counts} ({kinds})")))
    totals = ", ".join(f"{verdict}: {count}" for verdict, count in Counter(row[1] for row in rows).items())
    return [*_columns([("Take", "Verdict", "Findings"), *rows]), f"{totals[0].upper()}{totals[1:]}."]


def _columns(rows: list[tuple[str, ...]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
