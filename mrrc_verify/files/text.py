"""The one place where bytes become text."""

import codecs
import logging
from pathlib import Path

from mrrc_verify.errors import ProblemError

MAX_BYTES = 64 * 2**20

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise ProblemError(f"cannot be read: {cause}", source=str(path)) from error
    if len(data) > MAX_BYTES:
        raise ProblemError(f"larger than the limit of {MAX_BYTES >> 20} MiB", source=str(path))
    return data


def read_text(path: Path) -> str:
    """The file's text with plain newlines, from UTF-8, UTF-16, UTF-32 or Windows-1252."""
    data = read_bytes(path)
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
        cause = f"this is not {encoding} text; save it as UTF-8"
        raise ProblemError(cause, source=f"{path}:{line}") from error
    if "\0" in text:
        raise ProblemError("this is not a text file", source=str(path))
    if encoding == "cp1252":
        logging.getLogger("mrrc_verify").warning("%s is not UTF-8; read as Windows-1252", path)
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    if data[:2].count(0) == 1:  # UTF-16 without its mark
        return "utf-16-le" if data[0] else "utf-16-be"
    # With one stray byte among UTF-8 letters, another reading would garble the rest.
    return "utf-8" if data.isascii() or not data.decode(errors="ignore").isascii() else "cp1252"
