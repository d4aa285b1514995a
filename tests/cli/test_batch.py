"""Real processes, really killed. A take hangs because its log is a pipe that nobody writes to."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import pytest

from truetake.cli.main import main

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs named pipes and signals")


@contextmanager
def started(*arguments, program=None):
    program = program or [Path(sys.executable).with_name("truetake"), "batch", "--steps", "hinges"]
    with subprocess.Popen([*program, *arguments], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.kill()


def until(condition):
    end_s = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < end_s
        time.sleep(0.02)
    return value


def awaited(pipe):
    """Its writing end, which opens only once a take waits at the other."""

    def opened():
        with suppress(OSError):
            return os.fdopen(os.open(pipe, os.O_WRONLY | os.O_NONBLOCK), "w")

    return until(opened)


def worker_of(out, name):
    noted = out / ".truetake" / f"{name}.pid"
    return int(until(lambda: noted.exists() and noted.read_text("utf-8")))


def ps(column, pid):
    return subprocess.run(["ps", "-o", f"{column}=", "-p", str(pid)], capture_output=True, text=True).stdout.strip()


def has_ended(pid):
    return ps("stat", pid)[:1] in ("", "Z")


def is_deserted(out):
    """No process works for it, nor a fork of one."""
    listed = subprocess.run(["ps", "-A", "-ww", "-o", "args="], capture_output=True, text=True, errors="replace")
    return f"--output={out}" not in listed.stdout


def record(out, name):
    return json.loads((out / ".truetake" / f"{name}.json").read_text("utf-8"))


def shoot(files, folder, names, hanging=()):
    folder.mkdir()
    for name in names:
        shutil.copy(files / "take.bvh", folder / f"{name}.bvh")
    for name in hanging:
        os.mkfifo(folder / f"{name}.pelvis.csv")
    return folder


def release(files, log):
    log.unlink()
    shutil.copy(files / "pelvis.csv", log)


def test_a_dry_run_shows_the_pairing_and_writes_nothing(tmp_path, capsys):
    for name in ("jump.bvh", "jump_foot.L.csv", "lost.csv"):
        (tmp_path / name).touch()
    assert main(["batch", str(tmp_path), "--dry-run", "-o", str(tmp_path / "out")]) == 0
    said = capsys.readouterr().out
    assert said.index("jump.blend") < said.index("foot.L: ") < said.index("match no take") < said.index("lost.csv")
    assert not (tmp_path / "out").exists()


def test_a_take_that_is_broken_hangs_or_crashes_fails_alone(files, tmp_path):
    folder, out = shoot(files, tmp_path / "in", ["-o", "crash", "hang"], ["crash", "hang"]), tmp_path / "out"
    (folder / "broken.bvh").write_text("HIERARCHY")
    shutil.copy(files / "pelvis.csv", folder / "-o.pelvis.csv")
    (folder / "job.toml").write_text("folder = '.'\nstrength = 0.5\n[[takes]]\nfile = 'hang.bvh'\ntimeout_s = 1")
    flags = ["--steps", "impacts", "--jobs", "2", "-o", out]
    with started(folder / "job.toml", *flags) as batch, awaited(folder / "crash.pelvis.csv"):
        os.kill(worker_of(out, "crash"), signal.SIGSEGV)
        _, errors = batch.communicate(timeout=120)
        until(lambda: is_deserted(out))
    assert batch.returncode == 1
    for reason in ("broken: broken.bvh is not", "crash: Blender crashed", "hang: It was stopped", "3 of 4 takes"):
        assert reason in errors
    assert {path.name for path in out.iterdir()} == {"-o.blend", "index.html", "reports", ".truetake"}
    report = json.loads((out / "reports" / "-o.json").read_text("utf-8"))
    assert (report["settings"]["strength"], report["sensors"][0]["bone"]) == (0.5, "Hips")


def test_a_killed_run_leaves_nothing_behind_and_resumes(files, tmp_path):
    folder, out = shoot(files, tmp_path / "in", ["a", "b"], ["b"]), tmp_path / "out"

    def redone(*flags):
        with started(folder, "-o", out, *flags) as batch:
            lines = batch.communicate(timeout=120)[0].splitlines()[:-1]
        assert batch.returncode == 0
        return [line.split()[1][:-1] for line in lines if "unchanged" not in line]

    with started(folder, "--jobs", "1", "-o", out) as batch, awaited(folder / "b.pelvis.csv"):
        worker = worker_of(out, "b")
        (out / f".truetake-{worker}-1.blend").write_text("as if it were saving")
        batch.kill()
        until(lambda: is_deserted(out))
    assert {path.name for path in out.iterdir()} == {"a.blend", "index.html", "reports", ".truetake"}
    first_ns = (out / "a.blend").stat().st_mtime_ns
    release(files, folder / "b.pelvis.csv")
    assert (redone(), redone(), (out / "a.blend").stat().st_mtime_ns) == (["b"], [], first_ns)
    (out / "a.blend").unlink()
    assert (redone("--shard", "2/2"), redone("--shard", "1/2")) == ([], ["a"])
    assert redone("--shard", "2/2", "--force", "--timeout", "100") == ["b"]


def test_the_next_run_clears_up_after_a_power_cut(files, tmp_path):
    folder, out = shoot(files, tmp_path / "in", ["a"], ["a"]), tmp_path / "out"
    with started(folder, "-o", out) as batch:
        worker = worker_of(out, "a")
        batch.send_signal(signal.SIGSTOP)
        os.killpg(worker, signal.SIGKILL)
    for draft in (out / f".truetake-{worker}-1.fbx", out / f".truetake-{batch.pid}-1.html"):
        draft.touch()
        os.utime(draft, (0, 0))
    release(files, folder / "a.pelvis.csv")
    assert main(["batch", str(folder), "--steps", "hinges", "-o", str(out)]) == 0
    assert {path.name for path in out.iterdir()} == {"a.blend", "index.html", "reports", ".truetake"}


def test_a_cluster_outlives_one_of_its_workers(files, tmp_path):
    pytest.importorskip("distributed")
    folder, out = shoot(files, tmp_path / "in", ["a", "b", "c"], ["b"]), tmp_path / "out"
    dask, contact = [sys.executable, "-m", "dask"], tmp_path / "scheduler.json"
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--scheduler-file", contact]
    with ExitStack() as stack:
        stack.enter_context(started("scheduler", "--port", "0", *local, program=dask))
        flags = ["--nthreads", "1", "--no-nanny", "--local-directory", tmp_path, *local]
        workers = [stack.enter_context(started("worker", *flags, program=dask)) for _ in range(2)]
        address = json.loads(until(lambda: contact.exists() and contact.read_text("utf-8")))["address"]
        batch = stack.enter_context(started(folder, "--scheduler", address, "-o", out))
        hanging = worker_of(out, "b")
        with awaited(folder / "b.pelvis.csv"):
            release(files, folder / "b.pelvis.csv")
            {each.pid: each for each in workers}[int(ps("ppid", hanging))].kill()
            until(lambda: has_ended(hanging))
        _, errors = batch.communicate(timeout=120)
    assert batch.returncode == 0, errors
    assert all(record(out, name)["fingerprint"] for name in "abc")
    assert sorted(path.name for path in out.glob("*.blend")) == ["a.blend", "b.blend", "c.blend"]


def test_a_cluster_without_dask_names_the_extra(files, tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert main(["batch", str(files), "--scheduler", "", "-o", str(tmp_path)]) == 1
    assert "truetake[blender,cluster]" in capsys.readouterr().err


def test_names_pair_whatever_their_unicode_normalisation(tmp_path):
    from truetake.core.batch.pairing import pair

    take, log = tmp_path / "caf\u00e9.bvh", tmp_path / "cafe\u0301_pelvis.csv"
    take.touch()
    log.touch()
    assert [part for part, _ in next(iter(pair(tmp_path).logs.values()))] == ["pelvis"]
