"""Runs a method's independent jobs, one after another or on several cores. The results are the same either way."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

from .forks import Forks
from .progress import Progress, Work

_Result = TypeVar("_Result")
_MOST_WORKERS, _SHORT_FRAMES = 8, 3000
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
    def started(self, jobs: Sequence[Callable[[], Any]], *, holds_gil: bool = False) -> Iterator[Sequence[Any]]:
        """Starts the jobs, and gives for each the function that waits for its result, to be called once.

        A few operations on large arrays release Python's global interpreter lock, so threads serve them. Jobs that
        hold it, with many small operations, are shared with forked workers where those are safe, and else run in turn,
        which is faster than on threads. For jobs that are a mix of both, `holds_gil=may_fork` takes forks, or else
        threads. No job may touch Blender, and no worker outlives the block.
        """
        with ExitStack() as ending:
            if holds_gil:  # on small matrices, the threads of the linear algebra libraries only wait for each other
                ending.enter_context(_libraries(len(sys.modules)).limit(limits=1))
            if self.workers < 2 or not jobs or (holds_gil and not self.may_fork):
                yield jobs
            elif holds_gil:
                forks = Forks(jobs, min(self.workers - 1, len(jobs)), ending)
                yield [partial(forks.result, number) for number in range(len(jobs))]
            else:
                pool = ThreadPoolExecutor(2 * self.workers)  # so that a third job need not wait
                ending.callback(pool.shutdown, cancel_futures=True)
                yield [pool.submit(job).result for job in jobs]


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
