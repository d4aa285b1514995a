import json

import bpy
import numpy as np
import pytest
import synthetic
from in_blender import evaluated, snapshot

from truetake.cli.main import main
from truetake.core.motion.posing import excerpt
from truetake.core.motion.rotations import from_matrices
from truetake.scene.animation.actions import assigned_clip
from truetake.scene.exchange.files import empty_scene, save_copy

LEGS = ("pelvis", "thigh.L", "shin.L", "foot.L", "thigh.R", "shin.R", "foot.R")
TIMES_S = np.arange(0, 3, 0.01)


@pytest.fixture(scope="module")
def shoot(tmp_path_factory):
    """A still rig, and the synthetic runner's legs as logs of quaternions."""
    folder = tmp_path_factory.mktemp("drive")
    synthetic.write_bvh(excerpt(synthetic.truth(), slice(1)), folder / "rig.bvh")
    for part in LEGS:
        joint = synthetic.parts()[part]
        rows = np.c_[TIMES_S, from_matrices(synthetic.truth().world([joint], TIMES_S)[joint].rotations)]
        np.savetxt(folder / f"run_{part}.csv", rows, "%.6f", ",", header="time (s),qw,qx,qy,qz", comments="")
    return folder


def flags(shoot, output):
    return [*(f"--imu={part}={shoot / f'run_{part}.csv'}" for part in LEGS), "--pose=rig", "-o", str(output)]


def stride_m(armature):
    frames = 1 + TIMES_S[::10] * bpy.context.scene.render.fps
    return evaluated(armature, "LeftFoot", frames)[:, :3, 3] - evaluated(armature, "Hips", frames)[:, :3, 3]


def true_stride_m():
    world = synthetic.truth().world([foot := synthetic.parts()["foot.L"]], TIMES_S[::10])
    return world[foot].positions_m - world[0].positions_m


def test_the_command_makes_a_take_that_can_be_corrected(scene, shoot, tmp_path):
    more = ["--calibrate-at=0.1", f"--report={tmp_path / 'r.json'}"]
    assert main(["drive", str(shoot / "rig.bvh"), *flags(shoot, tmp_path / "out.blend"), *more]) == 0
    assert (bpy.context.scene.render.fps, bpy.context.scene.frame_end) == (100, 300)
    assert stride_m(bpy.context.object) == pytest.approx(true_stride_m(), abs=0.02)
    assert json.loads((tmp_path / "r.json").read_text("utf-8"))["postures"][0]["posture"] == "standing"
    assert main(["correct", str(tmp_path / "out.blend"), "-o", str(tmp_path / "better.fbx")]) == 0


@pytest.mark.parametrize("suffix", [".blend", ".glb", ".fbx"])
def test_a_rig_needs_no_action(scene, shoot, tmp_path, suffix):
    bpy.ops.truetake.import_take(filepath=str(shoot / "rig.bvh"))
    bpy.data.actions.remove(assigned_clip(bpy.context.object).action)
    if suffix == ".blend":
        save_copy(tmp_path / "rig.blend")
    elif suffix == ".glb":
        bpy.ops.truetake.add_body()
        bpy.ops.export_scene.gltf(filepath=str(tmp_path / "rig.glb"))
    else:
        bpy.ops.export_scene.fbx(filepath=str(tmp_path / "rig.fbx"), bake_anim=False, add_leaf_bones=False)
    rig = str(tmp_path / f"rig{suffix}")
    assert main(["drive", rig, *flags(shoot, tmp_path / "out.blend"), "--calibrate-at=0.1", "--pose=n"]) == 0
    assert np.corrcoef(stride_m(bpy.context.object)[:, 1], true_stride_m()[:, 1])[0, 1] > 0.98


@pytest.mark.parametrize(
    ("wrong", "said"),
    [([], "--calibrate-at"), (["--calibrate-at=9"], "not at 9 s"), (["--calibrate-at=0", "--axes=unty"], "'unity'")],
)
def test_a_wrong_job_is_one_sentence(scene, shoot, tmp_path, capfd, wrong, said):
    assert main(["drive", str(shoot / "rig.bvh"), *flags(shoot, tmp_path / "out.blend"), *wrong]) == 1
    assert said in capfd.readouterr().err
    assert not list(tmp_path.iterdir())


def test_the_sidebar_places_logs_by_their_names_and_drives_again_from_the_same_pose(shoot, extension):
    empty_scene()
    bpy.ops.truetake.import_take(filepath=str(shoot / "rig.bvh"))
    armature, files = bpy.context.object, [{"name": f"run_{part}.csv"} for part in LEGS]
    bpy.ops.truetake.add_orientation_log(filepath=str(shoot / files[0]["name"]), files=files)
    stored = armature.truetake.drive
    assert [each.bone for each in stored.sensors][:3] == ["Hips", "LeftUpLeg", "LeftLeg"]
    stored.pose, stored.calibrate_at_s, before = "rig", 50, snapshot(armature)
    with pytest.raises(RuntimeError, match="still moment"):
        bpy.ops.truetake.drive()
    assert snapshot(armature) == before
    stored.calibrate_at_s = 0.1
    for _ in range(2):
        bpy.ops.truetake.drive()
        assert stride_m(armature) == pytest.approx(true_stride_m(), abs=0.02)
