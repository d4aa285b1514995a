"""A bone map as a file: for each bone of the character, the take's bone or part that it follows."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..formats.toml_tables import check_keys, flattened, read_toml, typed
from ..formats.toml_writing import toml_text
from ..formats.writing import check_writable, replacing


def read_map(path: Path) -> dict[str, str]:
    """Its `[bones]` table."""
    return read_toml(path, _bones)


def _bones(table: dict[str, Any]) -> dict[str, str]:
    check_keys(table, ["bones"])
    bones = flattened(typed(table, "bones", dict))  # a name with a dot may be left unquoted
    return {bone: typed(bones, bone, str) for bone in bones}


def write_map(bones: Mapping[str, str], path: Path) -> None:
    """As `read_map` reads it."""
    check_writable(path, [".toml"])
    with replacing(path) as draft:
        draft.write_text(toml_text({"bones": dict(bones)}, "The character's bone = the take's"), encoding="utf-8")
