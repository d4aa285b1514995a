"""What can make a rig move otherwise than its action says, so that corrected keys would not show."""

from collections.abc import Iterable

import bpy

from ...core.errors import TrueTakeError
from .channels import path_prefix

_BAKE = "bake it with Pose > Animation > Bake Action (Visual Keying, Clear Constraints and Clear Parents) first."
_TRANSFORMS = ("location", "rotation_", "scale")


def check_editable(rig: bpy.types.Object) -> None:
    if rig.library is not None:
        raise TrueTakeError(f"'{rig.name}' is linked from another file: make it local, or a library override, first.")
    if rig.mode == "EDIT":
        raise TrueTakeError(f"'{rig.name}' is in Edit Mode: leave it first.")
    animation = rig.animation_data
    if animation is not None and animation.use_tweak_mode:
        raise TrueTakeError(f"An NLA strip of '{rig.name}' is being tweaked: press Tab in the NLA editor first.")


def check_follows_action(rig: bpy.types.Object, bone_names: Iterable[str]) -> None:
    """For the rig's object and these bones."""
    animation = rig.animation_data
    if animation.action_blend_type != "REPLACE" or animation.action_influence < 1:
        raise TrueTakeError(f"The action of '{rig.name}' is blended with its NLA tracks: {_BAKE}")
    carrier = rig
    while carrier is not None:
        if constraint := _active_constraint(carrier):
            raise TrueTakeError(f"'{carrier.name}' is moved by the constraint '{constraint.name}': {_BAKE}")
        if carrier != rig and carrier.animation_data is not None and carrier.animation_data.action is not None:
            raise TrueTakeError(f"'{rig.name}' is carried by the animated object '{carrier.name}': {_BAKE}")
        carrier = carrier.parent
    solved = {bone.name: constraint for owner in rig.pose.bones for bone, constraint in _ik_chain(owner)}
    driven = [driver.data_path for driver in animation.drivers if not driver.mute]
    for owner in (rig, *(rig.pose.bones[name] for name in bone_names)):
        if any(path.startswith(tuple(path_prefix(owner) + each for each in _TRANSFORMS)) for path in driven):
            raise TrueTakeError(f"'{owner.name}' is moved by a driver: {_BAKE}")
        if owner == rig:
            continue
        if constraint := _active_constraint(owner) or solved.get(owner.name):
            raise TrueTakeError(f"The bone '{owner.name}' is driven by the constraint '{constraint.name}': {_BAKE}")
        if owner.parent is not None and not owner.bone.use_inherit_rotation:
            raise TrueTakeError(f"The bone '{owner.name}' does not inherit rotation: tick Inherit Rotation on it.")


def _active_constraint(owner: bpy.types.Object | bpy.types.PoseBone) -> bpy.types.Constraint | None:
    return next((each for each in owner.constraints if _is_active(each)), None)


def _is_active(constraint: bpy.types.Constraint) -> bool:
    return bool(constraint.enabled and constraint.influence > 0)


def _ik_chain(owner: bpy.types.PoseBone) -> list[tuple[bpy.types.PoseBone, bpy.types.Constraint]]:
    chain = [owner, *owner.parent_recursive]
    solvers = [each for each in owner.constraints if each.type in ("IK", "SPLINE_IK") and _is_active(each)]
    return [(bone, solver) for solver in solvers for bone in chain[: solver.chain_count or None]]
