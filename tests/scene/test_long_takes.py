"""What a very long take does to save memory and keep a window alive, tried on a short one. It must change no result."""

from contextlib import closing
from types import SimpleNamespace

import bpy
import numpy as np
import pytest
from in_blender import evaluated, runner, snapshot

from truetake.core import correcting
from truetake.core.progress import Detached, finish
from truetake.operators.joints import TRUETAKE_OT_learn_mean
from truetake.operators.results import TRUETAKE_OT_save_report
from truetake.scene.animation import building
from truetake.scene.animation.actions import assigned_clip
from truetake.scene.correction import jobs
from truetake.scene.correction.baked_copy import adding_baked_copy
from truetake.scene.exchange.exporting import export_take
from truetake.scene.exchange.files import load_take, save_copy
from truetake.scene.exchange.importing import import_take
from truetake.scene.stored.joints import read_limits
from truetake.scene.stored.states import settings_of
from truetake.scene.take import played
from truetake.scene.take.reading import open_take

FRAMES = np.r_[np.arange(1, 400, 3.25), 1000]


def test_sampled_curves_and_forgotten_splines_give_the_same_source_result_and_revision(scene, monkeypatch, tmp_path):
    plays = []
    for most in (10**9, 0):
        monkeypatch.setattr(building, "_MOST_KEYED_POSES", most)
        monkeypatch.setattr(correcting, "VERY_LONG_FRAMES", most)
        armature = runner(scene, steps=("hinges", "impacts"))
        source = assigned_clip(armature)
        assert any(each.sampled_points for each in source.curves) == (not most)
        own = [source.action.curve_frame_range[:], evaluated(armature, "LeftFoot", FRAMES)]
        finish(jobs.correct(armature, scene))
        armature.truetake.impacts[2].weight = 2
        assert armature.truetake.review.notice == ""
        plays.append([*own, evaluated(armature, "LeftFoot", FRAMES), evaluated(armature, "RightHand", FRAMES)])
    for keyed, sampled in zip(*plays, strict=True):
        np.testing.assert_allclose(sampled, keyed, atol=2e-5)
    save_copy(tmp_path / "long.blend")
    armature = load_take(tmp_path / "long.blend", rig_name=armature.name)
    armature.truetake.impacts[2].weight = 1
    assert armature.truetake.review.notice == ""


@pytest.mark.parametrize("job", [jobs.check, jobs.checking_joints, adding_baked_copy, jobs.correct])
def test_a_take_that_must_be_played_through_can_be_stopped_halfway(scene, monkeypatch, job):
    armature = runner(scene, (), steps=("hinges",))
    armature.pose.bones["Head"].constraints.new("LIMIT_ROTATION").use_limit_x = True
    scene.frame_set(7)
    whole, before = open_take(armature, scene).read_motion(), snapshot(armature)
    monkeypatch.setattr(played, "_slice_s", lambda: 0.0)
    with closing(job(armature, scene)) as work:
        assert any(each.doing == "Playing the take through" and each.share > 0.01 for each in work)
        assert (scene.frame_current, snapshot(armature)) == (7, before)
    np.testing.assert_array_equal(open_take(armature, scene).read_motion().quats, whole.quats)


@pytest.mark.parametrize("button", [TRUETAKE_OT_save_report, TRUETAKE_OT_learn_mean])
def test_a_button_that_is_stopped_at_its_last_moment_has_changed_nothing(scene, tmp_path, button):
    armature, chosen = runner(scene), SimpleNamespace(path=tmp_path / "report.html")
    finish(jobs.correct(armature, scene))
    armature.truetake.impacts[2].weight = 2
    before = snapshot(armature), settings_of(armature.truetake), read_limits(armature.truetake)
    with closing(button.work(chosen, bpy.context)) as work:
        assert any(each.doing == "Measuring" and not isinstance(each, Detached) for each in work)
    assert (snapshot(armature), settings_of(armature.truetake), read_limits(armature.truetake)) == before
    assert not list(tmp_path.iterdir())
    finish(button.work(chosen, bpy.context))
    assert chosen.path.exists() or read_limits(armature.truetake) != before[2]


@pytest.mark.parametrize("suffix", [".bvh", ".fbx", ".glb"])
def test_sampled_curves_are_exported_as_they_play(scene, monkeypatch, tmp_path, suffix):
    monkeypatch.setattr(building, "_MOST_KEYED_POSES", 0)
    armature, frames = runner(scene, (), steps=("hinges",)), np.arange(1, 400, 12)
    finish(jobs.correct(armature, scene))
    assert any(each.sampled_points for each in assigned_clip(armature).curves)
    wanted_m = evaluated(armature, "Head", frames)[:, :3, 3]
    export_take(armature, scene, path := tmp_path / f"out{suffix}", 10)
    back = import_take(path, scene)
    np.testing.assert_allclose(evaluated(back, "Head", frames)[:, :3, 3], wanted_m, atol=1e-3)
