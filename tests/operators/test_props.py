import json

import bpy
import numpy as np
import pytest
from mathutils import Vector

from truetake.cli.main import main
from truetake.core.demo.props import true_turns
from truetake.scene.drive.props import markers_of

OPS = bpy.ops.truetake


@pytest.fixture(scope="module")
def example(extension, tmp_path_factory):
    folder = tmp_path_factory.mktemp("props")
    assert main(["demo", "--example", "props", "-o", str(folder)]) == 0
    return folder


@pytest.fixture
def rig(example):
    bpy.ops.wm.open_mainfile(filepath=str(example / "props.blend"))
    return bpy.data.objects["Synthetic operator"]


def largest_miss_m(rig, main_side="Right", frames=range(330, 1080, 7), unit_m=1.0):
    """Between each fist and its grip, as Blender evaluates them."""
    misses_m, markers = [], markers_of(rig.truetake.drive.prop)
    for frame in frames:
        bpy.context.scene.frame_set(frame, subframe=0.5)
        for side, sign in (("Left", 1), ("Right", -1)):
            hand, grip = rig.pose.bones[f"{side}Hand"], markers["main_grip" if side == main_side else "support_grip"]
            fist = hand.bone.head_local + (0.11 * Vector((sign, 0, -1)) + 0.033 * Vector((-sign, 0, -1))) / 2**0.5
            fist = rig.matrix_world @ hand.matrix @ hand.bone.matrix_local.inverted() @ fist
            misses_m.append((fist - grip.matrix_world.translation).length * unit_m)
    return max(misses_m)


def test_blender_has_both_hands_on_their_grips_and_the_camera_at_the_sight(rig):
    assert largest_miss_m(rig) < 0.001
    bpy.context.scene.frame_set(541)
    view, sight = rig.truetake.drive.view.matrix_world, markers_of(rig.truetake.drive.prop)["sight"].matrix_world
    assert (view.translation - sight.translation).length < 1e-4
    assert -np.array(view)[:3, 2] == pytest.approx(-true_turns()["prop"][540][:, 1], abs=2e-3)
    assert view[2][1] > 0.99


def test_driving_again_replaces_the_keys_and_heeds_moved_empties_and_the_other_hand(rig):
    drive, objects = rig.truetake.drive, len(bpy.data.objects)
    markers_of(drive.prop)["support_grip"].location += Vector((0.03, 0.04, 0.02))
    drive.hand = "left"
    assert OPS.drive() == {"FINISHED"}
    assert len(bpy.data.objects) == objects
    assert [each.name for each in bpy.data.actions if each.name.startswith("Prop")] == ["Prop driven"]
    assert largest_miss_m(rig, "Left") < 0.001
    drive.use_prop = False
    OPS.drive()
    assert not [each for each in bpy.data.actions if each.name.startswith("Prop")]


def test_an_artists_scaled_prop_on_a_rig_in_centimetres_that_faces_elsewhere(rig):
    drive = rig.truetake.drive
    drive.prop = bpy.data.objects.new("Drill", None)
    bpy.context.collection.objects.link(drive.prop)
    drive.prop.scale, drive.prop.rotation_mode = (2, 3, 0.5), "ZXY"
    rig.scale, rig.rotation_euler.z, rig.truetake.unit = (100, 100, 100), 2.0, "cm"
    bpy.context.view_layer.update()
    OPS.add_prop()
    for empty in markers_of(drive.prop).values():  # as if it had been modelled along another axis
        x, y, z = empty.location
        empty.location, empty.rotation_euler.z = (5 - y, x, z), np.pi / 2
    OPS.drive()
    assert largest_miss_m(rig, unit_m=0.01) < 0.001


