"""The TOML file of a batch: a config's keys as defaults, and again for each take that differs."""

from pathlib import Path
from typing import Any, NamedTuple

from ..anatomy.tables import PRESETS
from ..config.reading import CONFIG_KEYS, parse_config
from ..engines import ENGINES
from ..errors import TrueTakeError
from ..formats.toml_tables import check_keys, flattened, number, read_toml, table_list, typed
from ..retarget.settings import RetargetSettings
from ..setting import checked_values
from .settings import FORMATS, TIMEOUT_LIMITS_S

Table = dict[str, Any]
_RUN_KEYS = ("format", "export_rate", "rig", "take", "timeout_s", "onto", "map", "root_motion", "engine")
_NOT_IN_NAMES = set('/\\:*?"<>|')


class Job(NamedTuple):
    folder: Path | None  # all of whose takes are run
    defaults: Table
    takes: list[Table]


def read_job(path: Path) -> Job:
    """Its paths come back absolute."""
    return read_toml(path, lambda table: _job(table, path.parent))


def merged(defaults: Table, overrides: Table) -> Table:
    """Tables merge key by key. Lists, like other values, are replaced."""
    return defaults | {
        key: merged(defaults[key], value) if isinstance(value, dict) and isinstance(defaults.get(key), dict) else value
        for key, value in overrides.items()
    }


def _job(table: Table, beside: Path) -> Job:
    defaults, takes = _checked(table, beside, ("folder", "takes")), []
    for place, take in enumerate(table_list(table, "takes"), 1):
        try:
            takes.append(_take(take, beside))
        except TrueTakeError as error:
            raise TrueTakeError(f"take {take.get('file', place)!r}: {error}") from None
    folder = (beside / typed(table, "folder", str, ".")).resolve() if "folder" in table or not takes else None
    return Job(folder, defaults, takes)


def _take(table: Table, beside: Path) -> Table:
    take = _checked(table, beside, ("file", "name", "skip"))
    file, name = beside / typed(table, "file", str), typed(table, "name", str, "")
    if name.startswith(".") or _NOT_IN_NAMES & set(name) or not name.isprintable():
        raise TrueTakeError(f"name is {name!r}: set it to a plain file name, with no folder.")
    file = file.parent.resolve() / file.name  # a link keeps its own name, which its logs share
    return take | {"file": file, "name": name, "skip": typed(table, "skip", bool, False)}


def _checked(table: Table, beside: Path, own_keys: tuple[str, ...]) -> Table:
    check_keys(table, [*CONFIG_KEYS, *_RUN_KEYS, *own_keys])
    parse_config({key: value for key, value in table.items() if key in CONFIG_KEYS}, beside)
    check_keys({typed(table, "format", str, FORMATS[0]): None}, FORMATS)
    number("export_rate", table.get("export_rate", 1), 1, 99999)
    number("timeout_s", table.get("timeout_s", TIMEOUT_LIMITS_S[0]), *TIMEOUT_LIMITS_S)
    for key in ("rig", "take", "onto", "map"):
        typed(table, key, str, "")
    kept = {key: value for key, value in table.items() if key not in own_keys}
    kept |= {key: str(beside / kept[key]) for key in ("onto", "map") if key in kept}
    checked_values(RetargetSettings, table)
    check_keys({typed(table, "engine", str, next(iter(ENGINES))): None}, ENGINES)
    if "parts" in kept:
        kept["parts"] = flattened(kept["parts"])
    if isinstance(limits := kept.get("limit_table"), str) and limits not in ("", *PRESETS):
        kept["limit_table"] = str(beside / limits)
    if "sensors" in kept:
        kept["sensors"] = [
            each | {key: str(beside / each[key]) for key in ("log", "layout") if isinstance(each.get(key), str)}
            for each in kept["sensors"]
        ]
    return kept
