"""The text files that a path stands for: itself, or those in a folder or a zip."""

import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from ...conventions import TABLE_SUFFIXES
from ...errors import TrueTakeError
from ..sizes import LARGEST_FILE_BYTES, MOST_COMPRESSION, MOST_FILES
from ..text import decoded, read_bytes

_METADATA = "Metadata.csv"


def is_bundle(path: Path) -> bool:
    return path.is_dir() or path.suffix.lower() == ".zip"


def texts_in(path: Path) -> Iterator[tuple[str, str]]:
    """Each file's name and text. In a bundle, empty files are passed over, as apps write them for idle sensors."""
    if not is_bundle(path):
        yield path.name, decoded(read_bytes(path), path.name)
    elif path.is_dir():
        files = sorted(
            file for file in path.iterdir() if _is_log(file.name) and file.is_file() and file.stat().st_size > 4
        )
        _check_count(len(files), path)
        yield from ((file.name, decoded(read_bytes(file), file.name)) for file in files)
    else:
        yield from _unzipped(path)


def metadata_of(path: Path) -> str:
    """The text of Sensor Logger's Metadata.csv in this bundle or beside this file, or none."""
    if path.suffix.lower() == ".zip" and not path.is_dir():
        return next((text for _, text in _unzipped(path, only=_METADATA)), "")
    file = (path if path.is_dir() else path.parent) / _METADATA
    return decoded(read_bytes(file), file.name) if file.is_file() and file.stat().st_size > 4 else ""


def _unzipped(path: Path, only: str | None = None) -> Iterator[tuple[str, str]]:
    read_bytes(path, 4)
    try:
        with zipfile.ZipFile(path) as archive:
            _check_count(len(archive.infolist()), path)
            members = [
                each for each in archive.infolist() if _is_log(PurePosixPath(each.filename).name) and each.file_size > 4
            ]
            # zipfile never unpacks more than a member's stated size, so those can be trusted.
            total_bytes = sum(each.file_size for each in members)
            if total_bytes > min(LARGEST_FILE_BYTES, max(MOST_COMPRESSION * path.stat().st_size, 2**20)):
                raise TrueTakeError(
                    f"{path.name} would unpack to {total_bytes / 2**20:,.0f} MB, like a zip bomb: "
                    "unpack it yourself if you trust it."
                )
            for member in sorted(members, key=lambda each: each.filename):
                name = PurePosixPath(member.filename).name
                if only in (None, name):
                    yield name, decoded(archive.read(member), name)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, NotImplementedError, OSError, ValueError) as error:
        raise TrueTakeError(f"{path.name} cannot be unpacked ({error}): export it again.") from None


def _is_log(name: str) -> bool:
    return name.lower().endswith(TABLE_SUFFIXES) and not name.startswith(".")


def _check_count(count: int, path: Path) -> None:
    if count > MOST_FILES:
        raise TrueTakeError(f"{path.name} holds more than {MOST_FILES} files: choose one with a single recording.")
