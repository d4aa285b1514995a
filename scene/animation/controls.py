"""Reads how a control rig's controls hang together."""

import bpy

from ...core.motion.skeleton import CARRIER
from ...core.retarget.controls import Controls, Mechanism
from ...core.retarget.presets import ControlRig
from .rigs import Rig, describe

_KINDS = {"COPY_ROTATION": "turns", "DAMPED_TRACK": "aims"}


def controls_of(armature: bpy.types.Object, preset: ControlRig, world_unit_m: float) -> tuple[Rig, Controls]:
    """The controls with the bones that they hang from, and what constraints do to those as the rig is set now."""
    known, needed = {*preset.controls, *preset.body, *preset.aliases}, list(preset.controls)
    found: dict[str, list[tuple[str, str, float]]] = {}
    for name in needed:
        bone = armature.pose.bones[name]
        found[name] = [] if name in known else _mechanisms(bone)
        others = [*(each.name for each in bone.parent_recursive), *(target for _, target, _ in found[name])]
        needed += [each for each in dict.fromkeys(others) if each not in needed]
    tree = {e.name: e.parent.name if e.parent else CARRIER for e in armature.data.bones if e.name in found}
    rig = describe(armature, world_unit_m, tree=tree)
    joints = {name: joint for joint, name in enumerate(rig.skeleton.names)}
    mechanisms = {
        joints[name]: [Mechanism(kind, joints[t], share) for kind, t, share in own] for name, own in found.items()
    }
    return rig, Controls(preset, rig.skeleton, mechanisms)


def _mechanisms(bone: bpy.types.PoseBone) -> list[tuple[str, str, float]]:
    """One in local space passes on a control that stays at rest, and so does nothing."""
    found = []
    for each in (own for own in bone.constraints if own.enabled and own.influence):
        if each.type == "ARMATURE":
            found += [("carried", own.subtarget, 1.0) for own in each.targets if own.weight > 0.5 and own.subtarget]
        elif each.type in _KINDS and each.subtarget and each.owner_space in ("WORLD", "POSE"):
            found.append((_KINDS[each.type], each.subtarget, each.influence))
    return found
