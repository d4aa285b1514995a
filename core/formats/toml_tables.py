"""Reads a user's TOML file, with an error that names the key for every value that is not what it should be."""

import re
import tomllib
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeVar

from ..errors import TrueTakeError, one_of
from .text import read_text

_Parsed = TypeVar("_Parsed")
_TOKEN = re.compile(r"""#.*|'[^'\n]*'|"((?:[^"\\\n]|\\.)*)["\n]""")  # a comment, or a string of either kind
_BAD_ESCAPE = re.compile(r'\\(?![btnfr"]|u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8})')
_PATH_ESCAPE = re.compile(r"\\[btnfr]")
_LIKE_A_PATH = re.compile(r"^[A-Za-z]:\\|\.[A-Za-z]{3,5}$")


def read_toml(path: Path, parse: Callable[[dict[str, Any]], _Parsed]) -> _Parsed:
    text = read_text(path)
    if (line := _windows_path_line(text)) is not None:
        raise TrueTakeError(
            f"Line {line} of {path.name} has a Windows path in double quotes, where a backslash is special: "
            "put the path in single quotes, or use forward slashes."
        )
    try:
        table = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise TrueTakeError(f"{path.name} is not valid TOML ({error}): correct it.") from None
    try:
        return parse(table)
    except TrueTakeError as error:
        raise TrueTakeError(f"In {path.name}, {error}") from None


def _windows_path_line(text: str) -> int | None:
    """The first line with single backslashes that TOML would refuse, or take for a tab or a line break in a path."""
    for token in _TOKEN.finditer(text):
        if token[1] is not None:
            lone = token[1].replace("\\\\", "")
            if _BAD_ESCAPE.search(lone) or (_PATH_ESCAPE.search(lone) and _LIKE_A_PATH.search(token[1])):
                return text.count("\n", 0, token.start()) + 1
    return None


def numbers(table: dict[str, Any], key: str, meaning: tuple[str, ...], largest: float) -> tuple[float, ...]:
    values = typed(table, key, list)
    if len(values) != len(meaning):
        raise TrueTakeError(f"{key} has {len(values)} numbers: give {', '.join(meaning[:-1])} and {meaning[-1]}.")
    return tuple(number(key, value, -largest, largest) for value in values)


def flattened(table: dict[str, Any]) -> dict[str, Any]:
    """TOML reads an unquoted `foot.L` as a table `foot` that holds `L`."""
    flat = {key: value for key, value in table.items() if not isinstance(value, dict)}
    return flat | {f"{key}.{side}": bone for key in table.keys() - flat.keys() for side, bone in table[key].items()}


def check_keys(table: dict[str, Any], allowed: Iterable[str]) -> None:
    for key in table:
        if key not in allowed:
            raise TrueTakeError(f"'{key}' is not known: {one_of(key, allowed)}")


def table_list(table: dict[str, Any], key: str) -> list[dict[str, Any]]:
    tables = table.get(key, [])
    if not isinstance(tables, list) or not all(isinstance(each, dict) for each in tables):
        raise TrueTakeError(f"{key} is not a list of tables: start each with [[{key}]].")
    return tables


def typed(table: dict[str, Any], key: str, kind: type, default: Any = None) -> Any:
    value = table.get(key, default)
    if not isinstance(value, kind) or (kind is str and "\0" in str(value)):
        wanted = {str: "text in quotes", list: "a list in brackets", dict: "a table", bool: "true or false"}[kind]
        raise TrueTakeError(f"{key} is {'missing' if value is None else repr(value)}: set it to {wanted}.")
    return value


def number(key: str, value: Any, low: float, high: float) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not low <= value <= high:
        shown = "missing" if value is None else repr(value)
        raise TrueTakeError(f"{key} is {shown}: set it to a number from {low:g} to {high:g}.")
    return float(value)
