"""Tables of joint limits: the presets, and users' own as TOML."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import TrueTakeError
from ..formats.toml_tables import check_keys, flattened, number, numbers, read_toml
from ..formats.toml_writing import toml_text
from ..formats.writing import check_writable, replacing
from .joints import AXES, JOINT_CHOICES, JOINTS, parse_joints

PRESETS = {
    "adult": "An ordinary adult",
    "flexible": "A dancer, gymnast or martial artist",
    "infant": "An infant lying prone",
}
_FOLDER = Path(__file__).parents[2] / "assets" / "limits"


@dataclass(frozen=True)
class Limits:
    """One joint's, each as flexion, sideways and twist."""

    low_deg: tuple[float, ...]
    high_deg: tuple[float, ...]
    mean_deg: tuple[float, ...] = (0.0, 0.0, 0.0)
    mean_takes: int = 0  # how many takes the mean pose was learned from; with none it is not used


LimitTable = Mapping[str, Limits]


def load_limits(preset_or_file: str | Path = "adult") -> dict[str, Limits]:
    """A preset's table, or a file's, which need hold only what differs from the adult preset."""
    path = _FOLDER / f"{preset_or_file}.toml" if preset_or_file in PRESETS else Path(preset_or_file)
    if path.suffix.lower() != ".toml":
        raise TrueTakeError(f"'{preset_or_file}' is no table of limits: use {', '.join(PRESETS)} or a .toml file.")
    base = {} if preset_or_file in PRESETS else load_limits()
    return read_toml(path, lambda table: parse_limits(table, base))


def save_limits(table: LimitTable, path: Path) -> None:
    """Writes the table as a TOML file."""
    check_writable(path, [".toml"])
    text = toml_text(written_limits(table), "TrueTake joint limits, in degrees, as [lowest, highest].")
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8")


def written_limits(table: LimitTable) -> dict[str, Any]:
    """The table as plain data, in the form that `parse_limits` reads."""
    entries: dict[str, Any] = {}
    for name, limits in table.items():
        ranges = zip(AXES, limits.low_deg, limits.high_deg, strict=True)
        entries[name] = {axis: [round(float(low), 3), round(float(high), 3)] for axis, low, high in ranges}
        if limits.mean_takes:
            entries[name] |= {"mean": [round(float(each), 3) for each in limits.mean_deg], "takes": limits.mean_takes}
    return entries


def parse_limits(table: dict[str, Any], base: LimitTable) -> dict[str, Limits]:
    """Every joint's limits from a TOML table, with `base` for what that leaves out."""
    entries: dict[str, dict[str, Any]] = {name: {} for name in JOINTS}
    check_keys(table, JOINT_CHOICES)
    for name, entry in sorted(table.items(), key=lambda item: "." in item[0]):  # one side wins over both
        if not isinstance(entry, dict):
            raise TrueTakeError(f"{name} is not a table: start it with [{name}].")
        sides = flattened({name: {side: entry[side] for side in "LR" if isinstance(entry.get(side), dict)}})
        for own_name, own in {
            name: {key: entry[key] for key in entry if f"{name}.{key}" not in sides},
            **sides,
        }.items():
            check_keys(own, [*AXES, "mean", "takes"])
            for joint in parse_joints([own_name]):
                entries[joint] |= own
    return {name: _limits(name, entry, base.get(name)) for name, entry in entries.items()}


def _limits(name: str, entry: dict[str, Any], base: Limits | None) -> Limits:
    inherited = dict(zip(AXES, map(list, zip(base.low_deg, base.high_deg, strict=True)), strict=True)) if base else {}
    low_deg, high_deg = zip(
        *(numbers(inherited | entry, axis, ("the lowest", "the highest"), 180) for axis in AXES), strict=True
    )
    check_order(name, low_deg, high_deg)
    if "mean" not in entry:
        return Limits(low_deg, high_deg)
    return Limits(
        low_deg, high_deg, numbers(entry, "mean", AXES, 180), round(number("takes", entry.get("takes", 1), 1, 1e6))
    )


def check_order(name: str, low_deg: tuple[float, ...], high_deg: tuple[float, ...]) -> None:
    """Refuses limits whose lower bound lies above the upper."""
    for axis, low, high in zip(AXES, low_deg, high_deg, strict=True):
        if low > high:
            raise TrueTakeError(f"The {axis} of {name} runs from {low:g} down to {high:g}: put the lower limit first.")
