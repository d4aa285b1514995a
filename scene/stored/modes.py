"""Whether each step of a rig is automatic, on or off.

The first release had only a switch for each step, and ran the ticked ones in full. A rig that it corrected, or whose
switches a script has set, keeps that meaning until a mode is chosen on it.
"""

from typing import Any

from bpy.props import EnumProperty

from ...core.step import MODES, Step
from ...core.steps import FIRST_STEPS, OPTIONAL

_LABELS = {"auto": "Automatic", "on": "On", "off": "Off"}


def switch_of(stored: Any, step: Step) -> tuple[Any, str]:
    """The owner and the name of the property that is false while a step is off."""
    return (stored, step.stored_as[1]) if step.stored_as else (getattr(stored, step.table), "enabled")


def mode_of(stored: Any, step: Step) -> str:
    """One of `MODES`."""
    if not getattr(*switch_of(stored, step)):
        return "off"
    if chosen := getattr(stored, step.table).chosen_mode:
        return str(chosen)
    if _is_settled(stored) or not (stored.result or any(_is_switched(stored, each) for each in OPTIONAL.values())):
        return "auto"
    if step.needs_sensors and not stored.sensors:  # it did nothing then
        return "auto"
    return "on" if step.name in FIRST_STEPS or _is_switched(stored, step) else "off"


def choose_mode(stored: Any, step: Step, mode: str) -> None:
    """Sets one step's mode, and leaves the others as they are."""
    settle(stored)
    _store(stored, step, mode)


def settle(stored: Any) -> None:
    """Writes down what the rig's steps do now, so that no later result or default changes it."""
    if _is_settled(stored):
        return
    if stored.result and not stored.is_property_set("root_path"):
        stored.root_path = "keep"  # the default that its result was made with
    for step, mode in [(step, mode_of(stored, step)) for step in OPTIONAL.values()]:
        _store(stored, step, mode)


def upgrade(stored: Any) -> None:
    """Settles a rig that the first release corrected, and keeps its result from being dropped."""
    if stored.result and not _is_settled(stored):
        settle(stored)
        stored.result.use_fake_user = True


def _store(stored: Any, step: Step, mode: str) -> None:
    setattr(*switch_of(stored, step), mode != "off")
    getattr(stored, step.table).chosen_mode = "on" if mode == "off" else mode  # a script that ticks it means in full


def _is_settled(stored: Any) -> bool:
    return any(getattr(stored, step.table).chosen_mode for step in OPTIONAL.values())


def _is_switched(stored: Any, step: Step) -> bool:
    owner, name = switch_of(stored, step)
    return bool(owner.is_property_set(name))


def _rig_and_step(own: Any) -> tuple[Any, Step]:
    stored = own.id_data.truetake
    return stored, next(step for step in OPTIONAL.values() if getattr(stored, step.table) == own)


MODE = EnumProperty(
    name="Mode",
    description="Whether this step runs",
    items=[(mode, _LABELS[mode], meaning) for mode, meaning in MODES.items()],
    options=set(),
    get=lambda own: list(MODES).index(mode_of(*_rig_and_step(own))),
    set=lambda own, index: choose_mode(*_rig_and_step(own), list(MODES)[index]),
)
