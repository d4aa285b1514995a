import multiprocessing
import os
import signal
import tempfile
import threading
from dataclasses import replace
from functools import partial
from pathlib import Path

import pytest

from truetake.core.errors import TrueTakeError
from truetake.core.executor import SERIAL, Executor, all_cores
from truetake.core.formats.imu.layout import UnknownLayoutError
from truetake.core.progress import finish

FORKING = Executor(2, may_fork=all_cores().may_fork)
each_executor = pytest.mark.parametrize("executor", [SERIAL, Executor(2), FORKING], ids=["serial", "threads", "forks"])


@each_executor
def test_results_come_in_order_and_no_worker_is_left(executor):
    threads, jobs = (
        threading.active_count(),
        [partial(lambda n: (n, os.getpid(), threading.get_ident()), n) for n in range(7)],
    )
    numbers, pids, idents = zip(*finish(executor.run(jobs, "", holds_gil=True)), strict=True)
    assert numbers == tuple(range(7))
    assert (os.getpid() not in pids) == executor.may_fork
    assert executor.may_fork or set(idents) == {threading.get_ident()}  # threads would only wait for each other
    assert (threading.get_ident() in finish(executor.run([threading.get_ident] * 3, ""))) == (executor.workers == 1)
    assert (threading.active_count(), multiprocessing.active_children()) == (threads, [])


@each_executor
def test_a_job_that_fails_raises_its_own_error_and_is_not_run_again(executor, tmp_path):
    def refuse():
        with (tmp_path / "runs").open("a") as file:
            file.write("x")
        raise UnknownLayoutError("No.", ["a"], is_log=True)

    with pytest.raises(UnknownLayoutError, match="No") as caught:
        finish(executor.run([int, refuse], "", holds_gil=True))
    assert (caught.value.columns, (tmp_path / "runs").read_text("utf-8")) == (["a"], "x")


@pytest.mark.skipif(not FORKING.may_fork, reason="needs forks")
def test_a_killed_worker_is_reported():
    with pytest.raises(TrueTakeError, match="was killed"):
        finish(FORKING.run([int, lambda: os.kill(os.getpid(), signal.SIGKILL)], "", holds_gil=True))


def test_work_that_is_stopped_runs_no_further_job():
    done = []
    work = SERIAL.run([partial(done.append, n) for n in range(3)], "")
    next(work), next(work), work.close()
    assert done == [0]


@pytest.mark.skipif(not FORKING.may_fork, reason="needs forks")
@pytest.mark.parametrize("disk", ["free", "full", "none"])
def test_results_arrive_whole_through_files_or_the_pipe(monkeypatch, disk):
    def opened(**_):
        return Path("/dev/full" if disk == "full" else "/no/such/folder").open("r+b", buffering=0)

    if disk != "free":
        monkeypatch.setattr(tempfile, "TemporaryFile", opened)
    jobs = [partial(lambda n: bytes([n]) * 100_000, n) for n in range(40)]
    assert finish(FORKING.run(jobs, "", holds_gil=True)) == [job() for job in jobs]


@each_executor
def test_the_caller_does_its_own_work_only_while_forks_do_theirs(executor):
    done = []
    executor = replace(executor, meanwhile=partial(done.append, os.getpid()))
    assert finish(executor.run([int, int], "", holds_gil=True)) == finish(executor.run([int, int], "")) == [0, 0]
    assert done == [os.getpid()] * executor.may_fork
