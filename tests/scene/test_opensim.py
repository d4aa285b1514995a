"""An OpenSim trial, as Blender itself evaluates it."""

import bpy
import numpy as np
import pytest
import walker
from in_blender import evaluated, runner, snapshot
from synthetic import SAMPLES, needs_samples

import truetake
from truetake.cli.main import main
from truetake.core.opensim.settings import MuscleSettings
from truetake.scene.body.pose_shapes import learn_pose_shapes
from truetake.scene.body.skins import coordinates, skinned_objects
from truetake.scene.exchange.files import empty_scene, save_copy
from truetake.scene.opensim.building import import_trial
from truetake.scene.tissue import simulating as tissue


@pytest.fixture
def trial(tmp_path):
    return walker.write_trial(tmp_path)


def shown(name, frame):
    bpy.context.scene.frame_set(int(frame), subframe=frame % 1)
    return bpy.data.objects[name].evaluated_get(bpy.context.evaluated_depsgraph_get()).data


def activity(frame, name="Body"):
    return np.array([each.value for each in shown(name, frame).attributes["activity"].data])


def test_a_muscle_colours_its_own_side_of_its_own_leg_by_its_force(scene, trial):
    armature = import_trial(trial, scene, MuscleSettings())
    rest_m = coordinates(bpy.data.objects["Body"].data.vertices)
    assert np.ptp(rest_m[:, 2]) == pytest.approx(0.71 + 0.08 + 0.07 + 0.42 + 0.43 + 0.042 + 0.02, abs=0.01)
    adductor = activity(1)
    assert adductor.max() == pytest.approx(1400 / 14000)
    assert not adductor[(rest_m[:, 1] > 0) & (rest_m[:, 2] < 0.75)].any()  # the left leg, a few centimetres away
    bpy.ops.truetake.choose_muscles(names="vas*")
    assert [activity(frame).max() for frame in (1, 16, 16.5, 31)] == pytest.approx(
        [0, 0.25, 0.5 * 15.5 / 30, 0.5], abs=1e-4
    )
    assert rest_m[activity(31) > 0, 0].min() > -0.08  # nothing behind the thigh's bone
    armature.truetake.opensim.normaliser_n = 7000
    assert activity(31).max() == pytest.approx(1)
    assert "7,000 N" in [each.data.body for each in armature.truetake.opensim.legend.children]


def test_all_of_it_plays_without_the_extension(scene, trial, tmp_path):
    flags = [f"--{name}={path}" for name, path in trial.items() if name != "model"]
    assert (
        main(["opensim", str(trial["model"]), *flags, "--paths", "--muscles=*_r", "-o", str(tmp_path / "out.blend")])
        == 0
    )
    truetake.unregister()
    try:
        bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "out.blend"))
        assert activity(31).max() > 0.5
        assert coordinates(shown("Muscle Paths", 31).vertices)[:, 1].max() < 0
        arrow_m = coordinates(shown("Forces", 9).vertices)
        assert (*arrow_m.mean(axis=0)[:2], arrow_m[:, 2].max()) == pytest.approx((0.3, 0, 0.5), abs=1e-4)
        seen_m, lost_m = np.split(coordinates(shown("Markers", 16).vertices), 2)
        assert (*seen_m.mean(axis=0), np.ptp(lost_m)) == pytest.approx((0.25, 0, 1, 0), abs=1e-4)
    finally:
        truetake.register()


def test_uneven_rows_are_keyed_at_their_own_times(scene, trial):
    times_s = 7 + np.cumsum(np.random.default_rng(0).uniform(0.005, 0.03, 30))
    walker.write_table(trial["motion"], walker.coordinates(times_s) | {"pelvis_ty": np.sin(40 * times_s)}, times_s)
    armature = import_trial({name: trial[name] for name in ("model", "motion")}, scene, MuscleSettings())
    frames = 1 + (times_s - times_s[0]) * scene.render.fps / scene.render.fps_base
    assert evaluated(armature, "pelvis", frames)[:, 2, 3] == pytest.approx(np.sin(40 * times_s), abs=1e-3)


def test_the_rig_is_a_humanoid_that_can_be_corrected_and_shaken(scene, trial):
    bpy.ops.truetake.import_opensim(
        filepath=str(trial["model"]), files=[{"name": each.name} for each in trial.values()]
    )
    parts = {each.name: each.bone for each in bpy.context.object.truetake.parts}
    assert (parts["chest"], parts["shin.L"], parts["foot.R"]) == ("torso", "tibia_l", "talus_r")
    assert bpy.ops.truetake.correct() == bpy.ops.truetake.simulate_tissue() == {"FINISHED"}
    assert activity(31).max() > 0.5
    assert bpy.ops.truetake.build_opensim() == {"FINISHED"}


