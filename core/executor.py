"""Runs a method's independent jobs, one after another or on several cores. The results are the same either way."""

import ctypes
import multiprocessing
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent import futures
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

from .errors import TrueTakeError
from .progress import Progress, Work

_Result = TypeVar("_Result")
_MOST_WORKERS, _LARGE_HEAP_KB = 8, 1_500_000


@dataclass(frozen=True)
class Executor:
    workers: int = 1
    may_fork: bool = False

    def run(self, jobs: Sequence[Callable[[], _Result]], doing: str, *, holds_gil: bool = False) -> Work[list[_Result]]:
        """The jobs' results, in their order. The first job to fail raises its error, and no job runs twice."""
        results: list[_Result] = []
        with (self if len(jobs) > 1 else SERIAL).started(jobs, holds_gil=holds_gil) as waits:
            for wait in waits:
                yield Progress(len(results) / len(jobs), doing)
                results.append(wait())
        return results

    @contextmanager
    def started(self, jobs: Sequence[Callable[[], Any]], *, holds_gil: bool = False) -> Iterator[Sequence[Any]]:
        """Starts the jobs, and gives for each the function that waits for its result, to be called once.

        A few operations on large arrays release Python's global interpreter lock, so threads serve them. Jobs that
        hold it, with many small operations, go to forked worker processes where those are safe, and else run in turn,
        which is faster than on threads. No job may touch Blender, and no worker outlives the block.
        """
        with ExitStack() as ending:
            if holds_gil:  # on small matrices, the threads of the linear algebra libraries only wait for each other
                ending.enter_context(threadpool_limits(1))
            if self.workers < 2 or not jobs or (holds_gil and not self.may_fork):
                yield jobs
                return
            pool: futures.Executor = futures.ThreadPoolExecutor(2 * self.workers)  # so that a third job need not wait
            if holds_gil:  # a fork inherits the jobs and their arrays, so only numbers are sent
                workers = min(self.workers, len(jobs))
                pool = futures.ProcessPoolExecutor(workers, multiprocessing.get_context("fork"), _adopt, (jobs,))
                jobs = [partial(_run_adopted, number) for number in range(len(jobs))]
            ending.callback(pool.shutdown, cancel_futures=True)
            try:
                with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # of Blender's idle threads
                    waits = [pool.submit(job).result for job in jobs]
                yield waits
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


def release_memory() -> None:
    """Hands back the gaps that freed arrays leave in a large heap, as Blender's keys would not fit into them."""
    if sys.platform == "linux" and hasattr(library := ctypes.CDLL(None), "malloc_trim"):
        import resource

        if resource.getrusage(resource.RUSAGE_SELF).ru_maxrss > _LARGE_HEAP_KB:
            library.malloc_trim(0)


def _adopt(jobs: Sequence[Callable[[], Any]]) -> None:
    """In a new worker process, which leaves Ctrl+C to its parent and ends with it."""
    parent: Any = multiprocessing.parent_process()
    vars(multiprocessing.current_process())["jobs"] = jobs
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=lambda: parent.join() or os._exit(1), daemon=True).start()


def _run_adopted(number: int) -> Any:
    return vars(multiprocessing.current_process())["jobs"][number]()
