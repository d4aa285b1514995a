import json
import shutil
import tomllib

import bpy

from truetake.cli.main import main
from truetake.operators.batch import STATE


def test_exported_settings_run_on_other_takes_without_this_takes_decisions(scene, files, tmp_path):
    (tmp_path / "one.toml").write_text(
        "strength = 1.5\nhinges.frames = [5, 90]\nimpacts = [{at_s = 7.5, weight = 0.5}]\n"
        "sensors = [{on = 'pelvis', drift_ppm = 0, lever_m = [0, 0.1, 0]}]"
    )
    flags = ["--imu", f"pelvis={files / 'pelvis.csv'}", "--config", tmp_path / "one.toml", "-o", tmp_path / "one.blend"]
    assert main(["correct", *map(str, [files / "take.bvh", *flags])]) == 0
    (folder := tmp_path / "shoot").mkdir()
    bpy.ops.truetake.export_job(filepath=str(folder / "job.toml"))
    job = tomllib.loads((folder / "job.toml").read_text("utf-8"))
    assert job["sensors"] == [{"on": "pelvis", "lever_m": [0, 0.1, 0]}]
    assert not job.keys() & {"impacts", "hinges", "contacts", "joint_edits"}

    for source, name in (("take.bvh", "a.bvh"), ("pelvis.csv", "a.pelvis.csv"), ("take.bvh", "no logs.bvh")):
        shutil.copy(files / source, folder / name)
    assert bpy.ops.truetake.run_batch(filepath=str(folder / "job.toml")) == {"FINISHED"}
    report = json.loads((folder / "corrected" / "reports" / "a.json").read_text("utf-8"))
    assert (report["settings"]["strength"], report["sensors"][0]["lever_m"]) == (1.5, [0, 0.1, 0])
    assert (STATE.has_failures, STATE.progress, STATE.index.is_file()) == (False, None, True)
