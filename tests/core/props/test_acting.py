from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from truetake.core.body.figure import figure_skeleton
from truetake.core.demo.props import STILL_AT_S, synthetic_attitudes, synthetic_controls, true_turns
from truetake.core.drive.posing import repeated
from truetake.core.drive.settings import DriveSettings
from truetake.core.drive.solve import DriveJob, drive
from truetake.core.errors import TrueTakeError
from truetake.core.motion.motion import Motion
from truetake.core.motion.parts import find_parts
from truetake.core.motion.posing import rotated, shifted
from truetake.core.motion.rotations import IDENTITY, about, angles_between, to_matrices
from truetake.core.progress import finish
from truetake.core.props.acting import ActJob, act
from truetake.core.props.aim import following, nine_poses, response_rad, steered
from truetake.core.props.gaits import generated_walk, soles_m
from truetake.core.props.limbs import ARM, reaching
from truetake.core.props.prop import usual_markers, with_hands
from truetake.core.props.settings import PropSettings, WalkSettings
from truetake.core.props.walking import walking

X, Y, Z = np.eye(3)
SKELETON = figure_skeleton()
PARTS = find_parts(SKELETON)
STILL = DriveSettings(STILL_AT_S, heading="compass")
HOLDS = PropSettings(use_prop=True)


@cache
def driven():
    rest = Motion(SKELETON, 60, np.tile(IDENTITY, (1, len(SKELETON.names), 1)), SKELETON.rest_offsets_m()[None])
    sensors = synthetic_attitudes()
    loose, settings = {"prop": sensors.pop("prop")}, STILL
    return finish(drive(DriveJob(rest, PARTS, {PARTS[k]: v for k, v in sensors.items()}, settings, None, loose)))


def acted(settings=HOLDS, markers=None, **channels):
    job = ActJob(synthetic_controls().channels | channels, settings, WalkSettings(True), STILL, markers=markers)
    return act(driven(), job)


def track(motion, part):
    return motion.world_at_frames([PARTS[part]])[PARTS[part]]


def walked(stick, loops=None, sway=0.35, yaw_deg=0.0):
    pose = driven().pose
    standing = rotated(repeated(pose, 480, 60), {0: about(Z, np.full(480, np.radians(yaw_deg)))})
    sticks = np.broadcast_to(stick, (480, 2)).astype(float)
    return walking(standing, pose, driven().anatomy, loops or {}, sticks, WalkSettings(True, sway))


@given(st.floats(0.01, 0.9), st.floats(-1.2, 1.2), st.floats(-0.9, 0.9), st.sampled_from("LR"))
def test_an_arm_obeys_the_law_of_cosines_and_points_at_what_it_cannot_reach(distance_m, yaw, pitch, side):
    pose, anatomy = driven().pose, with_hands(driven().anatomy)
    along, top_m = Rotation.from_euler("xz", [pitch, yaw]).apply(-Y), track(pose, f"upper_arm.{side}").positions_m
    upper, lower = reaching(pose, anatomy, ARM, side, top_m + distance_m * along, -Z)
    arm = rotated(pose, {PARTS[f"upper_arm.{side}"]: upper, PARTS[f"forearm.{side}"]: lower})
    reach_m, a, b = (track(arm, f"hand.{side}").positions_m - top_m)[0], 0.205 * 2**0.5, 0.18 * 2**0.5
    assert np.cross(reach_m, along) == pytest.approx(0, abs=1e-8)
    bend_rad, *others_rad = anatomy.angles(arm)[f"elbow.{side}"][0]
    assert others_rad == pytest.approx([0, 0], abs=1e-6)
    assert np.cos(bend_rad) == pytest.approx((reach_m @ reach_m - a * a - b * b) / (2 * a * b))
    assert bend_rad >= -1e-6
    if distance_m > 0.07:
        assert np.linalg.norm(reach_m) == pytest.approx(
            min(distance_m, a + b), abs=0.002 if distance_m > 0.53 else 1e-8
        )


def test_the_loop_is_a_first_order_lag_with_no_lasting_error_at_any_frame_rate():
    response = response_rad(nine_poses(driven().pose, driven().anatomy, "R"), driven().anatomy)
    slow, fast = (steered(np.tile([0.3, 0], (2 * hz + 1, 1)), response, 0.2, hz) for hz in (24, 240))
    assert slow == pytest.approx(fast[::10], abs=1e-9)
    assert fast[:, 0] * np.pi / 4 == pytest.approx(0.3 * (1 - np.exp(-np.arange(481) / 240 / 0.2)), abs=0.004)


@pytest.mark.parametrize("order", [slice(None), slice(None, None, -1)])
def test_the_chest_comes_round_to_the_prop_and_does_not_wind_up(order):
    pose, anatomy = driven().pose, driven().anatomy
    poses = nine_poses(pose, anatomy, "R")
    aims = Rotation.from_euler("xz", [[0, 120]] * 300 + [[-15, -30]] * 90, degrees=True).apply(-Y)
    poses = replace(poses, quats=poses.quats[order])
    motion = following(repeated(pose, 390, 60), anatomy, poses, aims, np.ones(390), 0.15)
    ahead = track(motion, "chest").rotations[-1] @ track(poses, "chest").rotations[4].T @ -Y
    assert np.degrees(np.arccos(ahead @ aims[-1])) < 0.2


def test_aim_poses_that_do_not_turn_are_refused():
    pose = driven().pose
    with pytest.raises(TrueTakeError, match="do not turn the chest"):
        act(driven(), ActJob(synthetic_controls().channels, HOLDS, aim_poses=repeated(pose, 9, 60)))


