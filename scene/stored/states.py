"""Puts a rig's settings, sensors and decisions aside, and brings them back."""

import json
from collections.abc import Iterable
from typing import Any

import bpy

from ...core.steps import OPTIONAL, SETTINGS
from .decisions import undecided

DECISIONS = ("impacts", "findings", "findings_of", "verdict")
_SETTINGS = (*SETTINGS, *(name for step in OPTIONAL.values() for name in step.stored_as or [step.table]))
EVERYTHING = (
    *_SETTINGS,
    *("sensors", "joints", "joint_edits", "contacts", "angles", "notes", "concerns", "unjudged", "source", "result"),
    *("first_frame", "fps", "rate_hz", "duration_s", "has_reference_pose", *DECISIONS),
)
_OF_LOCATOR = ("lever_m", "mount")
_HELD = {bpy.types.Mesh: "mesh", bpy.types.Action: "action"}


def put_aside(stored: Any, version: Any, names: Iterable[str] = EVERYTHING) -> None:
    """Keeps these of the rig's properties in `version`, with the datablocks that they point to."""
    state = json.loads(version.state or "{}")
    if names is EVERYTHING:
        version.held.clear()
    for name in names:
        state.pop(name, None)
    version.state = json.dumps(state | _dumped(stored, names, version.held))


def bring_back(stored: Any, version: Any, *, keeps_spare_sensors: bool = False) -> None:
    """With `keeps_spare_sensors`, a sensor whose log nothing else holds stays, unless there is one on its bone."""
    from .sensors import remove_sensor  # it needs scipy, and panels import this module

    state, armature = json.loads(version.state), stored.id_data
    bones = {each.get("bone") for each in state.get("sensors", ())}
    for index, sensor in reversed(list(enumerate(stored.sensors))):
        if not (keeps_spare_sensors and sensor.samples and sensor.samples.users == 1 and sensor.bone not in bones):
            remove_sensor(armature, index)
    with undecided():
        for name in (each for each in EVERYTHING if each != "sensors"):
            stored.property_unset(name)
        _load(stored, state, version.held)
    stored.sensor_index, stored.review.notice, stored.tissue.is_stale = 0, "", True


def settings_of(stored: Any) -> dict[str, Any]:
    """The steps' modes and settings, for `load_settings`."""
    return _dumped(stored, _SETTINGS, None)


def load_settings(stored: Any, settings: dict[str, Any]) -> None:
    """On this rig or on another."""
    for name in _SETTINGS:
        stored.property_unset(name)
    _load(stored, settings, None)


def _dumped(owner: Any, names: Iterable[str], held: Any) -> dict[str, Any]:
    state: dict[str, Any] = {}
    for name in (each for each in names if each in _OF_LOCATOR or owner.is_property_set(each)):
        value = getattr(owner, name)
        if isinstance(value, str | float | int):  # first, as looking up one of Blender's types is slow
            state[name] = value
        elif isinstance(value, bpy.types.Object):  # a skin belongs to the scene, and is not kept alive
            state[name] = value.name
        elif isinstance(value, bpy.types.ID):
            setattr(held.add(), _HELD[type(value)], value)
            state[name] = len(held) - 1
        elif isinstance(value, bpy.types.PropertyGroup):
            state[name] = _dumped(value, _stored_names(value), held)
        elif isinstance(value, bpy.types.bpy_prop_collection):
            own = _stored_names(value[0]) if value else []
            state[name] = [_dumped(each, own, held) for each in value]
        elif value is not None:
            state[name] = value[:]
    return state


def _stored_names(group: Any) -> list[str]:
    """Those that are no mere view of others. A sensor's locator is made again, from its lever arm and mounting."""
    declared = type(group).__annotations__
    own = [name for name, each in declared.items() if "get" not in each.keywords and name != "locator"]
    return ["name", *own, *(each for each in _OF_LOCATOR if each in declared)]


def _load(owner: Any, state: dict[str, Any], held: Any) -> None:
    for name, value in state.items():
        if (declared := owner.bl_rna.properties.get(name)) is None:
            continue  # of a later release
        kind = declared.fixed_type.identifier if declared.type == "POINTER" else ""
        if declared.type == "COLLECTION":
            for each in value:
                _load(item := getattr(owner, name).add(), each, held)
                _load(
                    item,
                    {key: False for key in _stored_names(item) if key.endswith("_by_hand") and key not in each},
                    held,
                )
        elif kind == "Object":
            setattr(owner, name, bpy.data.objects.get(value))
        elif kind in ("Mesh", "Action"):
            setattr(owner, name, getattr(held[value], kind.lower()))
        elif kind:
            _load(getattr(owner, name), value, held)
        else:
            setattr(owner, name, value)