def test_keys_win_over_the_log_and_edited_aim_poses_are_used(rig, example):
    drive, scene = rig.truetake.drive, bpy.context.scene
    scene.frame_set(400)
    before = rig.pose.bones["Chest"].matrix.copy()
    OPS.add_aim_poses()
    OPS.drive()
    scene.frame_set(400)
    assert np.array(rig.pose.bones["Chest"].matrix) == pytest.approx(np.array(before), abs=1e-4)
    OPS.add_controls()
    for frame, value in ((600, 0.0), (601, 0.4)):
        drive.controls["pressure"] = value
        drive.controls.keyframe_insert('["pressure"]', frame=frame)
    OPS.remove_prop_log(which="prop_samples")
    OPS.add_prop_log(filepath=str(example / "synthetic-logs/prop.csv"))
    OPS.add_control_log(filepath=str(example / "synthetic-logs/controls.csv"))
    OPS.drive()
    assert "braced for 8.0 s, and aimed for 0.0 s" in drive.verdict


@pytest.mark.parametrize(
    ("spoil", "complaint"),
    [
        (lambda rig, drive: setattr(drive, "aim_poses", rig.animation_data.action), "exactly nine"),
        (lambda rig, drive: setattr(drive.prop, "parent", rig), "clear its parent"),
        (lambda _rig, drive: setattr(drive, "aiming_at", 0.1), "above Braced At"),
        (lambda _rig, drive: setattr(drive, "full_pressure", 0.1), "Full Pressure"),
    ],
)
def test_bad_input_leaves_the_scene_as_it_was(rig, spoil, complaint):
    spoil(rig, rig.truetake.drive)
    before = (set(bpy.data.actions), set(bpy.data.objects), rig.animation_data.action)
    with pytest.raises(RuntimeError, match=complaint):
        OPS.drive()
    assert before == (set(bpy.data.actions), set(bpy.data.objects), rig.animation_data.action)


def test_the_button_makes_the_example_in_a_scene_of_its_own(scene):
    assert OPS.prop_demo() == {"FINISHED"}
    assert not scene.objects
    assert "Prop" in bpy.data.scenes["TrueTake Props"].objects


def test_the_flags_drive_a_bare_rig_from_the_examples_logs(example, files, tmp_path, capfd):
    logs, report = example / "synthetic-logs", tmp_path / "report.json"
    call = ["drive", str(files / "take.bvh"), "--calibrate-at", "0.5", "-o", str(tmp_path / "out.blend")]
    call += [f"--imu={each.stem}={each}" for each in logs.iterdir() if each.stem not in ("prop", "controls")]
    call += ["--prop-imu", str(logs / "prop.csv"), "--controls", str(logs / "controls.csv"), "--heading", "compass"]
    assert main([*call, "--hand", "left", "--report", str(report)]) == 0
    found = json.loads(report.read_text("utf-8"))
    assert found["prop"]["braced_s"] == pytest.approx(13.7, abs=0.1)
    assert found["prop"]["largest_miss_m"] < 0.001
    assert found["travelled_m"] > 2
    assert main([*call, "--walk-left", "Strafe"]) == 1
    assert "no action 'Strafe'" in capfd.readouterr().err
    assert main([*call, "--sway", "2"]) == 2


def test_the_flags_name_the_prop_and_the_aim_poses_of_a_saved_rig(rig, tmp_path):
    OPS.add_aim_poses()
    drive, paths = rig.truetake.drive, [str(tmp_path / name) for name in ("rig.blend", "out.blend")]
    drive.aim_poses.name, drive.aim_poses.use_fake_user, drive.prop.name = "Mine", True, "Bow"
    drive.aim_poses = drive.prop = None
    bpy.ops.wm.save_as_mainfile(filepath=paths[0])
    assert main(["drive", paths[0], "--prop-object", "Bow", "--aim-poses", "Mine", "-o", paths[1]]) == 0
    drive = bpy.data.objects["Synthetic operator"].truetake.drive
    assert (drive.prop.name, drive.aim_poses.name) == ("Bow", "Mine")


def test_removing_a_sensor_takes_its_samples_along(rig):
    drive = rig.truetake.drive
    (first, *others), drive.sensor_index = [each.samples.name for each in drive.sensors], 0
    OPS.remove_orientation_log()
    assert ([each.samples.name for each in drive.sensors], first in bpy.data.meshes) == (others, False)
