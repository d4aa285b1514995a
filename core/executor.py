"""Runs a method's independent jobs, one after another or on several cores. The results are the same either way."""

import multiprocessing
import os
import pickle
import signal
import sys
import tempfile
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent import futures
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import IO, Any, TypeVar

from threadpoolctl import ThreadpoolController

from .errors import TrueTakeError
from .progress import Progress, Work

_Result = TypeVar("_Result")
_MOST_WORKERS, _MOST_FILES, _SHORT_FRAMES = 8, 32, 3000
VERY_LONG_FRAMES = 100_000


@dataclass(frozen=True)
class Executor:
    workers: int = 1
    may_fork: bool = False
    meanwhile: Callable[[], object] | None = None  # what the caller does before each wait for forked workers

    def run(self, jobs: Sequence[Callable[[], _Result]], doing: str, *, holds_gil: bool = False) -> Work[list[_Result]]:
        """The jobs' results, in their order. The first job to fail raises its error, and no job runs twice."""
        results: list[_Result] = []
        with (self if len(jobs) > 1 else SERIAL).started(jobs, holds_gil=holds_gil) as waits:
            if self.meanwhile and holds_gil and self.may_fork:
                self.meanwhile()
            for wait in waits:
                yield Progress(len(results) / len(jobs), doing)
                results.append(wait())
        return results

    def for_frames(self, count: int) -> "Executor":
        """For a few passes over a take. A short one is done before workers start. A very long one needs the room."""
        return self if _SHORT_FRAMES < count <= VERY_LONG_FRAMES else SERIAL

    @contextmanager
    def started(
        self, jobs: Sequence[Callable[[], Any]], *, holds_gil: bool = False, is_busy: bool = False
    ) -> Iterator[Sequence[Any]]:
        """Starts the jobs, and gives for each the function that waits for its result, to be called once.

        A few operations on large arrays release Python's global interpreter lock, so threads serve them. Jobs that
        hold it, with many small operations, go to forked worker processes where those are safe, and else run in turn,
        which is faster than on threads. For jobs that are a mix of both, `holds_gil=may_fork` takes forks, or else
        threads. No job may touch Blender, and no worker outlives the block.

        With `is_busy`, the caller has work of its own meanwhile, and keeps a core for it.
        """
        with ExitStack() as ending:
            if holds_gil:  # on small matrices, the threads of the linear algebra libraries only wait for each other
                ending.enter_context(_libraries(len(sys.modules)).limit(limits=1))
            if self.workers < 2 or not jobs or (holds_gil and not self.may_fork):
                yield jobs
                return
            pool: futures.Executor = futures.ThreadPoolExecutor(2 * self.workers)  # so that a third job need not wait
            files: dict[int, IO[bytes]] = {}
            if holds_gil:  # a fork inherits the jobs and their arrays, so only numbers are sent
                with suppress(OSError):  # the results then come through the pool's pipe
                    for number in range(min(len(jobs), _MOST_FILES)):
                        files[number] = ending.enter_context(tempfile.TemporaryFile(buffering=0))
                workers, forking = min(self.workers - is_busy, len(jobs)), multiprocessing.get_context("fork")
                pool = futures.ProcessPoolExecutor(workers, forking, _adopt, (jobs, files))
                jobs = [partial(_run_adopted, number) for number in range(len(jobs))]
            ending.callback(pool.shutdown, cancel_futures=True)
            try:
                with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # of Blender's idle threads
                    submitted = [pool.submit(job) for job in jobs]
                # A worker ends with its last job, and not with the block, as it holds on to memory.
                (closing := threading.Thread(target=pool.shutdown)).start()
                ending.callback(closing.join)
                for each in submitted:
                    ending.callback(each.cancel)
                yield [partial(_result, each, files.get(number)) for number, each in enumerate(submitted)]
            except futures.BrokenExecutor as error:
                raise TrueTakeError(
                    "A worker process was killed, most likely for lack of memory: free some."
                ) from error


SERIAL = Executor()


def all_cores() -> Executor:
    """An executor for this machine. Only Linux can fork Blender safely, and its processes need shared memory."""
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    return Executor(min(cores, _MOST_WORKERS), sys.platform == "linux" and os.access("/dev/shm", os.W_OK))


def all_threads() -> Executor:
    """An executor for a Blender that may have a window, which is never forked."""
    return replace(all_cores(), may_fork=False)


@lru_cache(1)
def _libraries(_module_count: int) -> ThreadpoolController:
    """Finding them takes milliseconds, so it is repeated only after an import."""
    return ThreadpoolController()


def _adopt(jobs: Sequence[Callable[[], Any]], files: dict[int, IO[bytes]]) -> None:
    """In a new worker process, which leaves Ctrl+C to its parent and ends with it."""
    parent: Any = multiprocessing.parent_process()
    vars(multiprocessing.current_process()).update(jobs=jobs, files=files)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=lambda: parent.join() or os._exit(1), daemon=True).start()


def _run_adopted(number: int) -> Any:
    """The result is left in a file if it can be. A pipe would hold the worker up until its parent is idle."""
    adopted = vars(multiprocessing.current_process())
    result = adopted["jobs"][number]()
    if number in adopted["files"]:
        with suppress(OSError), os.fdopen(adopted["files"][number].fileno(), "wb", closefd=False) as file:
            pickle.dump(result, file, pickle.HIGHEST_PROTOCOL)
            file.flush()
            return NotImplemented
    return result


def _result(future: futures.Future[Any], file: IO[bytes] | None) -> Any:
    if (result := future.result()) is not NotImplemented or file is None:
        return result
    with os.fdopen(file.fileno(), "r+b", closefd=False) as reader:
        reader.seek(0)
        result = pickle.load(reader)
        reader.truncate(0)
    return result
