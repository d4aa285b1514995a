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
needs_forks = pytest.mark.skipif(not FORKING.may_fork, reason="needs forks")
each_executor = pytest.mark.parametrize("executor", [SERIAL, Executor(2), FORKING], ids=["serial", "threads", "forks"])


@each_executor
def test_results_come_in_order_and_no_worker_is_left(executor):
    threads, jobs = (
        threading.active_count(),
        [partial(lambda n: (n, os.getpid(), threading.get_ident()), n) for n in range(7)],
    )
    numbers, pids, idents = zip(*finish(executor.run(jobs, "", holds_gil=True)), strict=True)
    assert numbers == tuple(range(7))
    assert len(set(pids)) <= 1 + executor.may_fork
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


def one_each(job):
    """Two jobs that wait for each other, so that the caller must do one and its worker the other."""
    both = multiprocessing.get_context("fork").Barrier(2, timeout=60)
    return [lambda: (both.wait(), job())[1]] * 2


@needs_forks
def test_the_caller_takes_its_share_of_the_jobs():
    pids = finish(FORKING.run(one_each(os.getpid), "", holds_gil=True))
    assert pids.count(os.getpid()) == 1


@needs_forks
def test_a_worker_goes_on_while_the_caller_is_busy():
    done = multiprocessing.get_context("fork").Semaphore(0)
    with FORKING.started([lambda: (done.release(), bytes(100_000))] * 50, holds_gil=True):
        assert all(done.acquire(timeout=60) for _ in range(50))
    assert not multiprocessing.active_children()


@needs_forks
def test_a_workers_error_tells_where_it_arose():
    def refuse_in_a_worker():
        if multiprocessing.parent_process() is not parent:
            raise UnknownLayoutError("No.", ["a"], is_log=True)

    parent = multiprocessing.parent_process()
    with pytest.raises(UnknownLayoutError, match="No") as caught:
        finish(FORKING.run(one_each(refuse_in_a_worker), "", holds_gil=True))
    assert caught.value.columns == ["a"]
    assert "refuse_in_a_worker" in caught.value.__notes__[0]


@needs_forks
def test_a_killed_worker_is_reported():
    caller = os.getpid()
    jobs = one_each(lambda: os.getpid() == caller or os.kill(os.getpid(), signal.SIGKILL))
    with pytest.raises(TrueTakeError, match="was killed"):
        finish(FORKING.run(jobs, "", holds_gil=True))


def test_work_that_is_stopped_runs_no_further_job():
    done = []
    work = SERIAL.run([partial(done.append, n) for n in range(3)], "")
    next(work), next(work), work.close()
    assert done == [0]


@needs_forks
@pytest.mark.parametrize("disk", ["free", "full", "none"])
def test_results_arrive_whole_through_files_or_the_pipe(monkeypatch, disk):
    if disk == "full":
        monkeypatch.setattr(tempfile, "NamedTemporaryFile", partial(Path("/dev/full").open, "rb"))
    if disk == "none":
        monkeypatch.setattr(tempfile, "tempdir", "/no/such/folder")
    jobs = one_each(lambda: bytes(100_000)) + [partial(lambda n: bytes([n]) * 100_000, n) for n in range(40)]
    assert finish(FORKING.run(jobs, "", holds_gil=True)) == [bytes([n]) * 100_000 for n in (0, 0, *range(40))]


@each_executor
def test_the_caller_does_its_own_work_only_while_forks_do_theirs(executor):
    done = []
    executor = replace(executor, meanwhile=partial(done.append, os.getpid()))
    assert finish(executor.run([int, int], "", holds_gil=True)) == finish(executor.run([int, int], "")) == [0, 0]
    assert done == [os.getpid()] * executor.may_fork
