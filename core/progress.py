"""Long work is a generator: it yields how far it is, and whoever drives it may stop."""

from collections.abc import Generator
from typing import NamedTuple, TypeVar

_Result = TypeVar("_Result")


class Progress(NamedTuple):
    share: float
    doing: str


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
    while True:
        try:
            share, doing = next(work)
        except StopIteration as stop:
            result: _Result = stop.value
            return result
        yield Progress(first_share + share * (last_share - first_share), doing)
