"""One setting's label, help, flag and range, from which the sidebar, the flags and the config file are built."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from .errors import TrueTakeError, one_of


@dataclass(frozen=True)
class Setting:
    """A choice, a number within limits, or with neither a switch."""

    label: str
    help: str
    flag: str = ""  # if it is not the setting's own name
    limits: tuple[float, float] = (0.0, 0.0)
    choices: tuple[tuple[str, str, str], ...] = ()  # value, label, help

    @property
    def is_switch(self) -> bool:
        return not self.choices and self.limits[0] == self.limits[1]

    def check(self, name: str, value: object) -> None:
        """Refuses a value that this setting cannot take."""
        low, high = self.limits
        if self.choices:
            values = [choice[0] for choice in self.choices]
            if value not in values:
                raise TrueTakeError(f"'{value}' is no {name}: {one_of(str(value), values)}")
        elif self.is_switch:
            if not isinstance(value, bool):
                raise TrueTakeError(f"{name} is {value!r}: set it to true or false.")
        elif isinstance(value, bool) or not isinstance(value, int | float) or not low <= value <= high:
            raise TrueTakeError(f"{name} is {value!r}: set it to a number from {low:g} to {high:g}.")


def setting(default: float | str, *description: Any, **ranged: Any) -> Any:
    """A dataclass field with this default, described as a `Setting` is."""
    return field(default=default, metadata={"setting": Setting(*description, **ranged)})


def described(settings_class: Any) -> dict[str, Setting]:
    """The `Setting` of each field, by name."""
    return {each.name: each.metadata["setting"] for each in fields(settings_class)}


def checked_values(settings_class: Any, table: Mapping[str, Any]) -> dict[str, Any]:
    """Those entries of the table that are settings of this class."""
    settings = described(settings_class)
    values = {name: value for name, value in table.items() if name in settings}
    for name, value in values.items():
        settings[name].check(name, value)
    return values


class Checked:
    """For a dataclass whose fields are all made by `setting`."""

    def __post_init__(self) -> None:
        checked_values(self, vars(self))
