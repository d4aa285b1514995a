"""A rig's settings and decisions as a config, so that a headless run can repeat them."""

from collections.abc import Collection
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from ...core.anatomy.joints import JOINTS
from ...core.config.reading import Config, SensorConfig, StepConfig
from ...core.config.writing import config_text, decisions_text
from ...core.conventions import UNITS_M
from ...core.formats.writing import check_writable, replacing
from ...core.motion.units import AS_GIVEN
from ...core.step import Step
from ...core.steps import OPTIONAL, Settings
from ...core.tissue.settings import TissueSettings
from .contacts import read_contact_edits
from .declaring import read_settings
from .findings import read_finding_edits
from .impacts import read_edits
from .joints import read_joint_edits, read_limits
from .modes import mode_of
from .selection import chosen_steps
from .sensors import read_known


def stored_settings(stored: Any) -> Settings:
    return read_settings(Settings, stored)


def stored_config(stored: Any) -> Config:
    parts = {part.bone: part.name for part in stored.parts}
    return Config(
        asdict(stored_settings(stored)),
        chosen_steps(stored),
        _unit_m(stored),
        {part.name: part.bone for part in stored.parts if part.by_hand and part.bone},
        tuple(
            SensorConfig(parts.get(each.bone, each.bone), None, each.skin and each.skin.name, read_known(each))
            for each in stored.sensors
        ),
        read_edits(stored),
        read_limits(stored),
        {name: _scope(stored, step) for name, step in OPTIONAL.items()},
        read_joint_edits(stored),
        read_contact_edits(stored),
        stored.file_up or "y",
        asdict(read_settings(TissueSettings, stored.tissue)) if stored.tissue.report else None,
        read_finding_edits(stored),
    )


def recipe(stored: Any, steps: tuple[str, ...], automatic: Collection[str] = ()) -> str:
    """All that a result depends on, but for its source and the decisions on its impacts."""
    config = stored_config(stored).with_steps(steps, automatic)
    rejections = tuple(each for each in config.findings if each.mute)
    return config_text(replace(config, impacts=(), tissue=None, findings=rejections))


def save_config(stored: Any, path: Path) -> None:
    check_writable(path, [".toml"])
    with replacing(path) as draft:
        draft.write_text(decisions_text(stored_config(stored)), encoding="utf-8")


def _unit_m(stored: Any) -> float | None:
    """Of the take's file, where it was set by hand at the import or after it."""
    if stored.unit == "AUTO":
        return stored.file_unit_m if AS_GIVEN in stored.file_unit else None
    return float(UNITS_M.get(stored.unit, stored.custom_unit_m) * (stored.file_unit_m or 1.0))


def _scope(stored: Any, step: Step) -> StepConfig:
    own = getattr(stored, step.table)
    return StepConfig(
        None if all(own.joints) else frozenset(joint for joint, is_on in zip(JOINTS, own.joints, strict=True) if is_on),
        (own.first_frame, own.last_frame) if own.use_range else None,
        mode_of(stored, step),
    )
