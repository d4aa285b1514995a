import json

import bpy
import pytest
from in_blender import keys_of, runner, snapshot

from truetake.cli.main import main
from truetake.operators.correcting import TRUETAKE_OT_correct
from truetake.scene.animation.actions import assigned_clip
from truetake.scene.exchange.files import load_take


def test_the_sidebar_and_the_command_line_bake_the_same_keys(scene, files, tmp_path):
    bpy.ops.truetake.import_take(filepath=str(files / "take.bvh"))
    bpy.ops.truetake.add_sensor(
        filepath=str(files / "pelvis.csv"), files=[{"name": "pelvis.csv"}, {"name": "foot.R.csv"}]
    )
    bpy.ops.truetake.correct()
    bpy.ops.truetake.save_report(filepath=str(tmp_path / "sidebar.json"))
    clicked = keys_of(assigned_clip(bpy.context.object))
    logs = [f"--imu={part}={files / part}.csv" for part in ("pelvis", "foot.R")]
    assert (
        main(
            [
                "correct",
                str(files / "take.bvh"),
                *logs,
                "--report",
                str(tmp_path / "typed.json"),
                "-o",
                str(tmp_path / "out.blend"),
            ]
        )
        == 0
    )
    assert keys_of(assigned_clip(load_take(tmp_path / "out.blend"))) == clicked
    assert json.loads((tmp_path / "sidebar.json").read_text("utf-8")) == json.loads(
        (tmp_path / "typed.json").read_text("utf-8")
    )


def test_logs_that_are_all_selected_at_once_are_found_in_their_folder(scene, files):
    stored = runner(scene, ()).truetake
    bpy.ops.truetake.add_sensor(filepath=f"{files}/", files=[{"name": "foot.L.csv"}, {"name": "pelvis.csv"}])
    assert [sensor.bone for sensor in stored.sensors] == ["LeftFoot", "Hips"]


def test_a_disabled_button_says_why(scene):
    assert "Import a take" in TRUETAKE_OT_correct.obstacle(bpy.context)
    armature = runner(scene, ())
    with pytest.raises(RuntimeError, match="Add a sensor log first"):
        bpy.ops.truetake.correct()
    with pytest.raises(RuntimeError, match="Correct the take first"):
        bpy.ops.truetake.show()
    armature.animation_data_clear()
    assert "no action" in TRUETAKE_OT_correct.obstacle(bpy.context)


def test_one_click_flips_between_source_and_result(scene):
    animation = runner(scene).animation_data
    source = animation.action
    bpy.ops.truetake.correct()
    result, played = animation.action, []
    for which in ("OTHER", "SOURCE", "OTHER", "RESULT"):
        bpy.ops.truetake.show(which=which)
        played.append(animation.action)
    assert played == [source, source, result, result]


def test_an_impact_is_added_at_the_playhead_and_removed(scene):
    stored = runner(scene).truetake
    scene.frame_set(451)
    bpy.ops.truetake.add_impact()
    bpy.ops.truetake.correct()
    stored.impact_index = len(stored.impacts) - 1
    assert (stored.impacts[-1].frame, stored.impacts[-1].is_added) == (451, True)
    bpy.ops.truetake.remove_impact()
    assert stored.impacts[-1].frame < 420


def test_a_sensor_leaves_without_a_trace_and_a_bad_log_adds_nothing(scene, files):
    armature = runner(scene, ())
    before = snapshot(armature)
    with pytest.raises(RuntimeError, match="does not exist"):
        bpy.ops.truetake.add_sensor(
            filepath=str(files / "pelvis.csv"), files=[{"name": "pelvis.csv"}, {"name": "no.csv"}]
        )
    bpy.ops.truetake.add_sensor(filepath=str(files / "foot.L.csv"), part="LeftFoot")
    bpy.ops.truetake.select_locator()
    assert bpy.context.object.parent_bone == "LeftFoot"
    bpy.ops.truetake.remove_sensor()
    assert snapshot(armature) == before


def test_the_demo_gets_a_scene_of_its_own(scene):
    bpy.ops.truetake.demo()
    assert not scene.objects
    assert bpy.data.scenes["TrueTake Demo"].objects["Synthetic runner"].truetake.impacts
