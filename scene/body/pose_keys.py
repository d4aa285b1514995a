"""Pose shapes as shape keys. Their drivers are simple expressions, which Blender evaluates without Python."""

import bpy
import numpy as np

from ...core.arrays import Floats
from ...core.body.pose_model import JointTable, PoseShapes, principal_shapes
from ...core.errors import TrueTakeError
from ...core.motion.rotations import nearest_rotation, to_matrices
from ..animation.rigs import Rig
from .pose_examples import VERDICT
from .skins import coordinates

OURS, PREFIX = "TrueTake ", "TrueTake Pose "
_MIXES = "truetake_pose_mixes"  # by shape key: its mix of features, in its bone's axes
_OUR_BASIS, _TISSUES_BASIS = "truetake_pose_basis", "truetake_basis"  # whichever is removed last takes the basis along
_LARGEST_VALUE = 3.0  # R - I is never longer than the root of 8


def bone_axes(armature: bpy.types.Object, rig: Rig, name: str) -> Floats:
    """From the bone's axes to the world's at rest."""
    return to_matrices(rig.rest_quat) @ nearest_rotation(np.array(armature.data.bones[name].matrix_local)[:3, :3])


def to_world_m(armature: bpy.types.Object, rig: Rig, skin: bpy.types.Object) -> Floats:
    """From the mesh's axes and unit to the world's at rest."""
    placing = np.array(armature.matrix_world.inverted_safe() @ skin.matrix_world)[:3, :3]
    return np.asarray(rig.unit_m * to_matrices(rig.rest_quat) @ placing)


def write_keys(armature: bpy.types.Object, skin: bpy.types.Object, model: PoseShapes, rig: Rig) -> None:
    remove_keys(skin)
    if skin.data.shape_keys is None:
        skin.shape_key_add(name="Basis", from_mix=False).id_data[_OUR_BASIS] = True
    keys, to_mesh = skin.data.shape_keys, np.linalg.pinv(to_world_m(armature, rig, skin)).T
    if _TISSUES_BASIS in keys:
        keys[_OUR_BASIS] = True
    basis, mixes = coordinates(keys.reference_key.data), dict[str, list[float]]()

    def add(label: str, places: Floats) -> bpy.types.ShapeKey:
        block = skin.shape_key_add(name=PREFIX + label, from_mix=False)
        block.data.foreach_set("co", places.astype(np.float32).ravel())
        return block

    if model.resting_m.any():
        add("Rest", basis + model.resting_m @ to_mesh).value = 1.0
    for table in model.tables:
        axes = bone_axes(armature, rig, bone := model.skeleton.names[table.joint])
        for mix, shape_m in principal_shapes(table):
            places = basis.copy()
            places[table.vertices] += shape_m @ to_mesh
            block, own_mix = add(f"{len(mixes) + 1:03} {bone}", places), axes.T @ mix @ axes
            _drive(block, armature, bone, own_mix)
            mixes[block.name] = own_mix.ravel().tolist()
    keys[_MIXES] = mixes


def read_keys(armature: bpy.types.Object, skin: bpy.types.Object, rig: Rig) -> PoseShapes | None:
    keys = skin.data.shape_keys
    if keys is None or _MIXES not in keys:
        return None
    basis, placing = coordinates(keys.reference_key.data), to_world_m(armature, rig, skin)
    resting_m, by_bone = np.zeros_like(basis), dict[str, list[tuple[Floats, Floats]]]()
    for block in (each for each in keys.key_blocks if each.name.startswith(PREFIX) and not each.mute):
        shape_m = (coordinates(block.data) - basis) @ placing.T
        curve = keys.animation_data and keys.animation_data.drivers.find(block.path_from_id("value"))
        if curve is None or block.name not in keys[_MIXES]:
            resting_m += block.value * shape_m
            continue
        if (bone := curve.driver.variables[0].targets[0].bone_target) not in rig.skeleton.names[1:]:
            raise TrueTakeError(f"The pose shapes of '{skin.name}' follow the missing bone '{bone}': learn them again.")
        axes = bone_axes(armature, rig, bone)
        by_bone.setdefault(bone, []).append((axes @ np.reshape(keys[_MIXES][block.name], (3, 3)) @ axes.T, shape_m))
    tables = []
    for bone, pairs in by_bone.items():
        mixes, shapes_m = map(np.array, zip(*pairs, strict=True))
        vertices = np.flatnonzero(shapes_m.any(axis=(0, 2)))
        offsets_m = np.tensordot(mixes, shapes_m[:, vertices], (0, 0))
        tables.append(JointTable(rig.skeleton.names.index(bone), vertices, offsets_m))
    return PoseShapes(rig.skeleton, tuple(tables), resting_m)


def remove_keys(skin: bpy.types.Object) -> None:
    keys = skin.data.shape_keys
    if keys is None or keys.pop(_MIXES, None) is None:
        return
    keys.pop(VERDICT, None)
    for block in [each for each in keys.key_blocks if each.name.startswith(PREFIX)][::-1]:
        block.driver_remove("value")
        skin.shape_key_remove(block)
    animation = keys.animation_data
    if animation is not None and not any((animation.action, *animation.nla_tracks, *animation.drivers)):
        keys.animation_data_clear()
    if keys.pop(_OUR_BASIS, False):
        if len(keys.key_blocks) == 1:
            skin.shape_key_clear()
        elif all(block.name.startswith(OURS) for block in keys.key_blocks[1:]):
            keys[_TISSUES_BASIS] = True


def _drive(block: bpy.types.ShapeKey, armature: bpy.types.Object, bone: str, mix: Floats) -> None:
    """The sum of mix * (R - I), written out in the bone's quaternion, whose sign then does not matter."""
    block.slider_min, block.slider_max, block.value = -_LARGEST_VALUE, _LARGEST_VALUE, 0.0
    curve = block.driver_add("value")
    curve.keyframe_points.clear()  # Blender's default ones snap values near 0 and 1
    for name in "wxyz":
        variable = curve.driver.variables.new()
        variable.name, variable.type = name, "TRANSFORMS"
        target = variable.targets[0]
        target.id, target.bone_target, target.transform_space = armature, bone, "LOCAL_SPACE"
        target.rotation_mode, target.transform_type = "QUATERNION", f"ROT_{name.upper()}"
    (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = 2 * mix
    terms = {"x*x": -yy - zz, "y*y": -xx - zz, "z*z": -xx - yy, "x*y": xy + yx, "x*z": xz + zx, "y*z": yz + zy}
    terms |= {"w*x": zy - yz, "w*y": xz - zx, "w*z": yx - xy}
    curve.driver.expression = "".join(f"{factor:+.6f}*{product}" for product, factor in terms.items()).lstrip("+")
