"""Synthetic sensors on the demo's runner, strapped on anyhow and with compasses that point anywhere."""

from dataclasses import replace

import numpy as np
import pytest
import synthetic
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from truetake.core.anatomy.frames import find_anatomy
from truetake.core.demo.choreography import JUMP_S, SECOND_LANDING_S
from truetake.core.drive.attitude import Attitude, attitude_of, basis_of, combined, on_one_clock
from truetake.core.drive.poses import calibration_pose
from truetake.core.drive.posing import repeated
from truetake.core.drive.posture import stays
from truetake.core.drive.settings import AXES, DriveSettings
from truetake.core.drive.solve import DriveJob, drive
from truetake.core.drive.travel import travelling
from truetake.core.errors import TrueTakeError
from truetake.core.formats.imu.recording import Recording
from truetake.core.formats.imu.stream import Stream
from truetake.core.motion.parts import named_joint
from truetake.core.motion.posing import excerpt, rotated
from truetake.core.motion.rotations import about, angles_between, from_matrices, to_matrices
from truetake.core.progress import finish
from truetake.core.sensors.site import STENCIL_STEP_S, imu_readings, stencil

LEGS = ("pelvis", "thigh.L", "shin.L", "foot.L", "thigh.R", "shin.R", "foot.R")
ARMS = ("chest", "upper_arm.L", "forearm.L", "upper_arm.R", "forearm.R")
TIMES_S = np.arange(0, 7.99, 1 / 120)
X, Y, Z = np.eye(3)
FLAT_ON_THE_BACK = np.array([[1.0, 0, 0], [0, 0, 1], [0, -1, 0]])


def streams(part, mount, north_rad):
    joint = synthetic.parts()[part]
    track = synthetic.truth().world([joint], stencil(TIMES_S))[joint]
    readings = imu_readings(track, STENCIL_STEP_S, has_gravity=True)[0]
    quats = from_matrices(about(Z, np.array(north_rad)) @ track.rotations[1] @ mount)
    values = {"quat": quats, "acc": readings[:, :3] @ mount, "gyro": readings[:, 3:] @ mount}
    return {name: Stream("", name, TIMES_S, each) for name, each in values.items()}


def driven(worn=LEGS + ARMS, seed=0, kept=("quat", "acc"), north_rad=None, base=None, **given):
    random, sensors = np.random.default_rng(seed), {}
    for part in worn:
        mount = FLAT_ON_THE_BACK if part == "pelvis" else Rotation.random(random_state=random).as_matrix()
        own = streams(part, mount, random.uniform(-3, 3) if north_rad is None else north_rad)
        sensors[synthetic.parts()[part]] = attitude_of(Recording(part, part, [own[name] for name in kept]))
    posed, chosen = (
        excerpt(synthetic.truth(), slice(1)),
        DriveSettings(**{"calibrate_at_s": 0.1, "pose": "rig"} | given),
    )
    return finish(drive(DriveJob(posed, synthetic.parts(), sensors, chosen, base)))


def errors_deg(result, parts):
    joints = [synthetic.parts()[part] for part in parts]
    ours, real = result.motion.world_at_frames(joints), synthetic.truth().world(joints, result.motion.times_s)
    return [np.degrees(angles_between(ours[joint].rotations, real[joint].rotations)).mean() for joint in joints]


def pelvis_m(motion):
    return motion.world([0], TIMES_S)[0].positions_m


@settings(max_examples=5)
@given(st.integers(0, 1000))
def test_the_motion_finds_each_heading_however_the_compasses_point(seed):
    result = driven(seed=seed)
    assert max(errors_deg(result, LEGS)) < 3
    assert max(errors_deg(result, ARMS)) < 6


def test_compasses_that_agree_give_the_take_exactly_whichever_way_the_performer_faces():
    assert max(errors_deg(driven(LEGS, north_rad=2.0, heading="compass"), LEGS)) < 0.5
    assert min(errors_deg(driven(LEGS, heading="compass"), ["thigh.L", "shin.R"])) > 10


def test_raw_readings_alone_serve():
    assert max(errors_deg(driven(LEGS, kept=("acc", "gyro")), LEGS)) < 8
    with pytest.raises(TrueTakeError, match="no compass"):
        driven(LEGS, kept=("acc", "gyro"), heading="compass")


