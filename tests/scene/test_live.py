"""Sessions on real loopback sockets. The tests call the timer's function themselves, as the bpy module never does."""

import socket
import time

import bpy
import numpy as np
import pytest
import synthetic
from pythonosc.udp_client import SimpleUDPClient

from truetake.core.drive.attitude import Attitude
from truetake.core.live.replay import timed_packets
from truetake.core.motion.keys import Timeline
from truetake.core.motion.rotations import exponential, from_matrices
from truetake.scene.animation.building import build_take
from truetake.scene.exchange.files import empty_scene
from truetake.scene.live import sessions as live

WORN = ("pelvis", "thigh.L", "thigh.R", "shin.L", "shin.R", "foot.L", "foot.R")
ops = bpy.ops.truetake


def runner(name="Runner"):
    rig = bpy.context.view_layer.objects.active = build_take(name, synthetic.take(), Timeline(1, 60, 1.0))
    rig.truetake.live.port = rig.truetake.live.pose_port = 0
    return rig


@pytest.fixture
def rig(scene):
    rig = runner()
    scene.frame_set(1)
    rig.truetake.drive.pose = "rig"
    yield rig
    live.stop_all()


def seen(rig):
    bpy.context.view_layer.update()
    return np.array([rig.matrix_world @ bone.matrix for bone in rig.pose.bones])


def stream(session, first_s, last_s, names=WORN):
    """Synthetic sensors, askew on the runner, who stands still for a second first."""
    times_s, sensors = np.arange(round(first_s * 100), round(last_s * 100)) / 100, {}
    for place, name in enumerate(names):
        joint = synthetic.parts().get(name, 1)
        turns = synthetic.take().world([joint], np.maximum(times_s - 1, 0))[joint].rotations
        mount = exponential(np.array([0.3, 1, 2]) * place if place else np.array([-np.pi / 2, 0, 0]))
        sensors[name] = Attitude(name, times_s, from_matrices(turns @ mount))
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        for place, (_, packet) in enumerate(timed_packets(sensors, "osc")):
            sender.sendto(packet, session.inbox.address)
            if place % 50 == 0:
                live.tick()
    live.tick()


def calibrated(rig, names=WORN):
    ops.listen()
    stream(session := live.session_of(rig, "listen"), 0, 1, names)
    ops.calibrate_live()
    assert session.calibrates_at_s is not None
    session.calibrates_at_s = 0.0  # as if the countdown and the still moment were over
    live.tick()
    return session


def is_free(address):
    with socket.socket(type=socket.SOCK_DGRAM) as other:
        other.bind(address)
    return True


@pytest.mark.parametrize("mode", ["QUATERNION", "ZXY", "AXIS_ANGLE"])
def test_the_rig_follows_its_sensors_against_its_action_and_is_restored(rig, scene, mode):
    scene.frame_set(181)
    expected, foot = seen(rig), rig.pose.bones.find(synthetic.take().skeleton.names[synthetic.parts()["foot.L"]])
    scene.frame_set(1)
    rig.pose.bones[foot].rotation_mode = mode
    before, action, session = seen(rig), rig.animation_data.action, calibrated(rig)
    stream(session, 1, 4.01)
    posed = seen(rig)
    assert np.abs(posed - expected)[foot, :3, :3].max() < 0.02
    scene.frame_set(50)
    assert np.allclose(seen(rig), posed, atol=1e-5)
    scene.frame_set(1)
    ops.refine_live()
    ops.stop_live(kind="listen")
    assert np.allclose(seen(rig), before, atol=1e-5) and rig.animation_data.action == action
    assert is_free(session.inbox.address)


def test_a_recording_keeps_its_times_and_a_silent_sensor_and_can_be_driven_again(rig):
    session = calibrated(rig, (*WORN[:-1], "imu7"))
    assert rig.truetake.live.sensors["imu7"].bone == "" and "imu7" not in session.joints
    rig.truetake.live.sensors["imu7"].bone = synthetic.take().skeleton.names[synthetic.parts()["foot.R"]]
    stream(session, 1, 4, (*WORN[:-1], "imu7"))
    ops.record()
    stream(session, 4, 5, (*WORN[:-1], "imu7"))
    stream(session, 5, 7, WORN[:-1])
    ops.finish_recording()
    ops.stop_live(kind="listen")
    first, drive = rig.animation_data.action, rig.truetake.drive
    assert "imu7 (live) is silent for 2.0 s" in drive.notes and len(drive.sensors) == 7
    assert np.ptp(first.frame_range) == pytest.approx(400, abs=2)  # the still moment, the easing and 3 s, at 100 Hz
    ops.drive()
    assert rig.animation_data.action != first and first.use_fake_user


def test_python_osc_is_heard_and_a_recording_with_no_calibration_is_kept(rig):
    ops.listen()
    ops.record()
    session = live.session_of(rig, "listen")
    for _ in range(20):
        SimpleUDPClient(*session.inbox.address).send_message("/truetake/LeftUpperLeg/quat", [1.0, 0, 0, 0])
    live.tick()
    assert session.streams.by_name["LeftUpperLeg"].is_silent(time.monotonic() + 1)
    with pytest.raises(RuntimeError, match="is kept"):
        ops.finish_recording()
    assert rig.truetake.drive.sensors[0].bone == synthetic.take().skeleton.names[synthetic.parts()["thigh.L"]]


@pytest.mark.parametrize("ending", ["load", "delete", "disable"])
def test_sockets_close(rig, ending):
    address = calibrated(rig).inbox.address
    {"load": empty_scene, "delete": lambda: bpy.data.objects.remove(rig), "disable": live.unregister}[ending]()
    if ending == "delete":
        assert live.tick() is None
    else:
        assert not bpy.app.timers.is_registered(live.tick)
    assert is_free(address)


def test_a_session_outlasts_undo_and_saving_keeps_the_pose_that_was_set(rig, tmp_path):
    rig.animation_data.action, before = None, seen(rig)
    session = calibrated(rig)
    bpy.ops.ed.undo_push()
    rig.name = "Renamed"
    bpy.ops.ed.undo_push()
    bpy.ops.ed.undo()
    stream(session, 1, 4)
    assert not np.allclose(seen(bpy.data.objects["Runner"]), before, atol=0.1)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "live.blend"), copy=True)
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "live.blend"))
    assert np.allclose(seen(bpy.data.objects["Runner"]), before, atol=1e-5)


def test_two_rigs_follow_two_senders_on_one_port(rig, scene):
    scene.frame_set(200)
    followers, port = [], 0
    for name in ("A", "B"):
        followers.append(runner(name))
        followers[-1].animation_data.action, followers[-1].truetake.live.pose_port = None, port
        followers[-1].location.x = 3
        ops.follow_pose()
        port = live.session_of(followers[-1], "follow").inbox.address.port
    senders = [rig, runner("Other")]
    senders[1].rotation_euler.z = 1
    for each in senders:
        bpy.context.view_layer.objects.active, each.truetake.live.targets = each, str(port)
        ops.send_pose()
    scene.frame_set(200)
    live.tick()
    live.tick()
    for follower, sender in zip(followers, senders, strict=True):
        assert np.allclose(seen(follower), seen(sender), atol=1e-3)
