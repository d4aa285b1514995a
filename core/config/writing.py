"""A `Config` as the text that `read_config` reads."""

import tomllib
from dataclasses import asdict
from typing import Any

import numpy as np

from ..anatomy.tables import PRESETS, LimitTable, load_limits, written_limits
from ..formats.toml_writing import toml_text
from ..motion.angles import to_channels
from ..steps import OPTIONAL, Settings
from .reading import Config, SensorConfig, StepConfig


def config_text(config: Config, comment: str = "") -> str:
    """The config as TOML, without the sensors' logs and layouts."""
    table = {
        "unit": config.unit_m,
        "up": None if config.up in ("y", "auto") else config.up,
        "steps": config.steps,
        **config.settings,
        "limit_table": config.limit_table and _limit_table(config.limit_table),
        "parts": config.parts,
        **{step.table: own for name, step in OPTIONAL.items() if (own := _step(config, name))},
        "tissue": config.tissue,
        "sensors": [_sensor(each) for each in config.sensors],
        "impacts": [asdict(each) for each in config.impacts],
        "joint_edits": [asdict(each) for each in config.joint_edits],
        "contacts": [asdict(each) for each in config.contacts],
        "findings": [asdict(each) for each in config.findings],
    }
    return toml_text(_rounded(table), comment)


def decisions_text(config: Config) -> str:
    """A config file that says how to repeat the correction."""
    logs = "".join(f" --imu {each.on}=LOG" for each in config.sensors)
    return config_text(config, f"Repeat it with: truetake correct TAKE{logs} --config THIS_FILE -o OUT")


def means_the_same(text: str, other: str) -> bool:
    """Whether two configs ask for the same. A setting that one lacks, as it is older, stands at its default."""
    defaults = _rounded(asdict(Settings()))
    return defaults | tomllib.loads(text) == defaults | tomllib.loads(other)


def _step(config: Config, name: str) -> dict[str, Any]:
    """Its table, with no more in it than is needed."""
    scope, mode = config.scopes.get(name, StepConfig()), config.mode_of(name)
    table = {
        "mode": None if mode == Config(steps=config.steps).mode_of(name) else mode,
        "joints": scope.joints if scope.joints is None else tuple(sorted(scope.joints)),
        "frames": scope.frames,
    }
    return {key: value for key, value in table.items() if value is not None}


def _limit_table(table: LimitTable) -> str | dict[str, Any]:
    """A preset's name, or else the joints that differ from the default."""
    own, presets = written_limits(table), {name: written_limits(load_limits(name)) for name in PRESETS}
    changed = {joint: entry for joint, entry in own.items() if entry != presets["adult"][joint]}
    return next((name for name, preset in presets.items() if preset == own), changed)


def _sensor(sensor: SensorConfig) -> dict[str, Any]:
    known = asdict(sensor.known)
    if (mount := known.pop("mount")) is not None:
        known["mount_deg"] = np.degrees(to_channels(mount[None], "XYZ", np.zeros(3))[0])
    return {"on": sensor.on, "skin": sensor.skin, **known}


def _rounded(value: Any) -> Any:
    """Blender keeps single precision, whose further digits are noise."""
    if isinstance(value, dict):
        return {key: _rounded(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_rounded(each) for each in value]
    if isinstance(value, tuple | np.ndarray):
        return tuple(_rounded(each) for each in value)
    return float(f"{value:.7g}") if isinstance(value, float) else value
