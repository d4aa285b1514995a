"""Gets Blender ready for a command or a script, and keeps its chatter out of their output."""

import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import TextIO

from .core.errors import TrueTakeError


def check_blender() -> None:
    """Refuses if Blender's module is not there. It does not load it."""
    if "bpy" not in sys.modules and find_spec("bpy") is None:
        raise TrueTakeError(
            "This needs Blender: install truetake[blender], or run `blender -b -c truetake`. "
            "Only BVH or MVNX to BVH works without."
        )


@contextmanager
def blender() -> Iterator[None]:
    """Within it bpy and TrueTake's properties are there, and standard output is shut."""
    check_blender()
    with quiet():
        import bpy

        from .scene import properties

        if hasattr(bpy.types.Object, "truetake"):
            yield
            return
        properties.register()
        try:
            yield
        finally:
            properties.unregister()  # or the bpy module never lets Python exit


@contextmanager
def quiet() -> Iterator[None]:
    """Also drops what Blender has printed so far and still holds in its buffer."""
    sys.stdout.flush()
    kept = os.dup(1)
    try:
        os.dup2(_nowhere().fileno(), 1)
        with redirect_stdout(_nowhere()):  # on Windows, the stream of a console can write to nothing else
            yield
    finally:
        ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush(None)
        os.dup2(kept, 1)
        os.close(kept)


@cache
def _nowhere() -> TextIO:
    """It stays open, as Blender's add-ons keep it for their logs."""
    return Path(os.devnull).open("w", encoding="utf-8", errors="replace")
