"""A decision that is solved by itself must give what a whole correction with that decision gives."""

import json
import threading
import tomllib

import bpy
import numpy as np
import pytest
import synthetic
from in_blender import evaluated, keys_of, runner, snapshot

from truetake.cli.main import main
from truetake.core.progress import finish
from truetake.scene.animation import curves, records
from truetake.scene.animation.actions import assigned_clip
from truetake.scene.correction import jobs
from truetake.scene.exchange.files import load_take, save_copy
from truetake.scene.review import markers, slow_motion, warming
from truetake.scene.take.results import is_revised, source_clip

ALL = ("pelvis", "foot.L", "foot.R")
FRAMES = np.arange(1, 400, 1 / 4)


def corrected(scene, parts=ALL, steps=("impacts",), **settings):
    armature = runner(scene, parts, steps=steps)
    for name, value in settings.items():
        setattr(armature.truetake, name, value)
    finish(jobs.correct(armature, scene))
    return armature


def path_m(armature, bone="LeftFoot"):
    return evaluated(armature, bone, FRAMES)[:, :3, 3]


def jolts_m_s2(path):
    return np.abs(np.diff(path, 2, axis=0)).max() * 240**2


def assert_as_if_corrected_again(armature, before_m, within_m=1e-3, share=0.1):
    """The runner's windows are one, so a revision is cut short at its sides: within a millimetre of the whole."""
    stored = armature.truetake
    assert stored.review.notice == ""
    revised_m, verdict, peaks = path_m(armature), stored.verdict, sorted(each.after_m_s2 for each in stored.impacts)
    finish(jobs.correct(armature, bpy.context.scene))
    whole_m = path_m(armature)
    assert jolts_m_s2(whole_m - before_m) > 5
    assert np.abs(revised_m - whole_m).max() < within_m
    assert jolts_m_s2(revised_m - whole_m) < share * jolts_m_s2(whole_m - before_m)
    assert peaks == pytest.approx(sorted(each.after_m_s2 for each in stored.impacts), rel=0.06)
    assert verdict.split(":")[0] == stored.verdict.split(":")[0]


def left_step(armature, number=1):
    return [each for each in armature.truetake.impacts if each.sensor == "foot.L"][number]


@pytest.mark.parametrize(("name", "value"), [("mute", True), ("weight", 2.0)])
@pytest.mark.parametrize("steps", [("impacts",), ("hinges", "feet", "impacts")])
def test_a_decision_shows_at_once_and_leaves_the_source_alone(scene, steps, name, value):
    armature = corrected(scene, steps=steps)
    before_m, source, action = path_m(armature), keys_of(source_clip(armature)), assigned_clip(armature).action
    setattr(left_step(armature), name, value)
    assert assigned_clip(armature).action == action
    assert keys_of(source_clip(armature)) == source
    assert_as_if_corrected_again(armature, before_m)


@pytest.mark.parametrize("method", ["spline", "gaussian"])
def test_a_rejected_impact_leaves_its_window_as_it_was(scene, method):
    armature = corrected(scene, method=method)
    restored_m, impact = path_m(armature), armature.truetake.impacts[2]
    impact.mute = True
    revised_m, inside = path_m(armature), np.abs(FRAMES - impact.frame - 1.5) < 5
    for each in armature.truetake.impacts:
        each.mute = True
    assert np.abs(restored_m - path_m(armature))[inside].max() > 1e-3
    assert np.abs(revised_m - path_m(armature))[inside].max() < 2e-5
    assert impact.moved_m < 5e-5


def test_an_impact_with_a_window_of_its_own_is_revised_exactly(scene):
    armature = corrected(scene, threshold_m_s2=70)
    before_m = path_m(armature)
    left_step(armature).weight = 2
    assert_as_if_corrected_again(armature, before_m, within_m=1e-5, share=0.01)


