"""Shares jobs between this process and forked workers, which inherit the jobs' arrays and send back only results.

Each takes the next job that nobody has, so no worker waits for a parent that is busy. A process pool's would.
"""

import multiprocessing
import os
import pickle
import signal
import tempfile
import threading
import traceback
import warnings
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from multiprocessing import connection
from pathlib import Path
from typing import IO, Any, NamedTuple

from .errors import TrueTakeError

_LOCK_TIMEOUT_S = 5.0  # reached only if a worker was killed while it held the lock


class _Outcome(NamedTuple):
    result: Any = None
    error: Exception | None = None


class _Worker(NamedTuple):
    process: multiprocessing.process.BaseProcess
    results: IO[bytes] | None  # a file that it appends to, as a pipe would hold it up until its parent is idle


class Forks:
    """The workers start at once, and `ending` stops them."""

    def __init__(self, jobs: Sequence[Callable[[], Any]], count: int, ending: ExitStack) -> None:
        self._jobs, self._forking = jobs, multiprocessing.get_context("fork")
        self._taken = self._forking.Value("i", 0)
        self._outcomes: dict[int, _Outcome] = {}
        self._workers = dict(self._start(ending) for _ in range(count))

    def result(self, number: int) -> Any:
        """That job's result or error, once. This process does other jobs while it waits."""
        self._receive(timeout_s=0)
        while number not in self._outcomes:
            if (own := self._take()) is not None:
                self._outcomes[own] = _outcome(self._jobs[own])
            self._receive(timeout_s=None if own is None else 0)
        result, error = self._outcomes.pop(number)
        if error is not None:
            raise error
        return result

    def _take(self) -> int | None:
        """The number of the next job, unless all are taken."""
        if not (lock := self._taken.get_lock()).acquire(timeout=_LOCK_TIMEOUT_S):
            return None
        number: int = self._taken.value
        self._taken.value += 1
        lock.release()
        return number if number < len(self._jobs) else None

    def _start(self, ending: ExitStack) -> tuple[Any, _Worker]:
        receiver, sender = self._forking.Pipe(duplex=False)
        ending.enter_context(receiver)
        with sender, ExitStack() as forked:
            reader = writer = None
            with suppress(OSError), tempfile.NamedTemporaryFile() as file:  # or else the pipe must do
                reader = ending.enter_context(Path(file.name).open("rb"))
                writer = forked.enter_context(Path(file.name).open("wb"))
            process = self._forking.Process(target=self._work, args=(sender, writer))
            with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # of Blender's idle threads
                process.start()
        ending.callback(process.join)
        ending.callback(process.kill)
        return receiver, _Worker(process, reader)

    def _work(self, sender: Any, results: IO[bytes] | None) -> None:
        """In a worker, which leaves Ctrl+C to its parent and ends with it."""
        parent: Any = multiprocessing.parent_process()
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        threading.Thread(target=lambda: parent.join() or os._exit(1), daemon=True).start()
        while (number := self._take()) is not None:
            outcome = _outcome(self._jobs[number])
            if outcome.error is not None:  # a traceback cannot be pickled
                outcome.error.add_note("".join(traceback.format_tb(outcome.error.__traceback__)))
            if results is not None and not _append(outcome, results):
                results = None
            sender.send((number, None if results else outcome))
            del outcome

    def _receive(self, timeout_s: float | None) -> None:
        """All that the workers have sent, after waiting this long for anything."""
        assert self._workers or timeout_s is not None, "each result is asked for once"
        while self._workers and (ready := connection.wait(list(self._workers), timeout_s)):
            receiver: Any = ready[0]
            worker, timeout_s = self._workers[receiver], 0
            try:
                number, outcome = receiver.recv()
            except (EOFError, OSError):
                _dismiss(self._workers.pop(receiver))
            else:
                self._outcomes[number] = pickle.load(worker.results) if worker.results and not outcome else outcome


def _outcome(job: Callable[[], Any]) -> _Outcome:
    try:
        return _Outcome(job())
    except Exception as error:  # noqa: BLE001  it is raised in its turn
        return _Outcome(error=error)


def _append(outcome: _Outcome, results: IO[bytes]) -> bool:
    """Whether the disk had room for it."""
    try:
        pickle.dump(outcome, results, pickle.HIGHEST_PROTOCOL)
        results.flush()
    except OSError:
        return False
    return True


def _dismiss(worker: _Worker) -> None:
    worker.process.join()
    if worker.results:
        worker.results.close()
    if worker.process.exitcode:
        raise TrueTakeError("A worker process was killed, most likely for lack of memory: free some.")
