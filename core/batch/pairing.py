"""The naming rule that pairs a folder's takes with their logs."""

import re
import tomllib
import unicodedata
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ..conventions import LOG_SUFFIXES, PARTS, TABLE_SUFFIXES, TAKE_SUFFIXES

_SEPARATORS = "._- "
_SIDES = {"": [""], "L": ["l", "left"], "R": ["r", "right"]}


class Pairing(NamedTuple):
    logs: dict[Path, list[tuple[str, Path]]]  # by take, each with its part
    unmatched: list[Path]


def pair(folder: Path) -> Pairing:
    entries = _entries(folder)
    takes = [each for each in entries if each.suffix.lower() in TAKE_SUFFIXES and not each.is_dir()]
    by_stem: dict[str, list[Path]] = {}
    for take in takes:
        by_stem.setdefault(_folded(take.stem), []).append(take)
    pairing = Pairing({take: [] for take in takes}, [])
    for entry in (each for each in entries if each not in pairing.logs):
        if entry.is_dir() and (stem := _folded(entry.name)) in by_stem:
            found = [(log, stem, _rest(_label(log), stem)) for log in _entries(entry) if _is_log(log)]
        elif _is_log(entry):
            label = _label(entry)
            ends = [end for end, letter in enumerate(label) if letter in _SEPARATORS and label[:end] in by_stem]
            # The longest name first: "jump_left_foot.L" is of "jump_left", even if there is a "jump".
            end = next((end for end in reversed(ends) if named_part(label[end:])), 0)
            found = [(entry, label[:end], label[end:] if end else "")]
        else:
            continue
        for log, stem, rest in found:
            if part := named_part(rest):
                for take in by_stem[stem]:
                    pairing.logs[take].append((part, log))
            else:
                pairing.unmatched.append(log)
    return pairing


def named_part(text: str) -> str | None:
    """All of the text must name it: "02_pelvis" is left of the log of a take that is missing, not of this one."""
    return _spellings().get(re.sub(r"(imu|sensor)$", "", re.sub(r"[._\- ]", "", text.casefold())))


@cache
def _spellings() -> dict[str, str]:
    names = tomllib.loads((Path(__file__).parents[2] / "assets" / "bone_names.toml").read_text(encoding="utf-8"))
    return {
        spelling: part
        for part in PARTS
        for base, _, side in [part.partition(".")]
        for word in (base.replace("_", ""), *names["sensors"].get(base, ()))
        for mark in _SIDES[side]
        for spelling in (mark + word, word + mark)
    }


def _entries(folder: Path) -> list[Path]:
    return sorted(each for each in folder.iterdir() if not each.name.startswith("."))


def _is_log(path: Path) -> bool:
    if not path.is_dir():
        return path.suffix.lower() in LOG_SUFFIXES
    try:
        return any(each.suffix.lower() in TABLE_SUFFIXES for each in _entries(path))
    except PermissionError:  # such as a drive's lost+found: it is listed, unless a take's name claims it
        return True


def _label(log: Path) -> str:
    return _folded(log.name if log.is_dir() else log.stem)


def _folded(name: str) -> str:
    """macOS writes an accent apart from its letter, and Windows joined to it."""
    return unicodedata.normalize("NFC", name.casefold())


def _rest(label: str, stem: str) -> str:
    """In a take's own folder a log may repeat the take's name."""
    return label if named_part(label) else label.removeprefix(stem)