def test_in_a_run_whose_windows_are_one_only_the_surroundings_change(scene):
    armature = corrected(scene, before_ms=250, after_ms=300)
    before_m, impact = path_m(armature), left_step(armature, 2)
    impact.weight = 2
    is_changed = np.any(path_m(armature) != before_m, axis=1)
    assert np.abs(FRAMES[is_changed] - impact.frame).max() < 0.75 * 60
    assert_as_if_corrected_again(armature, before_m, within_m=2e-3, share=0.15)


def test_an_impact_that_was_baked_as_rejected_gets_its_keys_back(scene):
    armature = corrected(scene)
    left_step(armature).mute = True
    finish(jobs.correct(armature, scene))
    before_m = path_m(armature)
    left_step(armature).accepted = True
    assert not left_step(armature).mute
    assert_as_if_corrected_again(armature, before_m)


def test_a_result_with_every_impact_rejected_can_be_revised(scene):
    armature = corrected(scene)
    for impact in armature.truetake.impacts:
        impact.mute = True
    finish(jobs.correct(armature, scene))
    before_m = path_m(armature)
    left_step(armature).mute = False
    assert_as_if_corrected_again(armature, before_m)


def test_moving_adding_and_removing_show_at_once(scene):
    armature = corrected(scene, threshold_m_s2=70)
    before_m = path_m(armature)
    steps = [each.impact.time_s for each in synthetic.corrected(ALL).impacts if each.sensor_name == "foot.L"]
    missed_s = next(at_s for at_s in steps if all(abs(each.time_s - at_s) > 0.3 for each in armature.truetake.impacts))
    scene.frame_set(round(1 + 60 * missed_s))
    bpy.ops.truetake.add_impact()
    assert jolts_m_s2(path_m(armature) - before_m) > 5
    bpy.ops.truetake.remove_impact()
    assert np.abs(path_m(armature) - before_m).max() < 1e-4
    left_step(armature, 0).frame += 25
    assert_as_if_corrected_again(armature, before_m)


@pytest.mark.parametrize("number", [0, 3, -1])
@pytest.mark.parametrize("change", ["mute", "weight", "frame"])
def test_an_inferred_impact_is_revised_where_it_lies(scene, number, change):
    armature = corrected(scene, ())
    impact = armature.truetake.impacts[number]
    bone, frame = {"foot.L": "LeftFoot", "foot.R": "RightFoot"}[impact.sensor], impact.frame
    before_m = path_m(armature, bone)
    setattr(impact, change, {"mute": True, "weight": 2.0, "frame": frame - 5}[change])
    revised_m, peaks = path_m(armature, bone), [each.after_m_s2 for each in armature.truetake.impacts]
    assert is_revised(assigned_clip(armature))  # and so not baked afresh
    assert np.abs(revised_m - before_m)[np.abs(FRAMES - frame) > 60].max() == 0
    finish(jobs.correct(armature, scene))
    whole_m = path_m(armature, bone)
    assert np.abs(revised_m - whole_m).max() < 1e-3
    assert (
        jolts_m_s2(revised_m - whole_m)
        < max(0.1 * jolts_m_s2(whole_m - before_m), 2.0)
        < jolts_m_s2(whole_m - before_m)
    )
    assert peaks == pytest.approx([each.after_m_s2 for each in armature.truetake.impacts], rel=0.02)


def test_the_gaussian_method_is_revised_too(scene):
    armature = corrected(scene, ("foot.L",), method="gaussian", threshold_m_s2=70)
    before_m = path_m(armature)
    armature.truetake.impacts[0].mute = True
    assert_as_if_corrected_again(armature, before_m)


def test_a_reopened_file_is_revised_and_reports_its_decisions(scene, tmp_path):
    before_m = path_m(armature := corrected(scene))
    armature.truetake.impacts[0].accepted = True
    save_copy(tmp_path / "saved.blend")
    armature = load_take(tmp_path / "saved.blend")
    left_step(armature).mute = True
    bpy.ops.truetake.save_report(filepath=str(tmp_path / "report.json"))
    impacts = json.loads((tmp_path / "report.json").read_text("utf-8"))["impacts"]
    assert impacts[0]["accepted"]
    assert [each["mute"] for each in impacts] == [each.mute for each in armature.truetake.impacts]
    assert_as_if_corrected_again(armature, before_m)


