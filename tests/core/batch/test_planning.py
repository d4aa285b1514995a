import os

import pytest

from truetake.core.batch import records
from truetake.core.batch.index import index_page
from truetake.core.batch.planning import plan_of
from truetake.core.batch.records import DOUBTFUL, FAILED, GOOD, Record, fingerprint
from truetake.core.errors import TrueTakeError


def planned(folder, names, job=None, output="out", **overrides):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text("x")
    if job is not None:
        (folder / "job.toml").write_text(job, encoding="utf-8")
    return plan_of(folder if job is None else folder / "job.toml", folder / output, overrides)


def pairs(plan):
    return {task.name: {part: log.name for part, log in task.logs} for task in plan.tasks}


@pytest.mark.parametrize(
    ("file", "part", "log"),
    [
        ("jump.pelvis.csv", "pelvis", "jump.pelvis.csv"),
        ("jump_foot.L.csv", "foot.L", "jump_foot.L.csv"),
        ("JUMP - RightShank.zip", "shin.R", "JUMP - RightShank.zip"),
        ("jump/tibia_l_imu.txt", "shin.L", "tibia_l_imu.txt"),
        ("jump/jump_upper_arm.R.csv", "upper_arm.R", "jump_upper_arm.R.csv"),
        ("jump/waist/Accelerometer.csv", "pelvis", "waist"),
        ("jump.head/Accelerometer.csv", "head", "jump.head"),
    ],
)
def test_a_log_is_named_after_its_take_and_part(tmp_path, file, part, log):
    plan = planned(tmp_path, ["jump.bvh", file])
    assert (pairs(plan), plan.unmatched) == ({"jump": {part: log}}, ())


def test_a_log_never_goes_to_a_take_whose_name_only_begins_alike(tmp_path):
    logs = ["jump_2_pelvis.csv", "jump_3_pelvis.csv", "jumping.pelvis.csv", "jump.foot.csv", "._jump.head.csv"]
    plan = planned(tmp_path, ["jump.bvh", "jump_2.bvh", *logs])
    assert pairs(plan) == {"jump": {}, "jump_2": {"pelvis": "jump_2_pelvis.csv"}}
    assert {log.name for log in plan.unmatched} == set(logs[1:4])


def test_rival_logs_are_one_takes_problem_and_namesakes_keep_their_suffix(tmp_path):
    plan = planned(tmp_path, ["a.bvh", "a.fbx", "b.bvh", "b.hips.csv", "b.pelvis.csv"])
    assert [(task.name, "both on pelvis" in task.problem) for task in plan.tasks] == [
        ("a.bvh", False),
        ("a.fbx", False),
        ("b", True),
    ]


def test_a_take_overrides_the_defaults_and_flags_override_both(tmp_path):
    job = """folder = "day"
    strength = 2
    steps = ["feet"]
    parts.foot.L = "LFoot"
    sensors = [{on = "pelvis", lever_m = [0, 0.1, 0]}, {on = "head", lever_m = [0, 0, 0.1]}]
    takes = [
        {file = "day/a.bvh", strength = 1, format = "fbx", parts.foot.R = "RF", sensors = [{on="pelvis", offset_s=2}]},
        {file = "day/b.bvh", name = "second", sensors = [{on = "Spine", log = "day/odd.csv#3"}]},
        {file = "day/c.bvh", skip = true},
    ]"""
    names = ["a.bvh", "b.bvh", "c.bvh", "d.bvh", "a.pelvis.csv", "b.pelvis.csv", "odd.csv"]
    plan = planned(tmp_path, [f"day/{name}" for name in names], job, steps=("hinges",))
    a, d, _ = plan.tasks
    assert pairs(plan) == {"a": {"pelvis": "a.pelvis.csv"}, "d": {}, "second": {"Spine": "odd.csv#3"}}
    assert (a.config["strength"], a.suffix, a.config["steps"]) == (1, ".fbx", ("hinges",))
    assert (d.config["strength"], d.suffix, plan.unmatched) == (2, ".blend", ())
    assert a.config["parts"] == {"foot.L": "LFoot", "foot.R": "RF"}
    assert a.config["sensors"][0].keys() == {"on", "log", "lever_m", "offset_s"}


@pytest.mark.parametrize(
    ("job", "said"),
    [
        ("strenght = 1", "did you mean 'strength'"),
        ("foldr = '.'", "did you mean 'folder'"),
        ("[[takes]]\nfile = 'a.bvh'\nmethd = 'spline'", "take 'a.bvh'.*did you mean 'method'"),
        ("[[takes]]\nfile = 'a.bvh'\n[[takes.sensors]]\non = 'head'\nlgo = 'x'", "'lgo' is not known"),
        ("[[takes]]\nstrength = 1", "file is missing"),
        ("[[takes]]\nfile = 'a.bvh'\nname = '../a'", "plain file name"),
        ("takes = [{file = 'a.bvh', name = 'A'}, {file = 'b.bvh', name = 'a'}]", "its own `name`"),
        ("format = 'blnd'", "did you mean 'blend'"),
        ("folder = 'absent'", "cannot be read"),
    ],
)
def test_a_wrong_job_file_says_what_to_change(tmp_path, job, said):
    with pytest.raises(TrueTakeError, match=said):
        planned(tmp_path, ["a.bvh"], job)


def test_no_input_is_ever_an_output(tmp_path):
    with pytest.raises(TrueTakeError, match="never overwritten"):
        planned(tmp_path, ["a.bvh"], output=".")
    with pytest.raises(TrueTakeError, match="never overwritten"):
        planned(tmp_path, ["out/a.blend"], "takes = [{file = 'a.bvh'}, {file = 'out/a.blend', name = 'b'}]")


def test_the_fingerprint_follows_contents_settings_and_version_but_not_dates(tmp_path, monkeypatch):
    def mark(**overrides):
        return fingerprint(planned(tmp_path, [], **overrides).tasks[0])

    planned(tmp_path, ["a.bvh", "a/pelvis/acc.csv"])
    marks = [mark(), mark(strength=2), mark(format="fbx")]
    os.utime(tmp_path / "a.bvh", (0, 0))
    assert mark(timeout_s=5) == marks[0]
    for name in ("a.bvh", "a/pelvis/acc.csv", "a/pelvis/gyro.csv", "a/pelvis/truetake-layout.toml"):
        (tmp_path / name).write_text("y")
        marks.append(mark())
    monkeypatch.setattr(records, "VERSION", "99")
    assert len({*marks, mark()}) == len(marks) + 1


def test_the_index_puts_trouble_first_and_keeps_names_as_text(tmp_path):
    plan = planned(tmp_path, ["a&b #1.bvh", "doubt.bvh", "fail.bvh"])
    outcomes = {"a&b #1": Record(GOOD), "doubt": Record(DOUBTFUL, "", ["<i>"]), "fail": Record(FAILED, "<script>")}
    page = index_page(plan, outcomes)
    assert page.index("&lt;script&gt;") < page.index("&lt;i&gt;") < page.index('"reports/a%26b%20%231.html">a&amp;b #1')
    assert "fail.html" not in page
