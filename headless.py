"""Gets Blender ready for a command or a script, and keeps its chatter out of their output."""

import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

from .core.errors import TrueTakeError


@contextmanager
def blender() -> Iterator[None]:
    """Within it bpy and TrueTake's properties are there, and standard output is shut."""
    if "bpy" not in sys.modules and find_spec("bpy") is None:
        raise TrueTakeError(
            "This needs Blender: install truetake[blender], or run `blender -b -c truetake`. "
            "Only BVH or MVNX to BVH works without."
        )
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
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), 1)
        yield
    finally:
        sys.stdout.flush()
        ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush(None)
        os.dup2(kept, 1)
        os.close(kept)
