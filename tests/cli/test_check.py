import json
import shutil

import pytest

from truetake.cli.main import main


def checked(capsys, *arguments):
    status = main(["check", *map(str, arguments), "--json"])
    return status, json.loads(capsys.readouterr().out)["takes"]


def test_a_folder_is_ranked_and_nothing_is_written(shoot, tmp_path, capsys):
    folder = shutil.copytree(shoot, tmp_path / "shoot")
    (folder / "broken.bvh").write_text("HIERARCHY")
    before = {each: each.read_bytes() for each in folder.iterdir()}
    status, takes = checked(capsys, folder)
    assert status == 0
    assert [(each["name"], each["verdict"]) for each in takes] == [
        ("broken", "unreadable"),
        ("gap", "needs an animator"),
        ("rough", "can be mended"),
        ("flip", "can be mended"),
        ("sound", "sound"),
    ]
    assert {each: each.read_bytes() for each in folder.iterdir()} == before
    assert main(["check", str(folder)]) == 0
    assert "needs an animator: 1, can be mended: 2, sound: 1" in capsys.readouterr().out


def test_a_finding_says_what_where_how_much_and_how_surely(shoot, capsys):
    flip = checked(capsys, shoot / "flip.bvh")[1][0]["findings"][0]
    assert (flip["kind"], flip["part"], flip["frames"], flip["unit"]) == ("flip", "forearm.L", [101, 102], "°")
    assert flip["size"] == pytest.approx(80, abs=3)
    assert flip["certainty"] > 0.9
    assert main(["check", str(shoot / "flip.bvh")]) == 0
    assert capsys.readouterr().out.splitlines()[2].split()[:6] == ["Flip", "Forearm", "L", "101", "to", "102"]


@pytest.mark.parametrize(
    ("name", "statuses"), [("sound", [0, 0, 0]), ("flip", [0, 3, 3]), ("gap", [3, 3, 3])], ids=["sound", "flip", "gap"]
)
def test_the_exit_status_is_a_gate(shoot, capsys, name, statuses):
    gates = ("animator", "fault", "doubt")
    assert [checked(capsys, shoot / f"{name}.bvh", "--fail-on", gate)[0] for gate in gates] == statuses


def test_what_cannot_be_judged_gets_no_all_clear(shoot, tmp_path, capsys):
    head, rows = (shoot / "sound.bvh").read_text("utf-8").split("Frames: 241")
    (tmp_path / "brief.bvh").write_text(head + "Frames: 5" + "\n".join(rows.splitlines()[:7]))
    status, (take,) = checked(capsys, tmp_path / "brief.bvh", "--fail-on", "doubt")
    assert (status, take["verdict"]) == (3, "not fully checked")
    assert take["unjudged"]


def test_a_gap_is_refused_only_with_glitches_off(shoot, tmp_path, capsys):
    call = ["correct", str(shoot / "gap.bvh"), "-o", str(tmp_path / "out.bvh")]
    assert main([*call, "--off", "glitches"]) == 1
    assert "NaN at frame 62" in capsys.readouterr().err
    assert main(call) == 0
    assert "Needs a look" in capsys.readouterr().out
    assert "nan" not in (tmp_path / "out.bvh").read_text("utf-8")
