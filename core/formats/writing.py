"""An output appears whole or not at all, and an earlier one survives a failure."""

import os
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from ..errors import TrueTakeError

# Windows replaces no file that another program has open, and virus scanners and previews open them for a moment.
_PATIENCE_S = (0.05, 0.1, 0.2, 0.4, 0.8) if sys.platform == "win32" else ()


def check_writable(path: Path, suffixes: Sequence[str], inputs: Iterable[Path] = ()) -> None:
    if path.suffix.lower() not in suffixes:
        raise TrueTakeError(f"{path.name} has a suffix that cannot be written: end it in {' or '.join(suffixes)}.")
    if path.is_dir():
        raise TrueTakeError(f"{path} is a folder: name a file to write.")
    if path.exists() and any(each.exists() and path.samefile(each) for each in inputs):
        raise TrueTakeError(f"{path} is also an input, which is never overwritten: write to another name.")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives a draft beside `path`, which takes its place if all goes well."""
    draft = path.with_name(f".truetake-{os.getpid()}-{hash(path.name) & 0xFFFF:x}{path.suffix}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield draft
            _replace(draft, path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise TrueTakeError(f"{path} cannot be written ({error.strerror or error}): choose another place.") from error


def _replace(draft: Path, path: Path) -> None:
    for wait_s in (*_PATIENCE_S, None):
        try:
            draft.replace(path)
            return
        except PermissionError as error:
            if wait_s is not None:
                time.sleep(wait_s)
            elif _PATIENCE_S:
                raise TrueTakeError(f"{path} is open in another program, or read-only: close it there.") from error
            else:
                raise