@pytest.mark.parametrize("change", ["setting", "key"])
def test_a_result_of_other_settings_or_keys_waits_for_the_next_correction(scene, tmp_path, change):
    armature = corrected(scene)
    if change == "setting":
        armature.truetake.strength = 2
    else:
        source_clip(armature).curves[0].keyframe_points[50].co[1] += 0.01
    save_copy(tmp_path / "saved.blend")
    armature = load_take(tmp_path / "saved.blend")
    before = keys_of(assigned_clip(armature))
    left_step(armature).mute = True
    assert "correct it again" in armature.truetake.review.notice
    assert keys_of(assigned_clip(armature)) == before
    assert left_step(armature).mute


@pytest.mark.parametrize("ticks", [2, 10_000])
def test_a_reopened_file_gets_ready_between_redraws_and_a_decision_need_not_wait(scene, tmp_path, monkeypatch, ticks):
    corrected(scene, steps=("hinges", "impacts"))
    save_copy(tmp_path / "saved.blend")
    armature, threads, prepared = load_take(tmp_path / "saved.blend"), threading.active_count(), []
    before_m, before, prepare = path_m(armature), snapshot(armature), jobs.review.prepare
    monkeypatch.setattr(jobs.review, "prepare", lambda job: prepared.append(job) or prepare(job))
    monkeypatch.setattr(warming, "_SLICE_S", 0)
    is_ready = any(warming.advance() is None or threading.active_count() > threads for _ in range(ticks))
    assert (is_ready, snapshot(armature), threading.active_count()) == (ticks > 2, before, threads)
    left_step(armature).weight = 2
    assert len(prepared) == 1
    assert_as_if_corrected_again(armature, before_m)


def test_showing_the_list_gets_ready_once_and_not_for_a_very_long_take(scene, monkeypatch):
    armature, starts = runner(scene), []
    monkeypatch.setattr(warming, "start", lambda: starts.append(armature.truetake.duration_s))
    warming.offer(bpy.context, armature)
    assert not starts
    finish(jobs.correct(armature, scene))
    starts.clear()
    for duration_s in (3600, 8, 9):
        armature.truetake.duration_s = duration_s
        warming.offer(bpy.context, armature)
    assert starts == [8]


def test_the_only_hit_of_a_reopened_file_with_no_sensor_can_be_removed(scene, tmp_path):
    armature = runner(scene, (), steps=("hinges",))
    armature.truetake.impact_settings.mode = "auto"
    finish(jobs.correct(armature, scene))
    scene.frame_set(201)
    bpy.ops.truetake.add_impact()
    armature.truetake.impacts[0].weight = 3
    finish(jobs.correct(armature, scene))
    save_copy(tmp_path / "saved.blend")
    armature = load_take(tmp_path / "saved.blend")
    bone = armature.truetake.parts[armature.truetake.impacts[0].sensor].bone
    before_m = path_m(armature, bone)
    bpy.ops.truetake.remove_impact()
    assert armature.truetake.review.notice == ""
    revised_m = path_m(armature, bone)
    finish(jobs.correct(armature, bpy.context.scene))
    whole_m = path_m(armature, bone)  # its unchanged curves are straight between the frames
    assert np.abs(revised_m - whole_m)[::4].max() < 1e-3 < np.abs(before_m - whole_m)[::4].max()


