"""A process that corrects one take after another, as starting Blender takes longer than correcting a short take."""

import os
import signal
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

_MOST_TAKES = 50  # so that whatever Blender leaks stays small
DONE_SUFFIX = ".done"  # beside an order: it appears once that has succeeded


def kill_group(leader: int) -> None:
    """A take's process may have forked. On Windows it cannot."""
    if sys.platform != "win32":
        with suppress(ProcessLookupError, PermissionError):  # none is left: macOS says so by the latter
            os.killpg(leader, signal.SIGKILL)


class Worker:
    """It ends with the first take that fails, so that no other suffers from that, and starts anew for the next."""

    def __init__(self, program: Sequence[str]) -> None:
        """`program` is the command that is `truetake`."""
        self._program, self._given = program, 0
        self._process: subprocess.Popen[bytes] | None = None

    def give(self, order: Path, folder: Path, log: Path) -> None:
        """Starts it on an order, with its errors going to `log`."""
        order.with_suffix(DONE_SUFFIX).unlink(missing_ok=True)
        self._given += 1
        if self._process is not None and self._process.stdin is not None and self._given <= _MOST_TAKES:
            with suppress(OSError):  # if it has died while it waited, another is started
                self._process.stdin.write(os.fsencode(order).hex().encode() + b"\n")
                return
        self.close()
        self._given = 1
        with log.open("wb") as errors:
            # Its input closes when this process dies. In a session of its own, it lives to remove its drafts then.
            self._process = subprocess.Popen(
                [*self._program, "batch", str(order), "--worker", f"--output={folder}"],
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=errors,
                env=os.environ | {"PYTHONIOENCODING": "utf-8"},
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )

    def status(self, order: Path) -> int | None:
        """The order's exit status, or None while it runs."""
        assert self._process is not None, "it was given the order"
        ended = self._process.poll()
        return 0 if order.with_suffix(DONE_SUFFIX).exists() else ended

    def close(self) -> None:
        if (process := self._process) is not None:
            self._process = None
            with process:
                process.kill()
                kill_group(process.pid)
