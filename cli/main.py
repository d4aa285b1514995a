"""Parses the command line and runs the command that it names."""

import gc
import io
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from typing import NoReturn

from ..core.errors import TrueTakeError
from ..core.heap import reuse_memory
from ..core.libraries import defer_numpy_tools, explained
from .flags import parser

_FAILED, _INTERRUPTED = 1, 130


def main(arguments: Sequence[str] | None = None) -> int:
    """The exit status: 0 for success, 1 for a failed job, 2 for a wrong call, 3 for a take that a check bars."""
    # The matrices are small, so more threads only wait for each other. It counts if numpy is not loaded yet.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("NUMPY_MADVISE_HUGEPAGE", "0")  # huge pages cost more to clear and to fork than they save
    _speak_utf8()
    try:
        options = parser().parse_args(arguments)
    except SystemExit as stop:  # Blender wants the status returned
        return int(stop.code or 0)
    try:
        reuse_memory()
        defer_numpy_tools()
        return int(import_module(f".{options.command}", __package__).run(options) or 0)
    except TrueTakeError as error:
        print(f"truetake: {error}", file=sys.stderr)
        return _FAILED
    except ImportError as error:
        if not (message := explained(error)):
            raise
        print(f"truetake: {message}", file=sys.stderr)
        return _FAILED
    except BrokenPipeError:  # whoever reads the output has had enough, as `head` does
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _FAILED
    except KeyboardInterrupt:
        print("truetake: Stopped.", file=sys.stderr)
        return _INTERRUPTED


def program() -> NoReturn:
    """The `truetake` command."""
    gc.set_threshold(1_000_000)  # or it walks all of scipy again and again, as that is imported
    if sys.platform == "linux":  # Blender's libraries name many more functions than a command calls
        sys.setdlopenflags(os.RTLD_LAZY)
    status = main()
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError):  # nobody reads it any more
            stream.flush()
    leave(status)


def leave(status: int) -> NoReturn:
    """Ends the process at once. Blender's module can hang as Python shuts down, after a glTF export for one."""
    if sys.platform == "win32":  # even `os._exit` unloads it there, and it then lists its memory as an error
        import _winapi

        _winapi.TerminateProcess(_winapi.GetCurrentProcess(), status)
    os._exit(status)


def _speak_utf8() -> None:
    """Windows gives a pipe or a file the old code page, which garbles degree signs and names."""
    for stream in (sys.stdout, sys.stderr) if sys.platform == "win32" and "PYTHONIOENCODING" not in os.environ else ():
        if isinstance(stream, io.TextIOWrapper) and stream.encoding.lower() != "utf-8":
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
