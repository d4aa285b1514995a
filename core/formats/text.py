"""Reads a user's text file, whatever program saved it."""

import codecs
import re
from pathlib import Path

from ..errors import TrueTakeError
from .sizes import LARGEST_FILE_BYTES

_CONTROL = re.compile(r"[\x01-\x08\x0e-\x1f]")


def read_bytes(path: Path, count: int = -1) -> bytes:
    try:
        with path.open("rb") as file:
            if path.stat().st_size > LARGEST_FILE_BYTES:
                raise TrueTakeError(
                    f"{path.name} is larger than {LARGEST_FILE_BYTES // 2**30} GB: split the recording."
                )
            data = file.read(count)
    except FileNotFoundError:
        raise TrueTakeError(f"{path} does not exist: check the path.") from None
    except OSError as error:
        raise TrueTakeError(f"{path} cannot be read ({error.strerror}): choose a file that you may open.") from None
    if not data or data.isspace():
        raise TrueTakeError(f"{path.name} is empty: export it again.")
    return data


def read_text(path: Path) -> str:
    return decoded(read_bytes(path), path.name)


def decoded(data: bytes, name: str) -> str:
    """The text, with every line ending as a line feed."""
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
    text = text.rstrip("\0\x1a")  # loggers pad a file's last block
    if "\0" in text:  # and some pad each field
        if _CONTROL.search(text) or "\n" not in text.replace("\r", "\n"):
            raise TrueTakeError(f"{name} is not a text file: export it again as text.")
        text = text.replace("\0", "")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _encoding(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if len(data) > 8 and not any(data[1:8:2]):
        return "utf-16-le"
    if len(data) > 8 and not any(data[0:8:2]):
        return "utf-16-be"
    return "utf-8-sig"
