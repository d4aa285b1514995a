"""Takes in, and takes and traces out, each read back."""

import csv
import json
from dataclasses import replace

import bpy
import numpy as np
import pytest
import synthetic
from in_blender import evaluated, keys_of, runner, snapshot

from truetake.cli.main import main
from truetake.core.demo.choreography import SECOND_LANDING_S
from truetake.core.formats.bvh import read_bvh
from truetake.core.motion.rotations import IDENTITY
from truetake.core.motion.skeleton import Skeleton
from truetake.scene.animation.actions import assigned_clip
from truetake.scene.exchange.files import empty_scene, load_take, save_copy
from truetake.scene.take.reading import scene_fps


def correct(take, files, out, *options, part="pelvis"):
    report = out.with_name("report.json")
    arguments = [
        take,
        f"--imu={part}={files / 'pelvis.csv'}",
        "--steps",
        "impacts",
        *options,
        "--report",
        report,
        "-o",
        out,
    ]
    assert main(["correct", *map(str, arguments)]) == 0
    return json.loads(report.read_text("utf-8"))


@pytest.mark.parametrize("suffix", [".bvh", ".fbx", ".glb", ".gltf"])
def test_an_export_keeps_the_impacts_the_names_and_the_size(extension, files, tmp_path, suffix):
    correct(files / "take.bvh", files, tmp_path / f"out{suffix}")
    armature = load_take(tmp_path / f"out{suffix}")
    frames = round(SECOND_LANDING_S * 240) + np.arange(-8, 20)
    hips_m = evaluated(armature, "Hips", 1 + frames)[:, :3, 3]
    real, smoothed = (
        synthetic.acceleration(each, 0, frames[1:-1] / 240, 1 / 240) for each in (synthetic.truth(), synthetic.take())
    )
    assert (scene_fps(bpy.context.scene), bpy.context.scene.frame_end) == (240, 1921)
    assert set(armature.data.bones.keys()) == set(synthetic.take().skeleton.names)
    assert np.linalg.norm(np.diff(hips_m, 2, axis=0) * 240**2 - real) < 0.3 * np.linalg.norm(smoothed - real)
    assert np.allclose(
        evaluated(armature, "LeftHand", [1])[0, :3, 3],
        synthetic.track(synthetic.take(), "hand.L").positions_m[0],
        atol=1e-3,
    )
    assert sorted(each.name for each in tmp_path.iterdir()) == [f"out{suffix}", "report.json"]


def test_a_bvh_keeps_its_unit_and_a_low_rate_is_warned_of(extension, files, tmp_path):
    report = correct(files / "take.bvh", files, tmp_path / "out.bvh", "--export-rate", "30")
    out, source = read_bvh(tmp_path / "out.bvh"), read_bvh(files / "take.bvh")
    assert (out.rate_hz, len(out.quats)) == (30, 241)
    assert np.allclose(np.sort(out.skeleton.heads_m, axis=0), np.sort(source.skeleton.heads_m, axis=0), atol=1e-3)
    assert 30 < int(report["notes"][-1].split("about ")[1].split("%")[0]) < 90


def test_exporting_from_the_sidebar_leaves_the_scene_as_it_was(scene, tmp_path):
    armature = runner(scene)
    armature.truetake.sensors[0].name = "=1+1"
    bpy.ops.truetake.correct()
    before = snapshot(armature)
    bpy.ops.truetake.export_take(filepath=str(tmp_path / "a.fbx"), rate_hz=24)
    bpy.ops.truetake.export_traces(filepath=str(tmp_path / "a.csv"))
    assert snapshot(armature) == before
    rows = [row for row in csv.DictReader((tmp_path / "a.csv").open(encoding="utf-8-sig")) if row["sensor"] == "'=1+1"]
    measured, source, result = (
        np.array([float(row[f"{which} acc_z (m/s^2)"]) for row in rows]) for which in ("measured", "source", "result")
    )
    assert np.linalg.norm(result - measured) < 0.4 * np.linalg.norm(source - measured)


def test_a_reference_pose_is_kept_and_counts_for_nothing(extension, files, tmp_path):
    take = synthetic.take()
    posed = replace(
        take,
        quats=np.concatenate([np.tile(IDENTITY, (1, take.quats.shape[1], 1)), take.quats]),
        offsets_m=np.concatenate(
            [take.skeleton.rest_offsets_m()[None] + [[[5, 0, 0]]] * (np.arange(19) == 0)[:, None], take.offsets_m]
        ),
    )
    plain = correct(files / "take.bvh", files, tmp_path / "plain.blend")
    report = correct(synthetic.write_bvh(posed, tmp_path / "posed.bvh"), files, tmp_path / "posed.blend")
    assert (report["summary"], report["impacts"][0]["frame"]) == (
        plain["summary"],
        pytest.approx(plain["impacts"][0]["frame"] + 1),
    )
    assert "reference pose" in report["notes"][-1]
    hips_m = evaluated(load_take(tmp_path / "posed.blend"), "Hips", [1, 2, 2.5])[:, :3, 3]
    assert np.allclose(hips_m, [[5, 0, 0.99], take.offsets_m[0, 0], take.offsets_m[0, 0]], atol=1e-3)


