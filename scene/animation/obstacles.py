"""What can make a rig move otherwise than its action says, so that corrected keys would not show."""

from collections.abc import Iterable

import bpy

from ...core.errors import TrueTakeError
from .channels import path_prefix

BAKED_COPY = "correct a baked copy of the rig (Baked Copy, or --baked-copy)."
_TRANSFORMS = ("location", "rotation_", "scale")


def check_editable(rig: bpy.types.Object) -> None:
    """Refuses a rig whose animation cannot be changed now."""
    if rig.library is not None:
        raise TrueTakeError(f"'{rig.name}' is linked from another file: make it local, or a library override, first.")
    if rig.mode == "EDIT":
        raise TrueTakeError(f"'{rig.name}' is in Edit Mode: leave it first.")


def overruled(rig: bpy.types.Object) -> dict[str, str]:
    """By bone, and "" for the object: why Blender may pose it otherwise than its channels say, as a clause."""
    reasons, carrier = {}, rig
    while carrier is not None:
        if constraint := _active_constraint(carrier):
            reasons[""] = f"'{carrier.name}' is moved by the constraint '{constraint.name}'"
        carrier = carrier.parent
    solved = {bone.name: constraint for owner in rig.pose.bones for bone, constraint in _ik_chain(owner)}
    driven = tuple(
        each.data_path for each in (rig.animation_data.drivers if rig.animation_data else ()) if not each.mute
    )
    for name, owner in (("", rig), *rig.pose.bones.items()):
        own = tuple(path_prefix(owner) + each for each in _TRANSFORMS)
        if any(path.startswith(own) for path in driven):
            reasons[name] = f"'{owner.name}' is moved by a driver"
        elif name and (constraint := _active_constraint(owner) or solved.get(name)):
            reasons[name] = f"The bone '{name}' is driven by the constraint '{constraint.name}'"
        elif name and owner.parent is not None and not owner.bone.use_inherit_rotation:
            reasons[name] = f"The bone '{name}' does not inherit rotation"
    return reasons


def is_carried(rig: bpy.types.Object) -> bool:
    """Whether anything above it is animated."""
    above = rig.parent
    return above is not None and (above.animation_data is not None or is_carried(above))


def influences(rig: bpy.types.Object) -> list[bpy.types.Object]:
    """The other objects that move it: its parents and its constraints' targets, and theirs."""
    found = [rig]
    for each in found:
        constraints = [c for owner in (each, *(each.pose.bones if each.pose else ())) for c in owner.constraints]
        targets = (getattr(c, name, None) for c in constraints for name in ("target", "pole_target"))
        found += [other for other in dict.fromkeys([each.parent, *targets]) if other and other not in found]
    return found[1:]


def check_follows_action(rig: bpy.types.Object, bone_names: Iterable[str]) -> None:
    """Refuses where keys between the frames, as impacts have them, might not show on the object or these bones."""
    reasons = overruled(rig)
    if reason := next((reasons[name] for name in ("", *bone_names) if name in reasons), ""):
        raise TrueTakeError(f"{reason}, so impacts cannot be keyed there: {BAKED_COPY}")


def _active_constraint(owner: bpy.types.Object | bpy.types.PoseBone) -> bpy.types.Constraint | None:
    return next((each for each in owner.constraints if _is_active(each)), None)


def _is_active(constraint: bpy.types.Constraint) -> bool:
    return bool(constraint.enabled and constraint.influence > 0)


def _ik_chain(owner: bpy.types.PoseBone) -> list[tuple[bpy.types.PoseBone, bpy.types.Constraint]]:
    chain = [owner, *owner.parent_recursive]
    solvers = [each for each in owner.constraints if each.type in ("IK", "SPLINE_IK") and _is_active(each)]
    return [(bone, solver) for solver in solvers for bone in chain[: solver.chain_count or None]]
