"""Long work is a generator: it yields how far it is, and whoever drives it may stop."""

from collections.abc import Callable, Generator
from contextlib import closing
from typing import NamedTuple, TypeVar

_Result = TypeVar("_Result")


class Progress(NamedTuple):
    share: float
    doing: str


class Detached(Progress):
    """The work touches no Blender data up to its next yield, so its driver may resume it on another thread."""


class Blocking(Progress):
    """What follows cannot be stopped, and may take long, so its driver should show this first."""


Work = Generator[Progress, None, _Result]


def finish(work: Work[_Result]) -> _Result:
    """Runs the work to its end, and returns its result."""
    while True:
        try:
            next(work)
        except StopIteration as stop:
            result: _Result = stop.value
            return result


def stage(work: Work[_Result], first_share: float, last_share: float) -> Work[_Result]:
    """Runs `work` as one stretch of a longer job's progress."""
    with closing(work):
        while True:
            try:
                progress = next(work)
            except StopIteration as stop:
                result: _Result = stop.value
                return result
            yield progress._replace(share=first_share + progress.share * (last_share - first_share))


def detached(work: Work[_Result], doing: str) -> Work[_Result]:
    """Marks work on arrays alone, which need not block the window. It ends, or fails, back on Blender's thread."""
    progress = Progress(0.0, doing)
    with closing(work):
        while True:
            yield Detached(*progress)
            try:
                progress = next(work)
            except Exception as ending:
                yield Progress(*progress)
                if not isinstance(ending, StopIteration):
                    raise
                result: _Result = ending.value
                return result


def computed(job: Callable[[], _Result], doing: str) -> Work[_Result]:
    """As `detached`, for one call."""

    def work() -> Work[_Result]:
        yield from ()
        return job()

    return detached(work(), doing)
