"""Pose shapes, as Blender itself evaluates them. Its Corrective Smooth stands in for a sculptor."""

import bpy
import numpy as np
import pytest
from in_blender import runner, snapshot
from mathutils import Matrix, Quaternion

from truetake.core.body.pose_model import carried
from truetake.core.errors import TrueTakeError
from truetake.core.motion.rotations import exponential
from truetake.core.progress import finish
from truetake.scene.body.pose_sculpts import add_example, use_scan
from truetake.scene.body.pose_shapes import (
    bake_model,
    example_objects,
    learn_pose_shapes,
    learned_model,
    remove_pose_shapes,
)
from truetake.scene.body.pose_skinning import shown_vertices
from truetake.scene.body.skins import coordinates
from truetake.scene.take.reading import measure
from truetake.scene.tissue import simulating as tissue


def clad(scene):
    armature = runner(scene, parts=())
    body = tissue.give_body(armature, scene)
    body.modifiers.new("Thin", "DECIMATE").ratio = 0.08
    with bpy.context.temp_override(object=body):
        bpy.ops.object.modifier_move_to_index(modifier="Thin", index=0)
        bpy.ops.object.modifier_apply(modifier="Thin")
    return armature, body


def smoothed(body):
    modifier = body.modifiers.new("Truth", "CORRECTIVE_SMOOTH")
    vertices = shown_vertices(body)
    body.modifiers.remove(modifier)
    return vertices


def teach(armature, body, frames=range(150, 190, 5)):
    for frame in frames:
        bpy.context.scene.frame_set(frame)
        example = add_example(armature, bpy.context.scene)
        example.data.vertices.foreach_set("co", smoothed(body).ravel())
    return example


def played(body, look=shown_vertices):
    places = []
    for frame in (152.5, 168, 203.25):
        bpy.context.scene.frame_set(int(frame), subframe=frame % 1)
        places.append(look(body))
    return np.array(places)


@pytest.mark.parametrize("preserve_volume", [False, True])
def test_unseen_poses_beat_plain_skinning_and_the_feet_stay(scene, preserve_volume, tmp_path):
    armature, body = clad(scene)
    body.modifiers[0].use_deform_preserve_volume = preserve_volume
    teach(armature, body).location.x += 2
    plain, truth = played(body), played(body, smoothed)
    assert "8 examples" in learn_pose_shapes(armature, scene)
    learned = played(body)
    assert np.linalg.norm(learned - truth) < 0.5 * np.linalg.norm(plain - truth)
    feet = coordinates(body.data.vertices)[:, 2] < 0.06
    assert feet.any()
    assert np.array_equal(learned[:, feet], plain[:, feet])
    assert all(each.driver.is_simple_expression for each in body.data.shape_keys.animation_data.drivers)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "taught.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "taught.blend"), use_scripts=False)
    assert np.allclose(played(bpy.data.objects["Body"]), learned, atol=1e-6)
    assert len(example_objects(bpy.data.objects["Runner"])) == 8


def test_units_axes_names_constraints_and_the_users_own_keys_are_no_misses(scene):
    armature, body = clad(scene)
    armature.matrix_world = Matrix.Rotation(1.0, 4, "X") @ Matrix.Scale(0.01, 4)
    body.data.transform(Matrix.Scale(0.5, 4))
    body.scale = (2, 2, 2)
    rig, parts, _ = measure(armature, scene)
    shin = armature.pose.bones[rig.skeleton.names[parts["shin.L"]]]
    shin.name = 'kn"ee\\ é'
    limit = shin.constraints.new("LIMIT_ROTATION")
    limit.owner_space, limit.use_limit_x, limit.max_x = "LOCAL", True, 0.1
    body.shape_key_add(name="Basis")
    own = body.shape_key_add(name="Mine")
    own.data[5].co.x += 0.1
    for frame in (150, 160, 170):
        scene.frame_set(frame)
        own.value = frame / 200
        assert np.allclose(coordinates(add_example(armature, scene).data.vertices), shown_vertices(body), atol=1e-5)
    assert "plain skinning misses by 0.00 mm" in learn_pose_shapes(armature, scene)
    remove_pose_shapes(armature, scene)
    assert body.data.shape_keys.key_blocks.keys() == ["Basis", "Mine"]


