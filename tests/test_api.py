import json
import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
import synthetic

from truetake import api
from truetake.core.demo.choreography import SECOND_LANDING_S
from truetake.core.motion.posing import excerpt, followed_by
from truetake.core.motion.rotations import IDENTITY


def without_blender(tmp_path, *arguments):
    (tmp_path / "bpy.py").write_text("raise SystemExit('Blender was imported')")
    command = [sys.executable, "-P", "-m", "truetake", *map(str, arguments)]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path), *sys.path])}
    done = subprocess.run(command, capture_output=True, encoding="utf-8", env=environment, timeout=120, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_bvh_is_corrected_inspected_and_batched_without_blender(files, tmp_path):
    outputs = [f"--report={tmp_path}/r.html", f"--traces={tmp_path}/t.csv", f"--save-config={tmp_path}/c.toml"]
    without_blender(
        tmp_path, "correct", files / "take.bvh", f"--imu=pelvis={files}/pelvis.csv", *outputs, "-o", tmp_path / "a.bvh"
    )
    assert json.loads(without_blender(tmp_path, "inspect", tmp_path / "a.bvh", "--json"))["fps"] == 240
    assert 'id="impact-0"' in (tmp_path / "r.html").read_text("utf-8")
    without_blender(tmp_path, "batch", files, "--format=bvh", "-o", tmp_path / "out")
    assert (tmp_path / "out" / "take.bvh").exists()
    assert (tmp_path / "out" / "reports" / "take.html").exists()
    times_s = SECOND_LANDING_S + np.arange(-0.03, 0.08, 1 / 240)
    written = api.load(tmp_path / "a.bvh")
    real, smoothed = (synthetic.acceleration(each, 0, times_s) for each in (synthetic.truth(), synthetic.take()))
    restored = synthetic.acceleration(written.motion, written.parts["pelvis"], times_s)
    assert np.linalg.norm(restored - real) < 0.4 * np.linalg.norm(smoothed - real)


def test_logs_may_be_arrays_and_more_cores_change_nothing(files):
    take, log = api.load(files / "take.bvh"), synthetic.worn("pelvis").sensor.log
    results = [
        api.correct(take, {"pelvis": log}, strength=1.5, executor=each) for each in (api.Executor(), api.all_cores())
    ]
    assert results[0].report == results[1].report
    assert results[0].report["settings"]["strength"] == 1.5
    assert np.array_equal(*(each.motion.resampled(240).offsets_m for each in results))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda take: api.correct(take, strenght=2), "did you mean 'strength'"),
        (lambda take: api.correct(take, strength=9), "from 0 to 3"),
        (lambda take: api.correct(take, steps=["hinge"]), "did you mean 'hinges'"),
        (lambda take: api.load(take.path, up="x"), "use one of y, z"),
        (lambda take: api.save(api.correct(take, steps=["limits"]), take.path), "never overwritten"),
        (lambda take: api.save(api.correct(take, steps=["limits"]), "out.txt"), "cannot be written"),
    ],
)
def test_a_wrong_call_names_its_cause(files, call, cause):
    with pytest.raises(api.TrueTakeError, match=cause):
        call(api.load(files / "take.bvh"))


def test_a_reference_pose_is_written_back_and_the_rest_keeps_its_time(files, tmp_path):
    take = synthetic.take()
    pose = replace(excerpt(take, slice(1)), quats=np.tile(IDENTITY, (1, take.quats.shape[1], 1)))
    posed = api.load(synthetic.write_bvh(followed_by(pose, excerpt(take, slice(120, None))), tmp_path / "posed.bvh"))
    api.save(api.correct(posed, steps=["limits"]), tmp_path / "out.bvh")
    back = api.load(tmp_path / "out.bvh")
    assert np.allclose(back.reference_pose.quats, posed.reference_pose.quats, atol=1e-6)
    assert np.allclose(back.motion.offsets_m, posed.motion.offsets_m, atol=1e-5)


def test_two_takes_that_came_through_blender_are_each_saved_with_their_own_rig(extension, files, tmp_path):
    for name, unit in (("small", 0.008), ("large", 0.012)):
        api.save(api.correct(api.load(files / "take.bvh", unit=unit), steps=["limits"]), tmp_path / f"{name}.blend")
    results = [api.correct(api.load(tmp_path / f"{name}.blend"), steps=["hinges"]) for name in ("small", "large")]
    for result in results:
        api.save(result, tmp_path / "again.blend")
        assert np.allclose(api.load(tmp_path / "again.blend").motion.skeleton.heads_m, result.motion.skeleton.heads_m)


def test_a_take_may_be_edited_between_calls(files):
    fresh, used = api.load(files / "take.bvh"), api.load(files / "take.bvh")
    api.check(used), api.correct(used, steps=["hinges"])
    for take in (fresh, used):
        take.motion.offsets_m[:, take.parts["pelvis"], 0] += 0.15 * take.motion.times_s
    wanted, got = (api.correct(each, steps=["feet"]).motion for each in (fresh, used))
    np.testing.assert_array_equal(got.offsets_m, wanted.offsets_m)
    assert got.world_at_frames([1])[1].positions_m.flags.writeable


def test_the_file_that_cannot_be_written_is_the_one_that_is_named(files, tmp_path, monkeypatch):
    def fail(*_, **__):
        raise OSError(28, "No space left on device")

    result = api.correct(api.load(files / "take.bvh"), steps=["hinges"])
    monkeypatch.setattr(np, "savetxt", fail)
    with pytest.raises(api.TrueTakeError, match=r"out\.bvh cannot be written"):
        api.save(result, tmp_path / "out.bvh", config=tmp_path / "c.toml")
    assert not list(tmp_path.iterdir())
