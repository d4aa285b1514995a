"""The TOML file that holds what the sidebar can set: settings, parts, sensors and edits to impacts."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..analysis.contacts import ContactEdit
from ..anatomy.edits import JointEdit
from ..anatomy.joints import AXES, JOINTS, parse_joints
from ..anatomy.tables import PRESETS, LimitTable, load_limits, parse_limits
from ..conventions import PARTS, UP_AXES, parse_unit_m
from ..formats.imu.layout import Layout, parse_layout, read_layout
from ..formats.toml_tables import check_keys, flattened, number, numbers, read_toml, table_list, typed
from ..impact.detection import ImpactEdit
from ..motion.angles import from_channels
from ..sensors.sensor import Known
from ..setting import checked_values, described
from ..step import MODES, FindingEdit
from ..steps import OPTIONAL, SETTINGS, Settings, parse_steps
from ..tissue.settings import BUILDS, TissueSettings

CONFIG_KEYS = (
    *SETTINGS,
    *("steps", "unit", "up", "parts", "sensors", "impacts", "limit_table"),
    *(step.table for step in OPTIONAL.values()),
    *("joint_edits", "contacts", "findings", "tissue"),
)
_SENSOR_NUMBERS = {"offset_s": 1e7, "drift_ppm": 1e5}  # and the largest size of each
_SENSOR_VECTORS = {"mount_deg": 720.0, "lever_m": 10.0, "acc_bias_m_s2": 100.0, "gyro_bias_rad_s": 100.0}


@dataclass(frozen=True)
class SensorConfig:
    on: str  # a part or a bone
    log: Any = None  # its path, the `ImuLog` once that is read, or a function that waits for that
    skin: str | None = None
    known: Known = field(default_factory=Known)
    layout: Layout | None = None


@dataclass(frozen=True)
class StepConfig:
    joints: frozenset[str] | None = None
    frames: tuple[int, int] | None = None
    mode: str | None = None


@dataclass(frozen=True)
class Config:
    settings: dict[str, Any] = field(default_factory=dict)
    steps: tuple[str, ...] | None = None
    unit_m: float | None = None
    parts: dict[str, str] = field(default_factory=dict)
    sensors: tuple[SensorConfig, ...] = ()
    impacts: tuple[ImpactEdit, ...] = ()
    limit_table: LimitTable | None = None
    scopes: dict[str, StepConfig] = field(default_factory=dict)
    joint_edits: tuple[JointEdit, ...] = ()
    contacts: tuple[ContactEdit, ...] = ()
    up: str = "auto"
    tissue: dict[str, Any] | None = None  # its settings, if it is to be simulated
    findings: tuple[FindingEdit, ...] = ()

    def mode_of(self, step: str) -> str:
        """One of `MODES`. Where `steps` is given, those that it names are on unless their tables say otherwise."""
        if self.steps is not None and step not in self.steps:
            return "off"
        return self.scopes.get(step, StepConfig()).mode or ("auto" if self.steps is None else "on")

    def with_steps(self, steps: tuple[str, ...], automatic: Collection[str] = ()) -> "Config":
        """This config with just these steps, in full but for the `automatic` ones."""
        modes = {name: "auto" if name in automatic else None for name in (*self.scopes, *automatic)}
        scopes = {name: replace(self.scopes.get(name, StepConfig()), mode=mode) for name, mode in modes.items()}
        return replace(self, steps=steps, scopes=scopes)

    def overridden_by(self, other: "Config") -> "Config":
        """This config, with all that the other one sets in its place. A sensor here takes only its log from there."""
        base = self if other.steps is None else self.with_steps(other.steps)
        scopes = {name: _merged(base.scopes.get(name, each), each) for name, each in other.scopes.items()}
        switched_on = [name for name, each in other.scopes.items() if each.mode in ("auto", "on")]
        own, relogged = {each.on: each for each in self.sensors}, {each.on for each in other.sensors}
        sensors = [replace(own.get(each.on, each), log=each.log) for each in other.sensors]
        return replace(
            _merged(self, other),
            steps=None
            if base.steps is None
            else tuple(name for name in OPTIONAL if name in (*base.steps, *switched_on)),
            settings=self.settings | other.settings,
            parts=self.parts | other.parts,
            scopes=base.scopes | scopes,
            sensors=(*sensors, *(each for each in self.sensors if each.on not in relogged)),
            tissue=self.tissue if other.tissue is None else (self.tissue or {}) | other.tissue,
        )


def _merged(base: Any, other: Any) -> Any:
    """`base`, with the fields of `other` that are not at their defaults."""
    blank = vars(type(other)())
    return replace(base, **{name: value for name, value in vars(other).items() if value != blank[name]})


def read_config(path: Path) -> Config:
    """The config in a TOML file."""
    return read_toml(path, lambda table: parse_config(table, path.parent))


def parse_config(table: dict[str, Any], folder: Path) -> Config:
    """The config in a TOML table, checked. Its paths are relative to `folder`."""
    check_keys(table, CONFIG_KEYS)
    check_keys({(up := typed(table, "up", str, "auto").lower()): None}, UP_AXES)
    parts = flattened(typed(table, "parts", dict, {}))
    check_keys(parts, PARTS)
    return Config(
        checked_values(Settings, table),
        parse_steps([str(step) for step in typed(table, "steps", list)]) if "steps" in table else None,
        parse_unit_m(str(table["unit"])) if "unit" in table else None,
        {part: typed(parts, part, str) for part in parts},
        tuple(_sensor(each, folder) for each in table_list(table, "sensors")),
        tuple(_impact(each) for each in table_list(table, "impacts")),
        _limit_table(table, folder),
        {name: _step(typed(table, step.table, dict)) for name, step in OPTIONAL.items() if step.table in table},
        tuple(_joint_edit(each) for each in table_list(table, "joint_edits")),
        tuple(_contact(each) for each in table_list(table, "contacts")),
        up,
        _tissue(typed(table, "tissue", dict)) if "tissue" in table else None,
        tuple(_finding(each) for each in table_list(table, "findings")),
    )


def _limit_table(table: dict[str, Any], folder: Path) -> LimitTable | None:
    if isinstance(table.get("limit_table"), dict):
        return parse_limits(table["limit_table"], load_limits())
    limits = typed(table, "limit_table", str, "")
    return load_limits(limits if limits in PRESETS else folder / limits) if limits else None


def _tissue(table: dict[str, Any]) -> dict[str, Any]:
    check_keys(table, ["preset", *described(TissueSettings)])
    check_keys({(preset := typed(table, "preset", str, "average")): None}, BUILDS)
    return (BUILDS[preset] if "preset" in table else {}) | checked_values(TissueSettings, table)


def _step(table: dict[str, Any]) -> StepConfig:
    check_keys(table, ["mode", "joints", "frames"])
    if mode := typed(table, "mode", str) if "mode" in table else None:
        check_keys({mode: None}, MODES)
    joints = parse_joints([str(name) for name in typed(table, "joints", list)]) if "joints" in table else None
    if "frames" not in table:
        return StepConfig(joints, mode=mode)
    first, last = numbers(table, "frames", ("the first", "the last"), 1e6)
    return StepConfig(joints, (round(first), round(last)), mode)


def _joint_edit(table: dict[str, Any]) -> JointEdit:
    check_keys(table, ["joint", "at_s", "change_deg"])
    check_keys({typed(table, "joint", str): None}, JOINTS)
    return JointEdit(table["joint"], number("at_s", table.get("at_s"), 0, 1e7), numbers(table, "change_deg", AXES, 180))


def _contact(table: dict[str, Any]) -> ContactEdit:
    check_keys(table, ["foot", "start_s", "end_s", "planted"])
    check_keys({typed(table, "foot", str): None}, ["foot.L", "foot.R"])
    start_s = number("start_s", table.get("start_s"), 0, 1e7)
    return ContactEdit(
        table["foot"], start_s, number("end_s", table.get("end_s"), start_s, 1e7), typed(table, "planted", bool, True)
    )


def _finding(table: dict[str, Any]) -> FindingEdit:
    check_keys(table, ["kind", "part", "start_s", "end_s", "mute", "accepted"])
    check_keys({typed(table, "part", str): None}, [*dict.fromkeys([*JOINTS, *PARTS]), "root", "body"])
    start_s = number("start_s", table.get("start_s"), 0, 1e7)
    span_s = (start_s, number("end_s", table.get("end_s"), start_s, 1e7))
    decision = (typed(table, key, bool, False) for key in ("mute", "accepted"))
    return FindingEdit(typed(table, "kind", str), table["part"], *span_s, *decision)


def _sensor(table: dict[str, Any], folder: Path) -> SensorConfig:
    check_keys(table, ["on", "log", "skin", "layout", *_SENSOR_NUMBERS, *_SENSOR_VECTORS])
    known: dict[str, Any] = {
        key: number(key, table[key], -top, top) for key, top in _SENSOR_NUMBERS.items() if key in table
    }
    for key, top in _SENSOR_VECTORS.items():
        if key in table:
            known[key] = np.array(numbers(table, key, ("x", "y", "z"), top))
    if "mount_deg" in known:
        known["mount"] = from_channels(np.radians(known.pop("mount_deg"))[None], "XYZ")[0]
    log = folder / typed(table, "log", str) if "log" in table else None
    layout = table.get("layout")
    if layout is not None:
        layout = parse_layout(layout) if isinstance(layout, dict) else read_layout(folder / typed(table, "layout", str))
    return SensorConfig(typed(table, "on", str), log, typed(table, "skin", str, "") or None, Known(**known), layout)


def _impact(table: dict[str, Any]) -> ImpactEdit:
    check_keys(table, ["at_s", "move_to_s", "weight", "mute", "accepted"])
    return ImpactEdit(
        number("at_s", table.get("at_s"), 0, 1e7),
        number("move_to_s", table["move_to_s"], 0, 1e7) if "move_to_s" in table else None,
        number("weight", table.get("weight", 1), *SETTINGS["strength"].limits),
        typed(table, "mute", bool, False),
        typed(table, "accepted", bool, False),
    )