def test_a_model_carried_to_another_rest_pose_gives_the_same_offsets(scene):
    armature, body = clad(scene)
    for bone in armature.data.bones:
        bone.name += ' "é\\'
    teach(armature, body)
    assert learned_model(armature, scene, body) is None
    learn_pose_shapes(armature, scene)
    armature.animation_data_clear()
    armature.matrix_world = Matrix.Rotation(0.3, 4, "Z")
    body.modifiers.clear()
    body.parent_type = "ARMATURE"
    random, rig = np.random.default_rng(0), measure(armature, scene)[0]
    count, joints = len(body.data.vertices), range(len(rig.skeleton.names))
    rest_turns, turns = exponential(rotvecs := random.normal(0, 0.5, (2, len(joints), 3)))
    maps = np.eye(3) + random.normal(0, 0.1, (count, 3, 3))
    model = carried(
        learned_model(armature, scene, body), rig.skeleton, {each: each for each in joints}, maps, rest_turns
    )
    bake_model(armature, body, model, rig)
    body.parent_type = "OBJECT"
    for name, rotvec in zip(rig.skeleton.names[1:], rotvecs[1, 1:], strict=True):
        bone = armature.pose.bones[name]
        axes = np.array(armature.matrix_world @ bone.bone.matrix_local)[:3, :3]
        bone.rotation_mode, bone.rotation_euler = "ZXY", Quaternion(rotvec @ axes).to_euler("ZXY")
    moved_m = (shown_vertices(body) - coordinates(body.data.vertices)) @ np.array(body.matrix_world)[:3, :3].T
    assert np.abs(moved_m).max() > 0.01
    assert np.allclose(moved_m, model.offsets_m(turns), atol=4e-4)


@pytest.mark.parametrize("tissue_first", [False, True])
def test_learning_replaces_and_removing_leaves_no_trace_beside_tissue(scene, tissue_first):
    armature, body = clad(scene)
    teach(armature, body, (150, 160, 170))
    before = snapshot(armature)
    steps = [lambda: finish(tissue.simulate(armature, scene)), bpy.ops.truetake.learn_pose_shapes]
    for step in steps if tissue_first else steps[::-1]:
        step()
    names, learned = sorted(body.data.shape_keys.key_blocks.keys()), played(body)
    bpy.ops.truetake.learn_pose_shapes()
    assert sorted(body.data.shape_keys.key_blocks.keys()) == names
    assert np.allclose(played(body), learned, atol=1e-5)
    steps = [bpy.ops.truetake.remove_tissue, bpy.ops.truetake.remove_pose_shapes]
    for step in steps if tissue_first else steps[::-1]:
        step()
    scene.frame_set(170)
    assert snapshot(armature) == before
    assert body.data.shape_keys is None
    assert not bpy.data.shape_keys


def test_refusals_name_the_cause_and_change_nothing(scene):
    armature, body = clad(scene)

    def refused(words):
        before = snapshot(armature)
        with pytest.raises(TrueTakeError, match=words):
            learn_pose_shapes(armature, scene)
        assert snapshot(armature) == before
        assert body.data.shape_keys is None

    refused("no examples")
    teach(armature, body, (150, 160))
    refused("only 2 of the 3")
    assert bpy.ops.truetake.add_pose_example() == {"FINISHED"}
    scan = bpy.context.object
    scan.location.x += 1
    assert bpy.ops.truetake.use_pose_example() == {"FINISHED"}
    refused("lies far from")
    scan.location.x -= 1
    use_scan(armature, scene, scan)
    bone = armature.pose.bones[body.vertex_groups[2].name]
    name, bone.name = bone.name, "Renamed"
    refused("no pose for the bone 'Renamed'")
    bone.name = name
    scan.data.vertices.add(1)
    refused(f"has {len(scan.data.vertices)} vertices")
