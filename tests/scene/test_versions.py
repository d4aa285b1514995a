"""Nothing is lost: no result, no setting that made it, and no key that was set on it."""

import bpy
import pytest
import synthetic
from in_blender import keys_of, runner

from truetake.cli.main import main
from truetake.core.motion.keys import Timeline
from truetake.scene.animation.actions import Clip
from truetake.scene.animation.building import key_motion
from truetake.scene.animation.rigs import describe
from truetake.scene.exchange.files import load_take, save_copy
from truetake.scene.take.results import playing_clip
from truetake.scene.take.versions import results_of

OPS = bpy.ops.truetake


def with_clips(scene):
    armature = runner(scene, ("foot.L",), steps=("feet", "impacts"))
    rig, walk = describe(armature), synthetic.walk()
    channels = [rig.channels[rig.skeleton.names.index(name)] for name in walk.skeleton.names]
    for clip in (playing_clip(armature), key_motion("Walk", armature, channels, walk, Timeline(1, 60, 2))):
        armature.truetake.takes.add().action = clip.action
    return armature


def reopened(tmp_path):
    save_copy(tmp_path / "saved.blend")
    return load_take(tmp_path / "saved.blend")


def test_switching_clips_brings_back_result_settings_sensors_and_decisions(scene, tmp_path):
    stored = with_clips(scene).truetake
    stored.strength, stored.sensors[0].drift_ppm, stored.sensors[0].lever_m = 1.5, 30, (0, -0.08, 0.02)
    OPS.correct()
    stored.impacts[1].mute, stored.contacts[0].mute = True, True
    OPS.save_config(filepath=str(tmp_path / "before.toml"))
    verdict = stored.verdict
    OPS.choose_take(name="Walk")
    OPS.remove_sensor()
    stored.strength, stored.hinges.mode, stored.joints["knee.L"].high_deg[0] = 0.5, "on", 90
    OPS.correct()
    stored = (armature := reopened(tmp_path)).truetake
    OPS.choose_take(name="Runner")
    OPS.save_config(filepath=str(tmp_path / "after.toml"))
    assert (tmp_path / "after.toml").read_text("utf-8") == (tmp_path / "before.toml").read_text("utf-8")
    assert (playing_clip(armature).action.name, stored.verdict) == ("Runner corrected", verdict)
    OPS.choose_take(name="Walk")
    assert (playing_clip(armature).action.name, stored.strength, len(stored.sensors)) == ("Walk corrected", 0.5, 0)


def test_each_result_is_listed_with_its_settings_until_it_is_deleted(scene, tmp_path):
    stored = runner(scene).truetake
    for strength in (1, 2):
        stored.strength = strength
        OPS.correct()
        stored.impacts[strength].mute = True
    stored = (armature := reopened(tmp_path)).truetake
    assert [each.name for each in results_of(armature)] == ["Runner corrected", "Runner corrected.001"]
    OPS.choose_result(name="Runner corrected")
    assert (stored.strength, [each.mute for each in stored.impacts[:3]]) == (1, [False, True, False])
    stored.impacts[0].weight = 2
    assert stored.review.notice == ""
    OPS.delete_result(name="Runner corrected")
    assert (stored.strength, playing_clip(armature).action.name) == (2, "Runner corrected.001")
    OPS.delete_result(name="Runner corrected.001")
    assert bpy.data.actions.keys() == [playing_clip(armature).action.name] == ["Runner"]


@pytest.mark.parametrize("then", ["correct", "decide"])
def test_a_key_set_by_hand_is_kept_and_that_is_said(scene, tmp_path, then):
    armature = runner(scene)
    OPS.correct()
    armature.pose.bones["LeftFoot"].keyframe_insert("rotation_quaternion", frame=77.3)
    edited = keys_of(playing_clip(armature))
    if then == "correct":
        OPS.correct()
    else:
        armature.truetake.impacts[0].weight = 2
    assert "keys that you set" in armature.truetake.notes
    assert edited in [keys_of(Clip(each)) for each in results_of(reopened(tmp_path))]


def test_all_clips_are_corrected_from_the_sidebar_and_from_the_command_line(scene, tmp_path):
    armature = with_clips(scene)
    save_copy(tmp_path / "clips.blend")
    OPS.correct_all(which="CLIPS")
    names = sorted(bpy.data.actions.keys())
    assert names == ["Runner", "Runner corrected", "Walk", "Walk corrected"]
    assert playing_clip(armature).action.name == "Runner corrected"
    assert armature.truetake.impacts
    assert main(["correct", str(tmp_path / "clips.blend"), "--all-takes", "-o", str(tmp_path / "out.blend")]) == 0
    load_take(tmp_path / "out.blend")
    assert sorted(bpy.data.actions.keys()) == names
