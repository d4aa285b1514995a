import json

import bpy
import numpy as np
import pytest
import synthetic
from in_blender import evaluated, keys_of, runner

from truetake.cli.main import main
from truetake.compatibility import ANATOMY_STEPS
from truetake.core.demo.recording import askew
from truetake.scene.animation.actions import assigned_clip
from truetake.scene.datablocks.columns import stored_column
from truetake.scene.exchange.files import load_take
from truetake.scene.take.results import show_source


@pytest.fixture(scope="module")
def askew_bvh(tmp_path_factory):
    take = askew(synthetic.take(), synthetic.parts(), "shin.L", np.radians([0, 25, 0]))
    return synthetic.write_bvh(take, tmp_path_factory.mktemp("askew") / "take.bvh")


def test_a_take_with_no_sensor_is_mended_as_blender_plays_it(scene, askew_bvh):
    bpy.ops.truetake.import_take(filepath=str(askew_bvh))
    armature, frames = bpy.context.object, np.arange(1, 482, 20)
    real_m = synthetic.track(synthetic.take(), "foot.L").positions_m[frames - 1]
    errors_m = [np.abs(evaluated(armature, "LeftFoot", frames)[:, :3, 3] - real_m).max()]
    bpy.ops.truetake.correct()
    errors_m.append(np.abs(evaluated(armature, "LeftFoot", frames)[:, :3, 3] - real_m).max())
    knee = armature.truetake.joints["knee.L"]
    assert errors_m[0] > 0.15 > 0.03 > errors_m[1]
    assert (knee.outside_before[1] > 0.9, knee.outside_after[1], round(knee.shift_deg, -1)) == (
        True,
        0,
        pytest.approx(25, abs=5),
    )


def test_the_sidebar_and_a_config_bake_the_same_keys(scene, askew_bvh, tmp_path):
    bpy.ops.truetake.import_take(filepath=str(askew_bvh))
    stored = bpy.context.object.truetake
    stored.align.enabled, stored.hinges.use_range, stored.hinges.first_frame, stored.hinges.last_frame = (
        False,
        True,
        100,
        400,
    )
    stored.joint_index, stored.joints["hip.L"].high_deg[0] = stored.joints.find("hip.L"), 70
    bpy.ops.truetake.mirror_limits()
    bpy.ops.truetake.save_limits(filepath=str(tmp_path / "stiff.toml"))
    scene.frame_set(121)
    bpy.ops.truetake.add_joint_edit()
    stored.joint_edits[0].change_deg = (0, 15, 0)
    bpy.ops.truetake.add_contact()
    bpy.ops.truetake.correct()
    clicked = keys_of(assigned_clip(bpy.context.object))
    (tmp_path / "job.toml").write_text(
        'steps = ["hinges", "limits", "feet"]\nlimit_table = "stiff.toml"\n[hinges]\nframes = [100, 400]\n'
        '[[joint_edits]]\njoint = "hip.L"\nat_s = 2\nchange_deg = [0, 15, 0]\n'
        '[[contacts]]\nfoot = "foot.L"\nstart_s = 2\nend_s = 2.25\n'
    )
    outputs = [
        "--report",
        str(tmp_path / "r.json"),
        "--report",
        str(tmp_path / "r.html"),
        "-o",
        str(tmp_path / "out.blend"),
    ]
    assert main(["correct", str(askew_bvh), "--config", str(tmp_path / "job.toml"), *outputs]) == 0
    assert keys_of(assigned_clip(load_take(tmp_path / "out.blend"))) == clicked
    hip = json.loads((tmp_path / "r.json").read_text("utf-8"))["joints"]["hip.R"]["flexion"]
    assert (hip["limits_deg"], hip["share_outside"]["before"] > 0.05) == ([-35, 70], True)
    assert "Hip R" in (tmp_path / "r.html").read_text("utf-8")


def test_edited_contacts_survive_correcting_again(scene):
    stored = runner(scene, (), steps=ANATOMY_STEPS).truetake
    bpy.ops.truetake.correct()
    count, stored.contacts[3].mute = len(stored.contacts), True
    stored.contacts[-1].last_frame = 450
    bpy.ops.truetake.correct()
    assert (len(stored.contacts), stored.contacts[3].mute) == (count, True)
    assert sorted(round(each.last_frame) for each in stored.contacts)[-2:] == [450, 481]
    assert [each.start_s for each in stored.contacts] == sorted(each.start_s for each in stored.contacts)


