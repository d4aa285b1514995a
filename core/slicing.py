"""Drives long work a little at a time, so that a window can redraw and Esc can stop it."""

import time
from concurrent import futures
from typing import Generic, TypeVar

from .progress import Blocking, Detached, Progress, Work

_Result = TypeVar("_Result")
_REDRAW_S = 0.15  # a window handles all the timer events that are waiting before it draws


class Slicer(Generic[_Result]):
    """Detached stretches run on a thread, and the rest on the caller's. No thread outlives `close`."""

    def __init__(self, work: Work[_Result]) -> None:
        self.progress = Progress(0.0, "Starting")
        self.is_stopping, self._left_s = False, 0.0
        self._work, self._thread = work, futures.ThreadPoolExecutor(1)
        self._running: futures.Future[None] | None = None

    @property
    def is_busy(self) -> bool:
        """Whether `close` would have to wait for the thread."""
        return self._running is not None and not self._running.done()

    def advance(self, slice_s: float) -> None:
        """Works for about this long. It raises what the work raises, and StopIteration with its result."""
        until_s = time.monotonic() + slice_s
        if isinstance(self.progress, Blocking) and time.monotonic() < self._left_s + _REDRAW_S:
            return
        while not self.is_stopping:
            if self._running is None and isinstance(self.progress, Detached):
                self._running = self._thread.submit(self._run_detached)
            if self._running is None:
                self.progress = next(self._work)
            elif futures.wait([self._running], max(until_s - time.monotonic(), 0)).done:
                running, self._running = self._running, None
                running.result()
            if time.monotonic() >= until_s or isinstance(self.progress, Blocking):
                self._left_s = time.monotonic()
                return

    def close(self) -> None:
        """Ends the work where it next yields."""
        self.is_stopping = True
        self._thread.shutdown()
        self._work.close()

    def _run_detached(self) -> None:
        while isinstance(self.progress, Detached) and not self.is_stopping:
            self.progress = next(self._work)
