"""The generated body, as Blender itself deforms it."""

import bpy
import numpy as np
import pytest
import synthetic
from in_blender import runner
from mathutils import Matrix

from truetake.scene.body.generated import add_body
from truetake.scene.take.reading import open_take


def deformed(body):
    bpy.context.view_layer.update()
    shown = body.evaluated_get(bpy.context.evaluated_depsgraph_get())
    return np.array([shown.matrix_world @ vertex.co for vertex in shown.data.vertices])


def still_rig(scene):
    armature = runner(scene, parts=())
    armature.animation_data_clear()
    for bone in armature.pose.bones:
        bone.matrix_basis = Matrix()
    return armature


@pytest.mark.parametrize(("scale", "unit_m"), [(0.01, 1.0), (1.0, 0.01)])
def test_the_armatures_own_axes_and_unit_change_nothing(scene, scale, unit_m):
    armature = still_rig(scene)
    expected_m = deformed(add_body(armature, scene))
    armature.data.transform(Matrix.Rotation(-np.pi / 2, 4, "X") @ Matrix.Scale(100, 4))
    armature.matrix_world = Matrix.Translation((1, 2, 3)) @ Matrix.Rotation(np.pi / 2, 4, "X") @ Matrix.Scale(scale, 4)
    assert np.allclose((deformed(add_body(armature, scene)) - [1, 2, 3]) * unit_m, expected_m, atol=1e-4)


def test_a_rig_that_leans_gets_the_same_body(scene):
    armature = still_rig(scene)
    upright = [vertex.co.copy() for vertex in add_body(armature, scene).data.vertices]
    armature.matrix_world = Matrix.Rotation(0.12, 4, "X")
    assert np.allclose([vertex.co for vertex in add_body(armature, scene).data.vertices], upright, atol=1e-5)


def test_a_second_body_replaces_the_first(scene):
    armature = still_rig(scene)
    add_body(armature, scene)
    counts = len(bpy.data.objects), len(bpy.data.meshes), len(bpy.data.materials)
    body = add_body(armature, scene, 1.0)
    assert counts == (len(bpy.data.objects), len(bpy.data.meshes), len(bpy.data.materials))
    assert [each for each in scene.objects if "truetake_body" in each] == [body]


@pytest.mark.parametrize(
    ("bone", "axis", "angle_deg"),
    [
        ("LeftLeg", (1, 0, 0), 130),
        ("LeftUpLeg", (1, 0, 0), -110),
        ("LeftForeArm", (1, 0, 1), -130),
        ("LeftArm", (0, 1, 0), -110),
    ],
)
def test_a_bent_joint_keeps_its_girth(scene, bone, axis, angle_deg):
    armature = still_rig(scene)
    body, joint = add_body(armature, scene), armature.pose.bones[bone]
    before_m = np.linalg.norm(deformed(body) - joint.head, axis=1)
    rest = joint.bone.matrix_local.to_3x3().to_4x4()
    joint.matrix_basis = rest.inverted() @ Matrix.Rotation(np.radians(angle_deg), 4, axis) @ rest
    after_m = np.linalg.norm(deformed(body) - joint.head, axis=1)
    assert (after_m / before_m)[before_m < 0.15].min() > 0.9


@synthetic.needs_samples
@pytest.mark.parametrize(
    "name",
    [
        "cmu/jumping_jacks_30Hz.bvh",
        "xsens_mvn/short_120Hz.bvh",
        "mixamo/b_Jump_unit100.fbx",
        "unreal/ThirdPersonRun.FBX",
        "smpl/SMPL.bvh",
    ],
)
def test_a_real_rig_moves_within_its_body(scene, name):
    bpy.ops.truetake.import_take(filepath=str(synthetic.SAMPLES / "takes" / name))
    armature = next(each for each in scene.objects if each.type == "ARMATURE")
    body, take = add_body(armature, scene), open_take(armature, scene)
    scene.frame_set((scene.frame_start + scene.frame_end) // 2)
    vertices_m = deformed(body)
    for part in ("shin.L", "shin.R", "forearm.L", "forearm.R", "hand.L", "foot.R"):
        bone = armature.pose.bones[take.rig.skeleton.names[take.parts[part]]]
        joint_m = np.array(armature.matrix_world @ bone.head)
        nearby_m = vertices_m[np.linalg.norm(vertices_m - joint_m, axis=1) < 0.09]
        assert np.all((nearby_m.min(axis=0) < joint_m) & (joint_m < nearby_m.max(axis=0))), part