@pytest.mark.parametrize(("unit_m", "has_limbs"), [(0.065, True), (0.001, False)])
def test_the_sensors_measure_a_unit_that_the_figure_cannot(extension, files, tmp_path, unit_m, has_limbs):
    take = synthetic.take()
    if not has_limbs:
        bone = Skeleton(("Hips",), (-1,), take.skeleton.heads_m[:1], take.skeleton.tips_m[:1])
        take = replace(take, skeleton=bone, quats=take.quats[:, :1], offsets_m=take.offsets_m[:, :1])
    report = correct(synthetic.write_bvh(take, tmp_path / "odd.bvh", unit_m), files, tmp_path / "out.blend")
    assert "measured by the sensors" in report["take"]["unit"]
    assert load_take(tmp_path / "out.blend").truetake.file_unit_m == pytest.approx(unit_m, rel=0.05)


def test_the_sidebar_measures_the_unit_by_the_sensors(scene):
    stored = runner(scene).truetake
    stored.unit = "cm"
    bpy.ops.truetake.measure_unit()
    assert (stored.unit, stored.custom_unit_m) == ("CUSTOM", 1)


def test_a_bvh_with_z_up_and_a_log_with_no_times(extension, files, tmp_path):
    rows = [row.partition(",")[2] for row in (files / "pelvis.csv").read_text("utf-8").splitlines()]
    (tmp_path / "pelvis.csv").write_text("\n".join(rows))
    assert correct(files / "take.bvh", tmp_path, tmp_path / "out.blend", "--rate", "400")["sensors"][0]["match"] > 0.99
    y_up, z_up = (read_bvh(files / "take.bvh", up).skeleton.heads_m for up in "yz")
    assert np.allclose(z_up[:, 1], y_up[:, 2])


@pytest.mark.parametrize("suffix", [".glb", ".fbx", ".blend"])
def test_a_file_with_several_takes_lets_the_user_choose(scene, tmp_path, capsys, suffix):
    armature, path = runner(scene, (), steps=("hinges",)), tmp_path / f"two{suffix}"
    other = assigned_clip(armature).copy("Jump")
    other.action.use_fake_user = True
    for curve in other.curves:
        while len(curve.keyframe_points) > 241:
            curve.keyframe_points.remove(curve.keyframe_points[-1], fast=True)
    {".glb": bpy.ops.export_scene.gltf, ".fbx": bpy.ops.export_scene.fbx, ".blend": lambda filepath: save_copy(path)}[
        suffix
    ](filepath=str(path))
    if suffix != ".blend":
        assert main(["correct", str(path), "-o", str(tmp_path / "out.blend")]) == 1
        assert "2 takes, so give --take" in capsys.readouterr().err
    assert (
        main(
            [
                "correct",
                str(path),
                "--take",
                "Jump",
                "--report",
                str(tmp_path / "r.json"),
                "-o",
                str(tmp_path / "out.blend"),
            ]
        )
        == 0
    )
    assert json.loads((tmp_path / "r.json").read_text("utf-8"))["take"]["duration_s"] == pytest.approx(4)
    empty_scene()
    bpy.ops.truetake.import_take(filepath=str(path))
    stored, durations_s = bpy.context.object.truetake, []
    for each in stored.takes:
        bpy.ops.truetake.choose_take(name=each.action.name)
        durations_s.append(round(stored.duration_s, 3))
    assert (sorted(durations_s), len(bpy.data.scenes), scene_fps(bpy.context.scene)) == ([4, 8], 1, 60)


def test_columns_are_mapped_alike_in_the_sidebar_and_the_config(scene, files, tmp_path):
    rows = (files / "pelvis.csv").read_text("utf-8").splitlines()
    (tmp_path / "pelvis.csv").write_text("\n".join(["when,a,b,c,d,e,f", *rows[1:]]))
    bpy.ops.truetake.import_take(filepath=str(files / "take.bvh"))
    columns = dict(zip(("acc_x", "acc_y", "acc_z", "gyro_x", "gyro_y", "gyro_z"), "abc567", strict=True))
    bpy.ops.truetake.map_columns(
        filepath=str(tmp_path / "pelvis.csv"), time="when", gyro_unit="rad/s", remember=False, **columns
    )
    bpy.ops.truetake.correct()
    clicked = keys_of(assigned_clip(bpy.context.object))
    (tmp_path / "job.toml").write_text(
        '[[sensors]]\non = "pelvis"\nlog = "pelvis.csv"\n'
        'layout = { time = "when", acc = ["a", "b", "c"], gyro = [5, 6, 7], gyro_unit = "rad/s" }\n'
    )
    assert (
        main(
            [
                "correct",
                str(files / "take.bvh"),
                "--config",
                str(tmp_path / "job.toml"),
                "-o",
                str(tmp_path / "o.blend"),
            ]
        )
        == 0
    )
    assert keys_of(assigned_clip(load_take(tmp_path / "o.blend"))) == clicked
