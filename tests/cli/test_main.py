import json
import subprocess
import sys
from functools import partial

import bpy
import pytest
from in_blender import keys_of

from truetake.cli import correct
from truetake.cli.main import main
from truetake.core import executor
from truetake.core.executor import all_cores
from truetake.scene.animation.actions import Clip


def run(*arguments):
    """As its own process, which must also end."""
    command = [sys.executable, "-P", "-m", "truetake", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, check=False)


def test_the_demo_says_that_it_is_synthetic_and_plays_without_the_extension(tmp_path):
    done = run("demo", "-o", tmp_path / "new")
    report = json.loads((tmp_path / "new" / "report.json").read_text("utf-8"))
    assert (done.returncode, done.stderr, done.stdout.splitlines()[-1][:5]) == (0, "", "Wrote")
    assert "Synthetic" in (tmp_path / "new" / "report.html").read_text("utf-8")
    assert report["summary"]["median_error_left"] < 0.2
    script = "import bpy, sys; bpy.ops.wm.open_mainfile(filepath=sys.argv[1]); print(*bpy.data.actions.keys(), sep=';')"
    opened = subprocess.run(
        [sys.executable, "-c", script, tmp_path / "new" / "demo.blend"],
        capture_output=True,
        text=True,
        timeout=120,
        check=True,
    )
    assert "Synthetic runner;Synthetic runner corrected" in opened.stdout
    assert json.loads(run("inspect", tmp_path / "new" / "demo.blend", "--json").stdout)["fps"] == 60


def test_the_command_ends_quietly_after_a_gltf_export(files, tmp_path):
    done = run("correct", files / "take.bvh", "--export-rate", 5, "-o", tmp_path / "out.glb")
    assert (done.returncode, done.stderr) == (0, "")


def test_a_configured_up_axis_wins_over_the_take_that_was_read_ahead(extension, files, tmp_path):
    (tmp_path / "z.toml").write_text('up = "z"')
    heads = []
    for flags in (["--config", tmp_path / "z.toml"], ["--up", "z"], []):
        arguments = ["correct", files / "take.bvh", "--steps", "hinges", *flags, "-o", tmp_path / "out.blend"]
        assert main(list(map(str, arguments))) == 0
        heads.append([bone.head_local[:] for bone in bpy.context.object.data.bones])
    assert heads[0] == heads[1] != heads[2]


def test_inspect_prints_only_json(files, capsys):
    main(["inspect", str(files / "take.bvh"), "--json"])
    take = json.loads(capsys.readouterr().out)
    main(["inspect", str(files), "--json"])
    sensors = json.loads(capsys.readouterr().out)["sensors"]
    assert (take["kind"], take["fps"], take["duration_s"], take["parts"]["shin.L"]) == ("take", 60, 8, "LeftLeg")
    assert [(each["name"], each["rate_hz"], each["has_gravity"]) for each in sensors] == [
        (name, 400, True) for name in ("foot.L", "foot.R", "pelvis")
    ]


def test_a_config_sets_what_the_sidebar_can_and_flags_win(extension, files, tmp_path):
    (tmp_path / "job.toml").write_text(
        f"strength = 2\nafter_ms = 200\n[parts]\nchest = 'Spine'\n"
        f"[[sensors]]\non = 'pelvis'\nlog = '{files / 'pelvis.csv'}'\n"
        "lever_m = [0, 0.1, 0]\n[[impacts]]\nat_s = 7.5\nweight = 0.5\n",
        encoding="utf-8",
    )
    outputs = ["--report", str(tmp_path / "r.json"), "-o", str(tmp_path / "out.blend")]
    assert (
        main(
            ["correct", str(files / "take.bvh"), "--config", str(tmp_path / "job.toml"), "--strength", "0.5", *outputs]
        )
        == 0
    )
    report = json.loads((tmp_path / "r.json").read_text("utf-8"))
    assert (report["settings"]["strength"], report["settings"]["after_ms"], report["take"]["parts"]["chest"]) == (
        0.5,
        200,
        "Spine",
    )
    assert (report["sensors"][0]["lever_m"], report["impacts"][-1]["weight"]) == ([0, 0.1, 0], 0.5)


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        ("absent.bvh --imu pelvis=pelvis.csv", 1, "absent.bvh does not exist"),
        ("take.bvh --imu pelvis=absent.csv", 1, "absent.csv does not exist"),
        ("take.bvh --imu pelvs=pelvis.csv", 1, "did you mean 'pelvis'"),
        ("take.bvh --imu foot.R=foot.L.csv", 1, "moves like foot.L"),
        ("take.bvh --imu pelvis=pelvis.csv --threshold 900 --steps impacts", 1, "No impact"),
        ("take.bvh --imu pelvis=pelvis.csv --report take.bvh/r.json", 1, "cannot be written"),
        ("pelvis.csv", 1, "not a take"),
        ("take.bvh --imu pelvis.csv", 2, "PART=LOG"),
        ("take.bvh --threshold nan", 2, "from 1 to 2000"),
        ("take.bvh --unit feet", 2, "no unit"),
        ("take.bvh --steps impact", 2, "did you mean 'impacts'"),
    ],
)
def test_a_failure_is_one_sentence_and_keeps_the_old_output(
    extension, files, tmp_path, monkeypatch, capsys, arguments, status, cause
):
    monkeypatch.chdir(files)
    (tmp_path / "out.blend").write_text("yesterday's")
    assert main(["correct", *arguments.split(), "-o", str(tmp_path / "out.blend")]) == status
    lines = capsys.readouterr().err.splitlines()
    assert cause in lines[-1]
    assert status == 2 or len(lines) == 1
    assert [(each.name, each.read_text("utf-8")) for each in tmp_path.iterdir()] == [("out.blend", "yesterday's")]


def test_an_input_is_never_overwritten(tmp_path, capsys):
    (tmp_path / "take.blend").write_text("precious")
    assert main(["correct", str(tmp_path / "take.blend"), "-o", str(tmp_path / "." / "take.blend")]) == 1
    assert "never overwritten" in capsys.readouterr().err


def test_a_reader_that_stops_early_gets_no_traceback(files):
    command = [sys.executable, "-c", "from truetake.cli.main import program; program()", "inspect", files / "take.bvh"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.stderr.read() == b""


@pytest.mark.skipif(not all_cores().may_fork, reason="needs forks")
def test_sharing_the_work_with_forks_changes_no_key(extension, files, monkeypatch, tmp_path):
    monkeypatch.setattr(executor, "_SHORT_FRAMES", 0)
    logs, outcomes = [f"--imu={part}={files / part}.csv" for part in ("pelvis", "foot.L")], []
    for workers in (1, 2):
        monkeypatch.setattr(correct, "all_cores", partial(executor.Executor, workers, may_fork=True))
        written = ["--report", tmp_path / "report.json", "-o", tmp_path / "out.blend"]
        assert main(list(map(str, ["correct", files / "take.bvh", "--unit", "cm", *logs, *written]))) == 0
        assert [each.type for each in bpy.data.objects].count("ARMATURE") == 1
        keys = {each.name: keys_of(Clip(each)) for each in bpy.data.actions}
        outcomes.append((keys, (tmp_path / "report.json").read_text("utf-8")))
    assert all(outcomes[0][0].values())
    assert outcomes[0] == outcomes[1]