def test_a_users_skin_is_carried_onto_the_model_with_its_shape_keys(scene, trial, tmp_path):
    body = tissue.give_body(runner(scene, ()), scene)
    body.name = "Mine"
    body.shape_key_add(name="Basis")
    body.shape_key_add(name="Nose").data[0].co.z += 0.1
    body.data.shape_keys.key_blocks["Nose"].value = 0
    save_copy(tmp_path / "skin.blend")
    armature = import_trial(trial | {"skin": tmp_path / "skin.blend"}, empty_scene(), MuscleSettings())
    (mine,), heads = skinned_objects(armature, bpy.context.scene), armature.data.bones
    rest_m, blocks = coordinates(mine.data.vertices), mine.data.shape_keys.key_blocks
    assert (mine.name, [each for each in bpy.data.objects if each.type == "ARMATURE"]) == ("Mine", [armature])
    assert (rest_m[:, 2].min(), rest_m[:, 2].max()) == pytest.approx((0, 1.772), abs=0.015)
    knee_m = rest_m[(np.abs(rest_m[:, 2] - heads["tibia_r"].head_local.z) < 0.02) & (rest_m[:, 1] < 0)]
    assert knee_m.mean(axis=0) == pytest.approx(heads["tibia_r"].head_local[:], abs=0.02)
    assert np.ptp(rest_m[:, 1]) < 0.75  # the arms hang
    assert (blocks["Nose"].data[0].co - blocks["Basis"].data[0].co).length == pytest.approx(0.1, abs=0.02)
    assert activity(31, "Mine").max() > 0.5


def test_what_a_skin_has_learned_from_examples_goes_with_it(scene, trial, tmp_path):
    def knee_m():
        armature = import_trial(
            {"model": trial["model"], "motion": trial["motion"], "skin": path}, empty_scene(), MuscleSettings()
        )
        return coordinates(shown(skinned_objects(armature, bpy.context.scene)[0].name, 16).vertices)

    armature, path = runner(scene, ()), tmp_path / "skin.blend"
    body = tissue.give_body(armature, scene)
    save_copy(tmp_path / "plain.blend")
    is_knee = (
        np.linalg.norm(coordinates(body.data.vertices) - armature.data.bones["RightLeg"].head_local, axis=1) < 0.08
    )
    for frame in range(60, 200, 17):
        scene.frame_set(frame)
        bpy.context.view_layer.objects.active = armature
        bpy.ops.truetake.add_pose_example()
        vertices, knee = bpy.context.object.data.vertices, armature.pose.bones["RightLeg"]
        places_m = coordinates(vertices)
        places_m[is_knee] += 0.2 * knee.rotation_quaternion.angle * (places_m[is_knee] - knee.head)
        vertices.foreach_set("co", places_m.ravel())
    learn_pose_shapes(armature, scene)
    save_copy(path)
    learned_m, path = knee_m(), tmp_path / "plain.blend"
    swelling_m = np.linalg.norm(learned_m - knee_m(), axis=1)
    assert swelling_m[is_knee].mean() == pytest.approx(0.2 * np.radians(55) * 0.06, rel=0.4)
    assert swelling_m[~is_knee].max() < 0.002


def test_a_skin_that_is_no_person_leaves_the_scene_alone(scene, trial, tmp_path):
    bpy.ops.object.armature_add()
    save_copy(tmp_path / "stick.blend")
    empty_scene()
    before = snapshot(), len(bpy.data.node_groups)
    with pytest.raises(RuntimeError, match="no skinned mesh"):
        bpy.ops.truetake.import_opensim(
            filepath=str(trial["model"]), files=[{"name": "walker.osim"}, {"name": "stick.blend"}]
        )
    assert (snapshot(), len(bpy.data.node_groups)) == before


@needs_samples
@pytest.mark.parametrize(
    "model", sorted(SAMPLES.glob("opensim/*/*.osim")), ids=lambda path: f"{path.parent.name}/{path.stem}"
)
def test_every_real_model_opens_with_a_bone_for_each_body(scene, model):
    armature = import_trial({"model": model}, scene, MuscleSettings())
    assert f"{len(armature.data.bones)} bodies" in armature.truetake.opensim.summary
    assert not armature.truetake.opensim.notes
    assert bool(skinned_objects(armature, scene)) == (model.parent.name not in ("arm26", "leg6dof9musc"))
