"""What the command line does with processes, files and sockets, alike on every system."""

import json
import shutil
import socket
import subprocess
import sys
import time
from contextlib import closing

import pytest

from truetake.cli.batch_worker import own_program
from truetake.cli.main import main
from truetake.core import libraries
from truetake.core.batch.workers import Worker
from truetake.core.errors import TrueTakeError
from truetake.core.formats.writing import replacing
from truetake.core.live.clock import clock_s
from truetake.core.live.udp import Address, Outbox

COMMAND = [sys.executable, "-P", "-m", "truetake"]


@pytest.fixture
def folder(files, tmp_path):
    (folder := tmp_path / "Zoë 撮影").mkdir()
    for name in "abc":
        shutil.copy(files / "take.bvh", folder / f"{name}.bvh")
    return folder


def batch(folder, *flags):
    return [
        "batch",
        str(folder),
        "--steps",
        "hinges",
        "--format",
        "bvh",
        "--jobs",
        "1",
        "-o",
        str(folder / "out"),
        *flags,
    ]


def test_one_process_corrects_many_takes_and_a_failure_ends_it(folder, monkeypatch):
    started, start = [], subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", lambda *given, **named: started.append(given) or start(*given, **named))
    (folder / "b2.bvh").write_text("HIERARCHY")
    assert main(batch(folder)) == 1
    assert (len(started), sorted(each.stem for each in (folder / "out").glob("*.bvh"))) == (2, ["a", "b", "c"])
    assert "b2.bvh is not" in json.loads((folder / "out/.truetake/b2.json").read_text("utf-8"))["verdict"]


def test_a_batch_that_is_killed_or_timed_out_resumes(folder, capsys):
    with subprocess.Popen([*COMMAND, *batch(folder)], stdout=subprocess.PIPE) as process:
        assert b"] a: " in process.stdout.readline()
        process.kill()
    (folder / "job.toml").write_text("[[takes]]\nfile = 'slow.bvh'\ntimeout_s = 1")
    head, _, rows = (folder / "a.bvh").read_text("utf-8").partition("Frames: 481\n")
    step, _, rows = rows.partition("\n")
    (folder / "slow.bvh").write_text(f"{head}Frames: {481 * 100}\n{step}\n" + (rows + "\n") * 100)
    assert main(["batch", str(folder / "job.toml"), "-o", str(folder / "late")]) == 1
    assert "stopped after 1 s" in capsys.readouterr().err
    (folder / "slow.bvh").unlink()
    assert main(batch(folder)) == 0
    assert "(unchanged)" in capsys.readouterr().out.splitlines()[0]
    assert not list(folder.glob("*/.truetake-*"))


def test_a_worker_ends_with_its_input(folder):
    (order := folder / "a.order").write_text(
        json.dumps({"arguments": ["--version"], "timeout_s": 60, "parent": 2**22 - 4})
    )
    with closing(Worker(own_program())) as worker:
        worker.give(order, folder, folder / "a.log")
        worker._process.stdin.close()
        assert worker._process.wait(60) != 0


def test_an_index_that_cannot_be_replaced_stops_no_take(folder, capsys):
    (folder / "out/index.html").mkdir(parents=True)
    assert main(batch(folder)) == 1
    assert "All the takes have been run (3 " in capsys.readouterr().err


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows refuses to replace a file that is open")
def test_a_file_that_another_program_holds_is_waited_for(tmp_path, monkeypatch):
    (path := tmp_path / "index.html").write_text("old")
    with path.open() as held:
        with pytest.raises(TrueTakeError, match="open in another program"), replacing(path) as draft:
            draft.write_text("new")
        monkeypatch.setattr(time, "sleep", lambda _s: held.close())
        with replacing(path) as draft:
            draft.write_text("new")
    assert [each.read_text("utf-8") for each in tmp_path.iterdir()] == ["new"]


def test_piped_output_is_utf_8(folder):
    said = subprocess.run([*COMMAND, "inspect", folder / "é.csv"], capture_output=True).stderr
    assert "撮影" in said.decode()


def test_sending_to_a_closed_port_goes_on():
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        address = Address(*probe.getsockname())
    with closing(Outbox([address])) as outbox:
        for _ in range(5):
            outbox.send(b"pose")
            time.sleep(0.01)
    assert (outbox.sent, outbox.drops) == (5, {})


def test_the_live_clock_ticks_finely():
    assert len({clock_s() for _ in range(2000)}) > 20


def test_a_scipy_that_cannot_be_loaded_is_explained(files, tmp_path, monkeypatch):
    (tmp_path / "scipy/_lib").mkdir(parents=True)
    (tmp_path / "scipy/__init__.py").write_text("raise ImportError('built for another Python')")
    (tmp_path / "scipy/_lib/_ccallback_c.cp27-win32.pyd").touch()
    done = subprocess.run(
        [sys.executable, "-m", "truetake", "check", files / "take.bvh"], cwd=tmp_path, capture_output=True
    )
    assert done.returncode == 1 and b"cannot load scipy" in done.stderr and b"Traceback" not in done.stderr
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "scipy")
    assert "another Python" in libraries._missing.__wrapped__()