def test_saved_limits_load_and_added_items_are_removed(scene, tmp_path):
    stored = runner(scene, ()).truetake
    (tmp_path / "mine.toml").write_text("[knee]\nflexion = [0, 99]\n")
    bpy.ops.truetake.load_limits(filepath=str(tmp_path / "mine.toml"))
    bpy.ops.truetake.add_contact()
    bpy.ops.truetake.add_joint_edit()
    assert (stored.joints["knee.R"].high_deg[0], len(stored.contacts), len(stored.joint_edits)) == (99, 1, 1)
    bpy.ops.truetake.remove_contact()
    bpy.ops.truetake.remove_joint_edit(index=0)
    assert (len(stored.contacts), len(stored.joint_edits)) == (0, 0)


def test_flags_choose_the_limits_and_confine_the_steps(extension, askew_bvh, tmp_path):
    flags = ["--steps", "hinges", "--limits", "infant", "--joints", "knee", "--frames", "100:200"]
    assert main(["correct", str(askew_bvh), *flags, "-o", str(tmp_path / "out.blend")]) == 0
    stored = load_take(tmp_path / "out.blend").truetake
    changes = np.abs(stored_column(stored.angles, "knee.L after") - stored_column(stored.angles, "knee.L before"))
    assert (sum(stored.hinges.joints), stored.joints["knee.L"].high_deg[0]) == (2, 130)
    assert changes[:99].max() < 1e-5 < 0.05 < changes[120:180].max()


def test_checking_joints_measures_without_correcting(scene):
    armature = runner(scene, ())
    for _ in range(2):
        bpy.ops.truetake.check_joints()
    bpy.ops.truetake.use_limits(preset="infant")
    assert (len(bpy.data.actions), len(bpy.data.meshes), armature.truetake.joints["knee.L"].high_deg[0]) == (1, 1, 130)
    knee_deg = np.degrees(stored_column(armature.truetake.angles, "knee.L before"))
    assert np.allclose(knee_deg[:, 0], synthetic.angles_deg(synthetic.take(), "knee.L")[:, 0], atol=0.5)


def test_a_mean_pose_is_learned_alike_from_the_sidebar_and_the_command_line(scene, files, tmp_path):
    bpy.ops.truetake.import_take(filepath=str(files / "take.bvh"))
    bpy.ops.truetake.learn_mean()
    bpy.ops.truetake.save_limits(filepath=str(tmp_path / "clicked.toml"))
    assert main(["learn", str(files / "take.bvh"), "-o", str(tmp_path / "typed.toml")]) == 0
    assert (tmp_path / "clicked.toml").read_text("utf-8") == (tmp_path / "typed.toml").read_text("utf-8")
    assert "takes = 1" in (tmp_path / "typed.toml").read_text("utf-8")


@synthetic.needs_samples
@pytest.mark.parametrize(
    "name",
    ["cmu/12_01_walk.bvh", "xsens_mvn/Sit54.bvh", "mixamo/b_Jump_unit100.fbx", "cmu/131_03_hop_3dsmax_names.bvh"],
)
def test_feet_stop_sliding_in_real_takes(extension, tmp_path, name):
    outputs = ["--report", str(tmp_path / "r.json"), "-o", str(tmp_path / "out.blend")]
    assert main(["correct", str(synthetic.SAMPLES / "takes" / name), "--steps", "feet", *outputs]) == 0
    report = json.loads((tmp_path / "r.json").read_text("utf-8"))
    assert report["skipped_joints"] == []
    armature, contacts, slides_m = load_take(tmp_path / "out.blend"), report["feet"]["contacts"], []
    stored = armature.truetake
    for _ in ("result", "source"):  # by Blender's own evaluation: the foot's stillest point, in every contact
        slides_m.append(0.0)
        for each in contacts:
            bone = armature.pose.bones[report["take"]["parts"][each["foot"]]]
            frames = stored.first_frame + np.arange(*np.round(stored.fps * np.array([each["start_s"], each["end_s"]])))
            points = [evaluated(armature, own.name, frames)[:, :2, 3] for own in (bone, *bone.children)]
            slides_m[-1] += np.linalg.norm(np.diff(points, axis=1), axis=-1).min(axis=0).sum()
        show_source(armature)
    assert len(contacts) >= 2
    assert slides_m[0] < 0.2 * slides_m[1]