def test_the_root_runs_and_flies():
    ours_m, real_m = pelvis_m(driven(LEGS).motion), pelvis_m(synthetic.truth())
    assert np.ptp(real_m[:, 1]) > 8
    assert np.linalg.norm(ours_m - real_m, axis=1).max() < 0.4
    hop = (TIMES_S > JUMP_S) & (TIMES_S < SECOND_LANDING_S)
    assert ours_m[hop, 2].max() == pytest.approx(real_m[hop, 2].max(), abs=0.04)


def test_with_no_accelerometer_a_run_comes_out_at_most_a_quarter_short():
    assert 0.75 < pelvis_m(driven(LEGS, kept=("quat",)).motion)[-1, 1] / pelvis_m(synthetic.truth())[-1, 1] < 1.05


def test_with_no_accelerometer_legs_that_push_and_stop_throw_the_body_as_high_as_their_speed_says():
    times_s, pose = np.arange(0, 1.5, 1 / 240), excerpt(synthetic.take(), slice(1))
    motion = repeated(pose, len(times_s), 240)
    for side in "LR":  # the legs lengthen at 2 m/s
        motion.offsets_m[:, synthetic.parts()[f"foot.{side}"], 2] -= np.clip(2 * (times_s - 0.3), 0, 0.3)
    heights_m = travelling(motion, pose, synthetic.parts(), {}, on_the_spot=True).offsets_m[:, 0, 2]
    assert heights_m.max() - heights_m[-1] == pytest.approx(2**2 / (2 * 9.81), abs=0.03)


def test_on_the_spot_stays_there():
    assert np.ptp(pelvis_m(driven(LEGS, travel="none").motion)[:, :2], axis=0).max() < 1e-9


def test_bones_with_no_sensor_play_the_base_and_the_spine_shares_its_bend():
    result, parts = (
        driven(("pelvis", "chest"), base=synthetic.take(120), north_rad=0, heading="compass", forward="auto"),
        synthetic.parts(),
    )
    arm, spine = parts["forearm.L"], result.motion.skeleton.names.index("Spine")
    assert np.abs(np.sum(result.motion.quats[:900, arm] * synthetic.take(120).quats[:900, arm], axis=1)).min() > 0.99999
    world = driven(("pelvis", "chest")).motion.world_at_frames([parts["chest"]])
    lower, upper = (
        angles_between(world[spine].rotations, world[parts[name]].rotations) for name in ("pelvis", "chest")
    )
    assert lower.max() > 0.05
    assert np.abs(lower - upper).max() < 0.05


def test_a_pelvis_with_no_sensor_faces_as_the_thighs_do():
    forwards = synthetic.track(driven(("thigh.L", "shin.L", "thigh.R", "shin.R")).motion, "pelvis").rotations @ -Y
    assert forwards[:, 1].max() < -0.95


@pytest.mark.parametrize(("pose", "arm"), [("n", -Z), ("t", X)])
def test_the_calibration_poses_hold_the_arms_down_or_out_on_a_rig_that_faces_any_way(pose, arm):
    facing, parts = about(Z, np.array(1.0)), synthetic.parts()
    posed = rotated(excerpt(synthetic.take(), slice(200, 201)), {0: facing[None]})
    world = calibration_pose(posed, find_anatomy(posed, parts), pose).world_at_frames(parts.values())
    along_m = world[parts["hand.L"]].positions_m[0] - world[parts["upper_arm.L"]].positions_m[0]
    assert along_m / np.linalg.norm(along_m) == pytest.approx(facing @ arm, abs=1e-6)


@pytest.mark.parametrize("axes", AXES)
def test_every_vendors_axes_give_the_same_motion(axes):
    own, basis = streams("shin.L", np.eye(3), 0.0), basis_of(axes)
    theirs = [
        replace(own["quat"], values=from_matrices(basis.T @ to_matrices(own["quat"].values) @ basis)),
        replace(own["acc"], values=own["acc"].values @ basis),
    ]
    read = attitude_of(Recording("", "", theirs), "auto" if axes in ("y-up", "ned") else axes)
    assert angles_between(to_matrices(read.quats), to_matrices(own["quat"].values)).max() < 1e-6
    assert read.acc_m_s2 == pytest.approx(own["acc"].values)


def test_a_left_handed_turn_about_the_vertical_is_mirrored():
    """In Unity a positive turn about y is clockwise from above."""
    clockwise = Stream("", "quat", TIMES_S[:2], np.tile([np.cos(0.25), 0, np.sin(0.25), 0], (2, 1)))
    assert to_matrices(attitude_of(Recording("", "", [clockwise]), "unity").quats[0]) == pytest.approx(
        about(Z, np.array(-0.5))
    )


