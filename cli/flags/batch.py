"""The flags of `batch`."""

import argparse
import re
from pathlib import Path

from ...core.batch.settings import FORMATS, JOBS_HELP, TIMEOUT_LIMITS_S, TIMEOUT_S, default_jobs
from ...core.errors import TrueTakeError
from ...core.setting import Setting
from .correct import add_character, add_steps
from .shared import Commands, add_command, as_help, checked


def add_commands(commands: Commands) -> None:
    batch = add_command(
        commands, "batch", "FOLDER|JOB.toml -o FOLDER", "correct a folder of takes, or those of a job file"
    )
    add = batch.add_argument
    add("source", type=Path, metavar="FOLDER|JOB.toml")
    add("-o", "--output", type=Path, required=True, metavar="FOLDER", help="for the takes, reports and index.html")
    add_steps(batch)
    add_character(batch)
    add("--format", choices=FORMATS, help=f"of the corrected takes (default: {FORMATS[0]})")
    add("--jobs", type=checked(_count), default=default_jobs(), metavar="N", help=as_help(JOBS_HELP, default_jobs()))
    text = f"fail a take that runs for longer (default: {TIMEOUT_S:g})"
    add("--timeout", dest="timeout_s", type=checked(seconds), metavar="SECONDS", help=text)
    add("--dry-run", action="store_true", help="show which logs go with which take, and write nothing")
    add("--force", action="store_true", help="also redo the takes that have not changed")
    add("--shard", type=checked(_shard), default=(1, 1), metavar="K/N", help="do every Nth take, from the Kth on")
    add("--scheduler", metavar="ADDRESS", help="hand the takes to this Dask scheduler's workers")
    add("--worker", action="store_true", help=argparse.SUPPRESS)  # how a batch starts each take's process


def _count(text: str) -> int:
    if not re.fullmatch(r"[1-9]\d{0,3}", text):
        raise TrueTakeError(f"'{text}' is no number of processes: give a whole number from 1.")
    return int(text)


def seconds(text: str) -> float:
    Setting("Timeout", "", "--timeout", TIMEOUT_LIMITS_S).check("--timeout", value := float(text))
    return value


def _shard(text: str) -> tuple[int, int]:
    if not (found := re.fullmatch(r"(\d{1,6})/(\d{1,6})", text)) or not 1 <= int(found[1]) <= int(found[2]):
        raise TrueTakeError(f"'{text}' is no shard: write the second of eight as 2/8.")
    return int(found[1]), int(found[2])
