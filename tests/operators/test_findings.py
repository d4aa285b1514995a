import json

import bpy
import numpy as np
import pytest
from in_blender import evaluated, keys_of, snapshot

from truetake.cli.main import main
from truetake.scene.animation.actions import assigned_clip
from truetake.scene.exchange.files import load_take, save_copy

OPS = bpy.ops.truetake


def imported(path):
    OPS.import_take(filepath=str(path))
    return bpy.context.object


def leap_m(armature):
    """Of the hand, at the flip."""
    return np.linalg.norm(np.diff(evaluated(armature, "LeftHand", [99, 100, 101])[:, :3, 3], 2, axis=0))


def test_check_lists_the_findings_and_changes_no_animation(scene, shoot):
    armature = imported(shoot / "flip.bvh")
    before = snapshot(armature)
    OPS.check()
    assert snapshot(armature) == before
    assert (armature.truetake.findings[0].kind, armature.truetake.findings[0].status) == ("flip", "can be mended")
    armature.truetake.finding_index = 0
    assert (scene.frame_current, armature.data.bones.active.name) == (101, "LeftForeArm")


def test_a_sound_take_comes_back_key_for_key(scene, shoot):
    armature = imported(shoot / "sound.bvh")
    source = keys_of(assigned_clip(armature))
    OPS.correct()
    assert "truetake_source" in assigned_clip(armature).action
    assert keys_of(assigned_clip(armature)) == source


def test_a_rejection_survives_saving_and_reaches_a_headless_run(scene, shoot, tmp_path):
    armature = imported(shoot / "flip.bvh")
    OPS.correct()
    OPS.largest_change()
    assert scene.frame_current in (101, 102)
    assert leap_m(armature) < 0.05
    OPS.reject_finding()
    assert leap_m(armature) > 0.15
    OPS.save_config(filepath=str(tmp_path / "take.toml"))
    save_copy(tmp_path / "saved.blend")
    for given in ([tmp_path / "saved.blend"], [shoot / "flip.bvh", "--config", tmp_path / "take.toml"]):
        assert main(["correct", *map(str, given), "-o", str(tmp_path / "out.blend")]) == 0
        assert leap_m(armature := load_take(tmp_path / "out.blend")) > 0.15
    OPS.reject_finding()
    assert leap_m(armature) < 0.05


def test_an_acceptance_reaches_the_report(scene, shoot, tmp_path):
    stored = imported(shoot / "gap.bvh").truetake
    OPS.correct()
    for each in stored.findings:
        each.accepted = each.status == "needs a look"
    OPS.save_report(filepath=str(tmp_path / "report.json"))
    findings = json.loads((tmp_path / "report.json").read_text("utf-8"))["findings"]
    assert "gap" in [each["kind"] for each in findings if each["accepted"]]


def test_keys_that_are_nan_are_filled_and_the_source_keeps_them(scene, shoot):
    armature = imported(shoot / "sound.bvh")
    true_m, source = evaluated(armature, "LeftHand", range(60, 70))[:, :3, 3], assigned_clip(armature)
    for curve in (each for each in source.curves if '"LeftArm"' in each.data_path):
        for key in curve.keyframe_points[62:65]:
            key.co[1] = float("nan")
    spoilt = keys_of(source)
    OPS.correct()
    assert np.abs(evaluated(armature, "LeftHand", range(60, 70))[:, :3, 3] - true_m).max() < 0.02
    assert keys_of(source) == spoilt


def test_the_sidebar_and_the_command_line_mend_a_rough_take_alike(scene, shoot, tmp_path):
    armature, frames = imported(shoot / "rough.bvh"), range(1, 240, 7)
    armature.truetake.smoothing = 1.5
    OPS.correct()
    clicked = evaluated(armature, "LeftFoot", frames)
    assert main(["correct", str(shoot / "rough.bvh"), "--smoothing", "1.5", "-o", str(tmp_path / "out.blend")]) == 0
    assert evaluated(load_take(tmp_path / "out.blend"), "LeftFoot", frames) == pytest.approx(clicked, abs=1e-3)


def test_a_mode_is_kept_and_the_released_switch_still_works(scene, shoot):
    armature = imported(shoot / "flip.bvh")
    stored = armature.truetake
    assert {stored.glitches.mode, stored.feet.mode} == {"auto"}
    stored.glitches.mode = "off"
    OPS.correct()
    assert leap_m(armature) > 0.15
    stored.feet.enabled = False
    assert (stored.glitches.mode, stored.feet.mode, stored.align.mode) == ("off", "off", "auto")


def test_inferred_impacts_are_listed_reviewed_and_saved_with_no_sensor(scene, shoot, tmp_path):
    armature, frames = imported(shoot / "sound.bvh"), np.arange(195, 208, 1 / 8)
    OPS.correct()
    assert "set Impacts to On" in armature.truetake.verdict
    armature.truetake.impact_settings.mode = "on"
    OPS.correct()
    OPS.export_take(filepath=str(tmp_path / "out.bvh"), rate_hz=30)
    save_copy(tmp_path / "saved.blend")
    stored = (armature := load_take(tmp_path / "saved.blend")).truetake

    def peak():
        return np.abs(np.diff(evaluated(armature, "LeftFoot", frames)[:, 2, 3], 2)).max()

    assert all(each.inferred for each in stored.impacts)
    sharp, stored.impacts[-1].mute = peak(), True
    assert (stored.review.notice, stored.verdict[:8]) == ("", "Inferred")
    assert peak() < 0.95 * sharp
    OPS.save_report(filepath=str(tmp_path / "report.html"))


def test_the_flesh_answers_inferred_impacts(scene, shoot):
    stored = imported(shoot / "sound.bvh").truetake
    stored.impact_settings.mode = "on"
    OPS.correct()
    OPS.add_body()
    OPS.simulate_tissue()
    tissue = json.loads(stored.tissue.report)
    assert tissue["mean_cm"]["after"] > 1.03 * tissue["mean_cm"]["before"]
