"""Stores a config on a rig, as if the animator had set it in the sidebar."""

from collections.abc import Mapping, Sequence
from typing import Any

import bpy

from ...core.anatomy.joints import JOINTS
from ...core.config.reading import Config
from ...core.sensors.sensor import Sensor
from ...core.steps import OPTIONAL
from .contacts import add_contact
from .findings import add_finding_edit
from .impacts import add_edit
from .joints import add_joint_edit, show_limits
from .modes import choose_mode
from .sensors import add_sensor, remove_sensor, set_by_hand, skin_named


def store_config(armature: bpy.types.Object, config: Config, sensors: Sequence[Sensor], bones: Sequence[str]) -> None:
    """Sets what the config sets. `sensors` become the rig's, on the joints that `bones` names."""
    stored = armature.truetake
    for name, value in config.settings.items():
        setattr(stored, name, value)
    for name, value in (config.tissue or {}).items():
        setattr(stored.tissue, name, value)
    _configure_steps(stored, config)
    new = {bones[each.site.joint] for each in sensors if not each.is_stored}
    for index in reversed([index for index, item in enumerate(stored.sensors) if item.bone in new]):
        remove_sensor(armature, index)
    for each in sensors:
        item = (
            stored.sensors[each.name]
            if each.is_stored
            else add_sensor(armature, each.name, bones[each.site.joint], each.log)
        )
        set_by_hand(item, each.known)
        if each.skin is not None:
            item.skin = skin_named(each.skin)
    if config.impacts:
        stored.impacts.clear()
    for edit in config.impacts:
        add_edit(stored, edit)


def store_parts(stored: Any, parts: Mapping[str, str]) -> None:
    """Chooses these parts' bones by hand."""
    for part, bone in parts.items():
        item = stored.parts.get(part) or stored.parts.add()
        item.name, item.bone = part, bone


def _configure_steps(stored: Any, config: Config) -> None:
    for name, each in OPTIONAL.items():
        choose_mode(stored, each, config.mode_of(name))
    if config.limit_table is not None:
        show_limits(stored, config.limit_table)
    for name, scope in config.scopes.items():
        step = getattr(stored, OPTIONAL[name].table)
        if scope.joints is not None:
            step.joints = [joint in scope.joints for joint in JOINTS]
        if scope.frames is not None:
            step.use_range, (step.first_frame, step.last_frame) = True, scope.frames
    if config.joint_edits:
        stored.joint_edits.clear()
    for edit in config.joint_edits:
        add_joint_edit(stored, edit)
    if config.contacts:
        stored.contacts.clear()
    for contact in config.contacts:
        add_contact(stored, contact, by_hand=True)
    if config.findings:
        stored.findings.clear()
    for decision in config.findings:
        add_finding_edit(stored, decision)
