"""Files that releases saved, which every later one must open whole and correct again. Never save them anew.

Each holds 2.5 s of the synthetic runner with a sensor on the left foot, and was saved by Blender 4.2. Those named
"versions" are from TrueTake 0.2.0, and the others from 0.1.0.
"""

import json
from pathlib import Path

import bpy
import numpy as np
import pytest
from in_blender import evaluated, keys_of

from truetake.cli.main import main
from truetake.core.config.reading import read_config
from truetake.core.report.page import page_of
from truetake.scene.animation.actions import Clip
from truetake.scene.datablocks.memory import forget_all
from truetake.scene.exchange.files import load_take
from truetake.scene.take import versions
from truetake.scene.take.results import shows_result, source_clip

SAVED = Path(__file__).with_name("saved")
FILES = sorted(SAVED.glob("*.blend"))
FRAMES = np.arange(1, 75, 1 / 8)


@pytest.fixture(params=FILES, ids=lambda path: path.stem)
def armature(request, scene):
    rig = load_take(request.param)
    bpy.context.view_layer.objects.active = rig
    return rig


def restored_peaks(stored):
    return [each.after_m_s2 for each in stored.impacts if not each.mute]


def test_settings_and_decisions_are_as_they_were_saved(armature):
    stored = armature.truetake
    assert stored.format_version == 1
    assert (stored.strength, stored.threshold_m_s2, stored.detail_hz) == (1.25, 40, 50)
    assert not stored.hinges.joints[3]
    assert stored.joints["knee.L"].high_deg[0] == 100
    assert (stored.sensors[0].drift_ppm, stored.sensors[0].offset_s) == (20, pytest.approx(1.59, abs=0.002))
    assert [(each.weight, each.mute) for each in stored.impacts] == [(1.5, False), (1, True), (1, False)]


def test_it_is_corrected_again_to_the_same_result(armature):
    assert shows_result(armature)
    stored, source = armature.truetake, keys_of(source_clip(armature))
    saved_m, peaks = evaluated(armature, "LeftFoot", FRAMES)[:, :3, 3], restored_peaks(stored)
    assert bpy.ops.truetake.correct() == {"FINISHED"}
    # Releases ease into the limits differently, which moves this foot by up to 4.6 mm.
    assert np.abs(evaluated(armature, "LeftFoot", FRAMES)[:, :3, 3] - saved_m).max() < 0.006
    assert restored_peaks(stored) == pytest.approx(peaks, rel=0.05)
    assert [(each.weight, each.mute) for each in stored.impacts] == [(1.5, False), (1, True), (1, False)]
    assert keys_of(source_clip(armature)) == source


def test_its_report_is_saved_as_a_page(armature, tmp_path):
    assert bpy.ops.truetake.save_report(filepath=str(tmp_path / "report.html")) == {"FINISHED"}
    assert "Synthetic runner" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_the_command_line_corrects_it_without_the_log(scene, path, tmp_path, capsys):
    assert main(["correct", str(path), "-o", str(tmp_path / "again.blend")]) == 0
    assert "on LeftFoot" in capsys.readouterr().out


def test_review_tissue_and_drive_settings_are_as_they_were_saved(scene):
    stored = load_take(SAVED / "reviewed.blend").truetake
    assert stored.impacts[0].accepted
    assert (stored.review.magnify, stored.tissue.frequency_hz, stored.drive.pose) == (10, 6, "t")


def test_its_result_can_be_reviewed_whatever_settings_came_later(scene):
    armature = load_take(SAVED / "reviewed.blend")
    stored, action = armature.truetake, armature.animation_data.action
    lines = action["truetake_recipe"].splitlines()
    action["truetake_recipe"] = "\n".join(line for line in lines if not line.startswith(("caution", "softness_deg")))
    before_m, impact = evaluated(armature, "LeftFoot", FRAMES)[:, :3, 3], stored.impacts[0]
    impact.weight = 0.5
    moves_m = np.linalg.norm(evaluated(armature, "LeftFoot", FRAMES)[:, :3, 3] - before_m, axis=1)
    assert stored.review.notice == ""
    assert moves_m[np.abs(FRAMES - impact.frame) < 4].max() > 0.001
    assert np.abs(np.diff(moves_m)).max() < 0.3 * moves_m.max()  # the new stretch meets the old keys with no step
    stored.caution = 0.5
    forget_all()
    impact.weight = 1
    assert "correct it again" in stored.review.notice


def test_the_second_releases_results_character_and_hand_keys_are_as_they_were_saved(scene):
    armature = load_take(SAVED / "versions.blend")
    stored, (edited, plain) = armature.truetake, versions.results_of(armature)[-2:]
    assert [versions.is_edited(Clip(each)) for each in (edited, plain)] == [True, False]
    assert (stored.jitter.mode, stored.tolerance_mm, stored.character.root_motion) == ("off", 0.5, "none")
    assert stored.character.rig.animation_data.action["truetake_source"] == stored.source
    assert [(each.name, each.source) for each in stored.character.links if each.by_hand] == [("Head", "Neck")]
    stored.impacts[0].weight = 0.5
    assert stored.review.notice == ""
    versions.choose(armature, edited)
    assert stored.tolerance_mm == 2


def test_the_second_releases_config_and_report_are_read(tmp_path):
    assert read_config(SAVED / "versions.toml").settings["tolerance_mm"] == 0.5
    assert "TrueTake 0.2.0" in page_of(json.loads((SAVED / "versions.json").read_text(encoding="utf-8")))
