import bpy
import numpy as np
import pytest
import synthetic
from in_blender import evaluated, keys_of, runner, snapshot

from truetake.core.body.fitting import figure_skin
from truetake.core.demo.choreography import SECOND_LANDING_S
from truetake.core.errors import TrueTakeError
from truetake.core.progress import finish
from truetake.core.steps import STEPS
from truetake.scene.animation import curves
from truetake.scene.animation.actions import assigned_clip
from truetake.scene.correction import jobs
from truetake.scene.datablocks.meshes import add_skin, material
from truetake.scene.exchange.files import load_take, save_copy
from truetake.scene.stored import locators
from truetake.scene.stored.samples import store_log, stored_log
from truetake.scene.stored.sensors import read_sensor
from truetake.scene.take import baking


@pytest.mark.parametrize(("first_frame", "fps", "subframes"), [(1, 60, 8), (25_200, 60, 8), (10_080, 24, 16)])
def test_blender_plays_the_true_acceleration_at_minute_seven_as_at_second_one(scene, first_frame, fps, subframes):
    armature = runner(scene, ("pelvis", "foot.L", "foot.R"), first_frame, fps)
    finish(jobs.correct(armature, scene))
    frames = round(SECOND_LANDING_S * fps) + np.arange(-0.04 * fps // 1, 0.08 * fps, 1 / subframes)
    played = np.diff(evaluated(armature, "Hips", first_frame + frames)[:, :3, 3], 2, axis=0) * (fps * subframes) ** 2
    real, smoothed = (
        synthetic.acceleration(each, 0, frames[1:-1] / fps) for each in (synthetic.truth(), synthetic.take())
    )
    assert np.linalg.norm(played - real) < 0.15 * np.linalg.norm(smoothed - real)


def test_the_source_is_kept_and_correcting_again_starts_from_it(scene):
    armature = runner(scene)
    source = assigned_clip(armature)
    before = keys_of(source)
    report = finish(jobs.correct(armature, scene))
    first = assigned_clip(armature)
    assert finish(jobs.correct(armature, scene)) == report
    assert keys_of(source) == before
    assert len({source.action, first.action, assigned_clip(armature).action}) == 3
    assert keys_of(assigned_clip(armature)) == keys_of(first)
    for curve in first.curves:
        times_s = (curves.points(curve)[:, 0] - 1) / 60
        for time_s in times_s[curves.points(curve)[:, 0] % 1 > 0][::40]:
            assert any(start_s - 0.01 < time_s < end_s + 0.01 for start_s, end_s in report["windows_s"])
    untouched = [channel for channel in before if "Arm" in channel[0]]
    assert [keys_of(first)[channel] for channel in untouched] == [before[channel] for channel in untouched]


def test_a_final_take_comes_out_the_same_in_small_batches_and_can_still_be_reviewed(scene, monkeypatch):
    armature = runner(scene)
    report, first = finish(jobs.correct(armature, scene)), keys_of(assigned_clip(armature))
    monkeypatch.setattr(baking, "_KEYS_AT_ONCE", 37)
    assert finish(jobs.correct(armature, scene, is_final=True)) == report
    keys = keys_of(assigned_clip(armature))
    assert keys.keys() == first.keys()
    assert all(np.allclose(np.frombuffer(keys[each]), np.frombuffer(first[each]), rtol=0, atol=2e-7) for each in keys)
    armature.truetake.impacts[0].mute = True  # a review works out again what was not kept
    assert (armature.truetake.review.notice, keys_of(assigned_clip(armature)) == keys) == ("", False)


def test_a_saved_file_corrects_again_with_its_edits_and_no_log(scene, tmp_path):
    armature = runner(scene)
    finish(jobs.correct(armature, scene))
    stored = armature.truetake
    stored.impacts[0].mute, stored.impacts[1].weight, stored.sensors[0].drift_ppm = True, 2, 40
    stored.impacts[2].frame += 2
    report = finish(jobs.correct(armature, scene))
    save_copy(tmp_path / "saved.blend")
    again = finish(jobs.correct(load_take(tmp_path / "saved.blend"), bpy.context.scene))
    assert again == report
    assert (again["impacts"][0]["mute"], again["impacts"][1]["weight"], again["sensors"][0]["drift_ppm"]) == (
        True,
        2,
        40,
    )


def test_stored_times_stay_sharp_for_hours(scene):
    sensor = synthetic.worn("pelvis").sensor
    log = synthetic.with_log(sensor, times_s=sensor.log.times_s * 1000.001, gyro_rad_s=None).log
    back = stored_log(store_log(log), "pelvis")
    assert np.allclose(back.times_s, log.times_s, rtol=0, atol=1e-7)
    assert back.gyro_rad_s is None


@pytest.mark.parametrize("on_skin", [False, True])
def test_the_locator_rides_where_the_sensor_is_taken_to_be(scene, on_skin):
    armature = runner(scene, ["shin.L"])
    sensor, skeleton = armature.truetake.sensors[0], synthetic.take().skeleton
    sensor.lever_m = (0, -0.05, 0)
    if on_skin:
        sensor.skin = add_skin(armature, figure_skin(skeleton, 0.03), skeleton.names, material("Skin", (1, 1, 1)))
    finish(jobs.sync(armature, scene))
    take = jobs.examine(armature, scene)
    site = read_sensor(sensor, take.rig.skeleton).site
    world = take.read_motion().world(site.joints, np.array([2.5]))
    scene.frame_set(151)
    assert len(site.joints) == 1 + on_skin
    assert np.allclose(
        site.track(take.rig.skeleton, world, np.array([0, -0.05, 0])).positions_m,
        sensor.locator.matrix_world.translation,
        atol=1e-5,
    )


def test_moving_the_locator_sets_the_lever_by_hand_until_it_is_released(scene):
    armature = runner(scene, ["foot.L"])
    finish(jobs.sync(armature, scene))
    sensor = armature.truetake.sensors[0]
    found_m = locators.lever_m(sensor)
    assert not (sensor.lever_m_by_hand or sensor.mount_by_hand or sensor.offset_s_by_hand)
    sensor.locator.location.z += 0.02
    report = finish(jobs.correct(armature, scene))["sensors"][0]
    assert (report["lever_m"][2], report["confidence"]["lever_m"]) == (pytest.approx(found_m.z + 0.02, abs=1e-4), None)
    sensor.lever_m_by_hand = False
    assert (locators.lever_m(sensor) - found_m).length < 1e-6


def test_stopping_at_any_point_changes_nothing(scene):
    armature = runner(scene, steps=STEPS)
    before, work = snapshot(armature), jobs.correct(armature, scene)
    shares, doings = [], set()
    for progress in work:
        shares.append(progress.share)
        doings.add(progress.doing.lower())
        assert not armature.truetake.contacts
        assert snapshot(armature) == before
        assert not armature.truetake.sensors[0].is_placed
    assert shares == sorted(shares)
    assert doings >= set(STEPS)
    assert snapshot(armature) != before


def solve_leg_from_toe(armature):
    armature.pose.bones["LeftToeBase"].constraints.new("IK").chain_count = 3


def spoil_a_key(armature):
    assigned_clip(armature).curves[0].keyframe_points[5].co.y = float("nan")


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (
            lambda rig: rig.pose.bones["LeftLeg"].constraints.new("LIMIT_ROTATION"),
            "'LeftLeg' is driven by the constraint",
        ),
        (lambda rig: rig.pose.bones["RightLeg"].constraints.new("LIMIT_ROTATION"), "'RightLeg' is driven"),
        (solve_leg_from_toe, "constraint 'IK'"),
        (lambda rig: rig.pose.bones["Hips"].driver_add("location", 0), "'Hips' is moved by a driver"),
        (lambda rig: rig.constraints.new("LIMIT_LOCATION"), "'Runner' is moved by the constraint"),
        (lambda rig: rig.animation_data_clear(), "has no action"),
        (lambda rig: setattr(rig, "scale", (1, 1, -1)), "mirrored"),
        (lambda rig: setattr(rig.pose.bones["Hips"], "scale", (1, 2, 1)), "scale of 'Hips'"),
        (lambda rig: setattr(rig.truetake, "threshold_m_s2", 1000), "No impact"),
        (lambda rig: setattr(rig.truetake, "format_version", 99), "newer TrueTake"),
        (lambda rig: setattr(rig.data.bones["LeftFoot"], "name", "Paw"), "no bone or part 'LeftFoot'"),
        (lambda rig: bpy.data.meshes.remove(rig.truetake.sensors[0].samples), "add its log again"),
        (spoil_a_key, "NaN at frame 6"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_rig_that_cannot_be_corrected_is_refused_and_left_alone(scene, spoil, cause):
    armature = runner(scene)
    spoil(armature)
    before = snapshot(armature)
    with pytest.raises(TrueTakeError, match=cause):
        finish(jobs.correct(armature, scene))
    assert snapshot(armature) == before


def test_a_constraint_on_another_limb_is_no_obstacle(scene):
    armature = runner(scene)
    armature.pose.bones["Head"].constraints.new("LIMIT_ROTATION")
    assert finish(jobs.correct(armature, scene))["summary"]["restored"] > 5


def test_a_linked_rig_is_refused(scene, tmp_path):
    runner(scene)
    save_copy(tmp_path / "library.blend")
    with bpy.data.libraries.load(str(tmp_path / "library.blend"), link=True) as (_, linked):
        linked.objects = ["Runner"]
    with pytest.raises(TrueTakeError, match="linked from another file"):
        finish(jobs.correct(linked.objects[0], scene))