def test_the_prop_follows_its_sensor_and_free_arms_keep_to_theirs():
    result = acted()
    assert np.degrees(angles_between(result.prop.rotations, true_turns()["prop"])).max() < 0.15
    for part in ("forearm.L", "forearm.R"):
        assert track(result.motion, part).rotations[:220] == pytest.approx(track(driven().motion, part).rotations[:220])
    assert not result.notes


@pytest.mark.parametrize("hand", ["left", "right"])
def test_a_switch_for_a_pressure_makes_no_pop_and_elbows_stay_hinges(hand):
    times_s = driven().motion.times_s
    result = acted(replace(HOLDS, hand=hand), pressure=(times_s % 3 > 1.5) * (times_s > 4) * 1.0)
    turns = to_matrices(result.motion.quats)
    assert np.degrees(angles_between(turns[1:], turns[:-1])).max() < 10
    for each in (result.prop, result.view):
        assert np.linalg.norm(np.diff(each.positions_m, 2, axis=0), axis=1).max() < 0.008
    assert all(np.abs(driven().anatomy.angles(result.motion)[f"elbow.{s}"][:, 1]).max() < 0.003 for s in "LR")


def test_a_wrist_that_the_rig_had_bent_does_not_tilt_the_prop():
    bent = replace(driven(), pose=rotated(driven().pose, {PARTS["hand.R"]: about(X, np.ones(1))}))
    assert act(bent, ActJob(synthetic_controls().channels, HOLDS, drive=STILL)).prop.rotations == pytest.approx(
        acted().prop.rotations
    )


def test_a_prop_may_be_calibrated_level():
    turns = acted(replace(HOLDS, prop_pose="level")).prop.rotations
    assert turns[30] == pytest.approx(np.eye(3), abs=1e-3)


def test_a_grip_out_of_reach_is_named():
    usual = usual_markers(1.0)
    result = acted(markers=usual._replace(support_grip=usual.support_grip._replace(positions_m=-0.8 * Y)))
    assert "support grip is out of reach" in result.notes[0]
    assert np.isfinite(result.motion.quats).all()


def test_the_view_goes_to_the_sight_with_the_heads_roll_and_leaves_when_the_head_turns():
    result, truth, aiming, away = acted(), true_turns(), 540, 612
    sight_m = result.prop.positions_m + result.prop.rotations @ usual_markers(1.0).sight.positions_m
    assert result.view.positions_m[aiming] == pytest.approx(sight_m[aiming], abs=1e-3)
    assert result.view.rotations[aiming] @ Y == pytest.approx(truth["prop"][aiming] @ Y, abs=2e-3)
    assert Rotation.from_matrix(result.view.rotations[aiming]).as_euler("ZXY", True)[2] == pytest.approx(-5, abs=0.1)
    assert np.degrees(angles_between(result.view.rotations[away], truth["head"][away])) < 0.5


def test_a_prop_with_no_compass_takes_its_heading_from_the_hand():
    sensor = driven().loose["prop"]
    lost = replace(driven(), loose={"prop": replace(sensor, has_compass=False)}, compass_heading_rad=2.0)
    result = act(lost, ActJob(synthetic_controls().channels, HOLDS, drive=STILL))
    assert np.degrees(angles_between(result.prop.rotations, true_turns()["prop"])).max() < 10


@pytest.mark.parametrize("stick", [(0, 1), (0, -1), (1, 0), (-1, 0), (0.7, 0.7), (-0.3, -0.5), (0, 0.5)])
def test_the_body_goes_where_it_is_sent_from_the_way_it_faces_and_the_stance_foot_stays(stick):
    motion = walked(stick, yaw_deg=70)
    pelvis_m, soles = track(motion, "pelvis").positions_m, soles_m(motion, driven().anatomy)[:, :, 0]
    velocity_m_s = np.polyfit(motion.times_s, pelvis_m, 1)[0]
    wanted = Rotation.from_euler("z", 70, degrees=True).apply([-stick[0], -stick[1], 0])
    assert velocity_m_s @ wanted / np.linalg.norm(velocity_m_s) / np.linalg.norm(wanted) > np.cos(np.radians(1))
    slips_m_s = np.linalg.norm(np.diff(soles[..., :2], axis=0), axis=-1).min(axis=1) * 60
    assert slips_m_s.mean() < 0.1 * np.linalg.norm(velocity_m_s)


def test_a_loop_may_travel_start_anywhere_and_hold_two_strides():
    loop = generated_walk(driven().pose, driven().anatomy, "forward")
    frames = (np.arange(129) + 23) % 64
    other = replace(loop, quats=loop.quats[frames], offsets_m=loop.offsets_m[frames])
    other = shifted(other, 0, np.outer(other.times_s, -0.86 * Y))  # 1.05 legs of 0.86 m in 1.05 s
    ours, theirs = (track(walked((0.7, 0.7), loops), "foot.L").positions_m for loops in ({}, {"forward": other}))
    assert theirs == pytest.approx(ours, abs=0.01)
    with pytest.raises(TrueTakeError, match="back walk does not go that way"):
        walked((0, 1), {"back": loop})


@pytest.mark.parametrize("share", [0.0, 0.5, 1.0])
def test_the_set_share_of_the_sway_reaches_the_chest(share):
    motion = walked((0, 1), sway=share)
    hips, chest = (angles_between(track(motion, part).rotations, np.eye(3)) for part in ("pelvis", "chest"))
    assert chest == pytest.approx(share * hips, abs=1e-6)


def test_a_joystick_that_is_thrown_about_makes_no_pop():
    sticks = np.repeat([(0, 0), (0, 1), (0, -1), (1, 0), (-1, 0), (0, 0), (-1, 1), (0, 0)], 60, axis=0)
    foot_m = track(walked(sticks), "foot.L").positions_m
    assert np.linalg.norm(np.diff(foot_m, 2, axis=0), axis=1).max() < 0.015
