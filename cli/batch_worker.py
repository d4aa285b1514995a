"""The process in which a batch corrects its takes: how it is started, and how it never outlives the batch."""

import faulthandler
import io
import json
import os
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from queue import SimpleQueue
from typing import NoReturn

from ..core.batch.process import remove_drafts
from ..core.batch.workers import DONE_SUFFIX, kill_group
from .main import leave, main

_GRACE_S = 30.0
_PACKAGE = __name__.rsplit(".", 2)[0]


def own_program() -> list[str]:
    """The command that is `truetake` here: this Blender, or else this Python."""
    bpy = sys.modules.get("bpy")
    if bpy is not None and bpy.app.binary_path:
        # --addons, since the preferences that enable the extension may not be saved yet.
        return [bpy.app.binary_path, "--background", "--addons", _PACKAGE, "--command", "truetake"]
    return [sys.executable, "-P", "-c", f"from {_PACKAGE}.cli.main import program; program()"]


def serve(order_path: Path, folder: Path) -> NoReturn:
    """Carries out this order, and then each that comes on standard input, until one fails or the batch ends."""
    next_order = _orders(json.loads(order_path.read_text(encoding="utf-8"))["parent"], folder)
    while not (status := _carry_out(order_path)):
        order_path.with_suffix(DONE_SUFFIX).touch()
        order_path = next_order()
        with order_path.with_suffix(".log").open("wb") as log:
            os.dup2(log.fileno(), sys.stderr.fileno())
    leave(status)


def _carry_out(order_path: Path) -> int:
    order = json.loads(order_path.read_text(encoding="utf-8"))
    order_path.with_suffix(".pid").write_text(str(os.getpid()), encoding="utf-8")
    # For an orphan that hangs where no Python thread can run.
    faulthandler.dump_traceback_later(order["timeout_s"] + _GRACE_S, exit=True)
    status = main(order["arguments"])
    faulthandler.cancel_dump_traceback_later()
    sys.stderr.flush()
    return status


def _orders(parent: int, folder: Path) -> Callable[[], Path]:
    """Gives what waits for the next order, and sees to it that this process ends with the batch's."""
    lines: SimpleQueue[bytes] = SimpleQueue()
    given = io.FileIO(0, closefd=False)  # a buffered one has a lock, which a fork would inherit while it is held

    def leave_with_parent() -> None:
        if sys.platform == "win32":  # there a thread that reads standard input blocks the loading of libraries
            _wait_for_end_of(parent)
        else:
            for line in given:
                lines.put(line)
        try:
            remove_drafts(folder, os.getpid())
        finally:
            kill_group(os.getpid())
            leave(1)

    def next_order() -> Path:
        line = (sys.platform == "win32" and given.readline()) or lines.get()
        return Path(os.fsdecode(bytes.fromhex(line.decode())))

    threading.Thread(target=leave_with_parent, daemon=True).start()
    return next_order


def _wait_for_end_of(parent: int) -> None:
    if sys.platform == "win32":
        import _winapi

        try:
            handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent)
        except OSError:  # it has ended already
            return
        _winapi.WaitForSingleObject(handle, _winapi.INFINITE)
