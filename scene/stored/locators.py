"""The empties that show where sensors sit.

A locator's own transform is its place in the armature's rest pose. A bone then carries it, or it is deformed with
the weights of the nearest skin vertex. Moving it is how the lever arm and the mounting are set by hand.
"""

from typing import Any

import bpy
from mathutils import Matrix, Quaternion, Vector

from ...core.errors import TrueTakeError

_SIZE_M = 0.025
_RIDES_SKIN = "TrueTake Skin"
_LEAST_WEIGHT = 0.01


def ensure_locator(sensor: Any) -> None:
    """Makes the locator, or brings a deleted one back, and ties it to its bone or skin."""
    armature, locator = sensor.id_data, sensor.locator
    if locator is None or locator.parent not in (None, armature):  # a duplicated rig must not take the original's
        locator = sensor.locator = bpy.data.objects.new(f"Sensor {sensor.name}", None)
        locator.empty_display_type, locator.lock_scale = "CUBE", (True, True, True)
        locator.show_in_front = True
        set_lever_m(sensor, sensor.found_lever_m)
        set_mount(sensor, Quaternion(sensor.found_mount))
    if not locator.users_collection:
        armature.users_collection[0].objects.link(locator)
    locator.parent, locator.empty_display_size = armature, _SIZE_M / armature.truetake.armature_unit_m
    if _RIDES_SKIN in locator.constraints:
        locator.constraints.remove(locator.constraints[_RIDES_SKIN])
    bone, weights = armature.data.bones.get(sensor.bone), _nearest_weights(sensor.skin, armature, _rest_place(sensor))
    if weights or bone is None:
        locator.parent_type, locator.matrix_parent_inverse = "OBJECT", Matrix()
    else:
        locator.parent_type, locator.parent_bone = "BONE", bone.name
        locator.matrix_parent_inverse = (bone.matrix_local @ Matrix.Translation((0, bone.length, 0))).inverted()
    if weights:
        constraint = locator.constraints.new("ARMATURE")
        constraint.name = _RIDES_SKIN
        for bone_name, weight in weights.items():
            target = constraint.targets.new()
            target.target, target.subtarget, target.weight = armature, bone_name, weight


def skin_weights(sensor: Any) -> dict[str, float]:
    """Bone name to weight, summing to 1; empty for a sensor that is fixed to its bone."""
    return weights_at(sensor.skin, sensor.id_data, _rest_place(sensor), sensor.name)


def weights_at(
    skin: bpy.types.Object | None, armature: bpy.types.Object, place: Vector, sensor: str
) -> dict[str, float]:
    """Those of the skin's vertex that is nearest to a place in the armature's rest pose."""
    weights = _nearest_weights(skin, armature, place)
    if skin is not None and not weights:
        raise TrueTakeError(
            f"'{skin.name}' has no weights for this rig near '{sensor}': skin it, or clear the Skin field."
        )
    return weights


def lever_m(sensor: Any) -> Vector:
    stored, bone = sensor.id_data.truetake, sensor.id_data.data.bones.get(sensor.bone)
    if sensor.locator is None or bone is None:
        return Vector(sensor.found_lever_m)
    return Quaternion(stored.rest_quat) @ (sensor.locator.location - bone.head_local) * stored.armature_unit_m


def set_lever_m(sensor: Any, value_m: Any) -> None:
    stored, bone = sensor.id_data.truetake, sensor.id_data.data.bones.get(sensor.bone)
    if sensor.locator is not None and bone is not None:
        reach = Quaternion(stored.rest_quat).inverted() @ Vector(value_m) / stored.armature_unit_m
        sensor.locator.location = bone.head_local + reach


def mount(sensor: Any) -> Quaternion:
    if sensor.locator is None:
        return Quaternion(sensor.found_mount)
    return Quaternion(sensor.id_data.truetake.rest_quat) @ sensor.locator.matrix_basis.to_quaternion()


def set_mount(sensor: Any, value: Quaternion) -> None:
    if sensor.locator is not None:
        turn = Quaternion(sensor.id_data.truetake.rest_quat).inverted() @ value
        sensor.locator.matrix_basis = Matrix.LocRotScale(sensor.locator.location, turn, None)


def _nearest_weights(skin: bpy.types.Object | None, armature: bpy.types.Object, place: Vector) -> dict[str, float]:
    if skin is None or not skin.data.vertices:
        return {}
    place = skin.matrix_world.inverted_safe() @ armature.matrix_world @ place
    nearest = min(skin.data.vertices, key=lambda vertex: (vertex.co - place).length_squared)
    named = {skin.vertex_groups[each.group].name: each.weight for each in nearest.groups if each.weight > _LEAST_WEIGHT}
    weights = {name: weight for name, weight in named.items() if name in armature.data.bones}
    return {name: weight / sum(weights.values()) for name, weight in weights.items()}


def _rest_place(sensor: Any) -> Vector:
    if sensor.locator is not None:
        return sensor.locator.location
    bone = sensor.id_data.data.bones.get(sensor.bone)
    return Vector() if bone is None else (bone.head_local + bone.tail_local) / 2