def test_exported_decisions_repeat_headless(scene, files, tmp_path):
    bpy.ops.truetake.import_take(filepath=str(files / "take.bvh"))
    for part in ALL:
        bpy.ops.truetake.add_sensor(filepath=str(files / f"{part}.csv"), part=part)
    armature, stored = bpy.context.object, bpy.context.object.truetake
    stored.strength, stored.hinges.use_range, stored.limits.joints[0] = 1.25, True, False
    stored.joints["knee.L"].high_deg[0] = 80
    bpy.ops.truetake.correct()
    stored.impacts[0].accepted, stored.impacts[1].weight, stored.impacts[2].mute = True, 1.5, True
    stored.impacts[3].frame += 1
    stored.contacts[1].mute = stored.sensors[1].mount_by_hand = True
    bpy.ops.truetake.nudge_offset(by_ms=2)
    bpy.ops.truetake.correct()
    bpy.ops.truetake.save_config(filepath=str(tmp_path / "decisions.toml"))
    wanted_m, logs = path_m(armature), [f"--imu={part}={files / f'{part}.csv'}" for part in ALL]
    flags = ["--config", tmp_path / "decisions.toml", "--save-config", tmp_path / "again.toml", "--markers"]
    assert main(["correct", *map(str, [files / "take.bvh", *logs, *flags, "-o", tmp_path / "out.blend"])]) == 0
    assert np.abs(path_m(bpy.context.object) - wanted_m).max() < 2e-5
    assert len(bpy.context.scene.timeline_markers) == len(bpy.context.object.truetake.impacts) - 1
    first, again = (tomllib.loads((tmp_path / name).read_text("utf-8")) for name in ("decisions.toml", "again.toml"))
    assert first["impacts"] == again["impacts"]
    assert list(first["limit_table"]) == ["knee.L"]


def test_stepping_follows_the_filter_and_goes_to_the_frame(scene):
    stored = corrected(scene).truetake
    for index, impact in enumerate(stored.impacts):
        impact.doubts = "gap" * (index in (2, 5))
    stored.review.only_doubtful, visited = True, []
    for backwards in (False, False, False, True):
        bpy.ops.truetake.step_impact(backwards=backwards)
        visited.append(stored.impact_index)
    assert visited == [2, 5, 2, 5]
    assert scene.frame_current == round(stored.impacts[5].frame)
    assert stored.sensors[stored.sensor_index].name == stored.impacts[5].sensor


def test_the_loop_passes_between_frames_and_one_button_removes_every_helper(scene):
    stored = corrected(scene).truetake
    scene.timeline_markers.new("mine", frame=3)
    stored.show_sphere, stored.review.show_ghost, stored.review.plot = True, True, "SENSOR"
    stored.impacts[0].accepted = True
    bpy.ops.truetake.mark_impacts()
    bpy.ops.truetake.loop_impact()
    assert markers.has_markers(scene)
    assert slow_motion.is_looping()
    slow_motion.show_moment(bpy.context, 1.05)  # a tenth of that, from 100 ms ahead
    assert scene.frame_current_final == pytest.approx(stored.impacts[0].frame + 0.005 * 60, abs=1e-3)
    bpy.ops.truetake.clear_review()
    assert scene.timeline_markers.keys() == ["mine"]
    assert not (slow_motion.is_looping() or stored.show_sphere or stored.review.show_ghost or scene.frame_subframe)
    assert stored.impacts[0].accepted


def test_a_stretch_comes_out_the_same_in_a_blender_that_keeps_its_keys_otherwise(scene, monkeypatch):
    armature, both = runner(scene, ()), []
    curve, frames = assigned_clip(armature).curves[0], np.arange(60.0)
    for places in (records._FIRST_FLOATS, {"co": 6, "handle_left": 3, "handle_right": 0}):
        monkeypatch.setattr(records, "_FIRST_FLOATS", places)
        curves.write_smooth(curve, frames, 0 * frames, 0 * frames)
        curves.splice_smooth(curve, frames[20:40], frames[20:40] ** 2, 2 * frames[20:40], slice(2, 18))
        both.append([curve.evaluate(frame) for frame in (10.5, 22.25, 36.5, 50.5)])
    assert both[0] == both[1] == pytest.approx([0, 22.25**2, 36.5**2, 0], rel=1e-5)


def test_the_plots_sensor_is_chosen_by_name(scene):
    stored = runner(scene, ALL).truetake
    stored.review.plot = "SENSOR"
    bpy.ops.truetake.choose_plotted(name=stored.sensors[1].name)
    assert stored.sensor_index == 1
