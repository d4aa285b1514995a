"""Which rig is being worked on, and what is chosen on it."""

from typing import Any

import bpy

from ...core.steps import OPTIONAL
from .modes import choose_mode, mode_of

FORMAT_VERSION = 1
EXAMPLE_OF = "truetake_example_of"  # on a sculpted pose: its skin
MAIN_RIG = "truetake_rig"  # on a scene with several: the name of the one that the command line takes
TWIN_OF = "truetake_twin_of"  # on the copies that stand beside a rig: that rig


def active_rig(context: bpy.types.Context) -> bpy.types.Object | None:
    """The active armature, or the one that the active locator or skin belongs to, or the scene's only one."""
    candidate = context.view_layer.objects.active
    while candidate is not None:
        if armature := candidate if candidate.type == "ARMATURE" else candidate.find_armature():
            return armature.get(TWIN_OF) or armature
        candidate = candidate.parent or candidate.get(EXAMPLE_OF)
    armatures = rigs_of(context.scene)
    return armatures[0] if len(armatures) == 1 else None


def rigs_of(scene: bpy.types.Scene) -> list[bpy.types.Object]:
    return [each for each in scene.objects if each.type == "ARMATURE" and TWIN_OF not in each]


def chosen_joint(stored: Any) -> Any:
    return stored.joints[stored.joint_index] if 0 <= stored.joint_index < len(stored.joints) else None


def chosen_sensor(stored: Any) -> Any:
    return stored.sensors[stored.sensor_index] if 0 <= stored.sensor_index < len(stored.sensors) else None


def chosen_steps(stored: Any) -> tuple[str, ...]:
    """The steps that Correct Take would run."""
    return tuple(name for name, step in OPTIONAL.items() if mode_of(stored, step) != "off")


def choose_steps(stored: Any, steps: tuple[str, ...]) -> None:
    """Switches these steps on, and the others off."""
    for name, step in OPTIONAL.items():
        choose_mode(stored, step, "on" if name in steps else "off")
