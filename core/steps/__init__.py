"""The steps of a correction, in the order in which they run. Importing this needs no numpy."""

from dataclasses import make_dataclass
from importlib import import_module
from typing import Any

from ..errors import TrueTakeError, one_of
from ..keys.settings import KeySettings
from ..setting import Setting, described
from ..step import Step

_FOLDERS = (
    "glitches",  # first, so that nothing smears them
    "jitter",
    "align",
    "hinges",
    "edits",
    "limits",
    "feet",
    "impacts",  # last, for the same reason
)
PIPELINE: tuple[Step, ...] = tuple(import_module(f".{folder}", __name__).STEP for folder in _FOLDERS)
OPTIONAL = {step.name: step for step in PIPELINE if step.is_optional}
STEPS = tuple(OPTIONAL)
FIRST_STEPS = ("align", "hinges", "limits", "feet", "impacts")  # what "every step" meant in the first release

# One flat class of every step's settings, and the keys'. A dataclass lists its last base's fields first.
_listed = sorted(PIPELINE, key=lambda step: not step.needs_sensors)
_classes = dict.fromkeys([KeySettings, *(step.settings for step in _listed[::-1])])
Settings: Any = make_dataclass("Settings", [], bases=tuple(_classes), namespace={"__module__": __name__}, frozen=True)
SETTINGS: dict[str, Setting] = described(Settings)


def parse_steps(names: list[str]) -> tuple[str, ...]:
    """The named steps, in the order in which they run."""
    for name in names or [""]:
        if name not in STEPS:
            raise TrueTakeError(f"'{name}' is no step: {one_of(name, STEPS)}")
    return tuple(step for step in STEPS if step in names)