def test_vqf_steadies_a_compass_that_a_magnet_swings():
    own = streams("pelvis", np.eye(3), 1.0)
    swung = about(Z, 0.4 * np.sin(2 * np.pi * TIMES_S)) @ to_matrices(own["quat"].values)
    recording = Recording("", "", [replace(own["quat"], values=from_matrices(swung)), own["acc"], own["gyro"]])
    steady = combined(attitude_of(recording), attitude_of(recording, from_raw=True))
    assert np.degrees(angles_between(steady.turns_at(TIMES_S), to_matrices(own["quat"].values))).mean() < 4


def test_postures_come_from_the_thighs_and_a_stride_is_none():
    forward_deg = np.r_[np.zeros(100), np.full(10, 60), np.zeros(90), np.full(100, 80), np.full(100, -85)]
    found = stays([about(X, -np.radians(forward_deg))] * 2, 50)
    assert found == [("standing", 0, 4), ("crouching", 4, 6), ("prone", 6, 8)]


def test_logs_share_a_clock_only_where_they_overlap():
    def starts_s(*offsets_s):
        logs = [Attitude("log", TIMES_S + each, np.tile([1.0, 0, 0, 0], (len(TIMES_S), 1))) for each in offsets_s]
        return [each.times_s[0] for each in on_one_clock(logs)[0]]

    assert starts_s(100, 100.125) == [0, 0.125]
    assert starts_s(100, 5000) == [0, 0]


def test_a_restless_or_missing_moment_is_said():
    assert any("stiller" in note for note in driven(LEGS, calibrate_at_s=2).notes)
    with pytest.raises(TrueTakeError, match="not at 30 s"):
        driven(LEGS, calibrate_at_s=30)


@pytest.mark.parametrize(
    ("name", "part"),
    [
        ("take3_thigh.L", "thigh.L"),
        ("RightUpperLeg", "thigh.R"),
        ("tibia_r_imu", "shin.R"),
        ("RFemur", "thigh.R"),
        ("left_forearm", "forearm.L"),
        ("Sternum", "chest"),
        ("LeftFoot", "foot.L"),
        ("00B421E6", None),
    ],
)
def test_a_sensors_name_says_its_part(name, part):
    assert named_joint(synthetic.take().skeleton, synthetic.parts(), name) == synthetic.parts().get(part)


def test_compasses_that_agree_are_trusted_in_a_walk_that_turns(monkeypatch):
    walk, pelvis = synthetic.truth(), synthetic.parts()["pelvis"]
    turned = about(Z, np.maximum(walk.times_s - 0.5, 0)) @ walk.world_at_frames([pelvis])[pelvis].rotations
    crooked = synthetic.turned(rotated(walk, {pelvis: turned}), "shin.L", slice(200, None), [0, 6, 5])
    monkeypatch.setattr(synthetic, "truth", lambda: crooked)
    assert max(errors_deg(driven(kept=("quat",), north_rad=1.0), LEGS + ARMS)) < 3


@pytest.mark.parametrize("silent", [("shin.L",), ("pelvis", "thigh.R"), LEGS])
def test_a_gap_in_raw_logs_is_named_and_the_heading_is_found_again(silent):
    random, sensors, kept = np.random.default_rng(1), {}, (TIMES_S < 3.2) | (TIMES_S > 4.7)
    for part in LEGS:
        mount = FLAT_ON_THE_BACK if part == "pelvis" else Rotation.random(random_state=random).as_matrix()
        own = [streams(part, mount, 0.0)[name] for name in ("acc", "gyro")]
        own = [replace(e, times_s=e.times_s[kept], values=e.values[kept]) if part in silent else e for e in own]
        sensors[synthetic.parts()[part]] = attitude_of(Recording(part, part, own))
    chosen = DriveSettings(calibrate_at_s=0.1, pose="rig")
    result = finish(drive(DriveJob(excerpt(synthetic.truth(), slice(1)), synthetic.parts(), sensors, chosen)))
    assert sum("no samples from 3.2 to 4.7 s" in note for note in result.notes) == len(silent)
    joints, after_s = list(sensors), np.arange(5, 7.9, 0.02)
    ours, real = (each.world(joints, after_s) for each in (result.motion, synthetic.truth()))
    assert np.mean([np.degrees(angles_between(ours[j].rotations, real[j].rotations)) for j in joints]) < 10
