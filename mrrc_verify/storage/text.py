"""The one place where bytes become text."""

import codecs
import re
from pathlib import Path

from mrrc_verify.base.errors import ProblemError
from mrrc_verify.base.log import warn
from mrrc_verify.storage.code_pages import garbled_word, readings

_MIB = 2**20
MAX_BYTES = 64 * _MIB

_FENCE = re.compile(r"^(```|~~~)[\w -]*\n(.*?)^\1[ \t]*$", re.MULTILINE | re.DOTALL)
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_DOS_END_OF_FILE = "\x1a"


def line_at(text: str, offset: int) -> int:
    """The line, from 1, of the character at this offset."""
    return text.count("\n", 0, offset) + 1


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise ProblemError(f"cannot be read: {cause}", source=str(path)) from error
    if len(data) > MAX_BYTES:
        raise ProblemError(f"larger than the limit of {MAX_BYTES // _MIB} MiB", source=str(path))
    return data


def read_text(path: Path, encoding: str | None = None, guess: bool = False) -> str:
    """The file's text with plain newlines. A byte-order mark wins over `encoding`.

    Without either, bytes that are no Unicode are Windows-1252, with a warning, if they read as a
    Western language; with `guess`, even if they do not.
    """
    data = read_bytes(path)
    _check_known(encoding)
    text = _decode(path, data, encoding, guess)
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    text = text.lstrip("\ufeff").rstrip(_DOS_END_OF_FILE)
    return _without_fence(path, text)


def _decode(path: Path, data: bytes, encoding: str | None, guess: bool) -> str:
    detected = _detect_encoding(data)
    is_code_page = detected == "cp1252" or (detected == "utf-8" and not _is_utf8(data))
    if is_code_page and b"\0" in data:
        raise ProblemError("this is not a text file", source=str(path))
    is_certain = detected not in ("utf-8", "cp1252")
    chosen = detected if is_certain or not encoding else encoding
    try:
        text = data.decode(chosen)
    except UnicodeError as error:
        line = data[: getattr(error, "start", 0)].count(b"\n") + 1
        cause = f"this is not {chosen} text; {_advice(data, line)}"
        raise ProblemError(cause, source=f"{path}:{line}") from error
    if "\0" in text:
        raise ProblemError("this is not a text file", source=str(path))
    if is_code_page and not encoding:
        _check_western(path, data, text, guess)
    return text


def _check_known(encoding: str | None) -> None:
    try:
        b"a".decode(encoding or "utf-8", "ignore")
    except (LookupError, ValueError) as error:
        raise ProblemError(f"unknown encoding {encoding!r}; try cp1251, gbk or the like") from error


def _is_utf8(data: bytes) -> bool:
    return data.isascii() or len(data.decode(errors="ignore").encode()) == len(data)


def _check_western(path: Path, data: bytes, text: str, guess: bool) -> None:
    """Warn that the text is read as Windows-1252, or refuse it if that garbles a word."""
    odd = garbled_word(text)
    if odd is None:
        warn("%s is not UTF-8; read as Windows-1252, unless --encoding names another", path)
        return
    line = line_at(text, odd.start())
    cause = f"this is not UTF-8, and as Windows-1252 it has {odd[0]!r}; {_advice(data, line)}"
    if not guess:
        raise ProblemError(cause, source=f"{path}:{line}")
    warn("%s:%d: %s", path, line, cause)


def _advice(data: bytes, line: int) -> str:
    options = ", ".join(f"{name} gives {word!r}" for name, word in readings(data, line))
    advice = "save it as UTF-8, or name its --encoding"
    return f"{advice} ({options})" if options else advice


def _without_fence(path: Path, text: str) -> str:
    """If the text has a Markdown fence, what lies inside it, on its own line numbers."""
    if "```" not in text and "~~~" not in text:  # much quicker than the pattern
        return text
    fenced = _FENCE.search(text)
    if not fenced:
        return text
    marker, inside = fenced.groups()
    second = text.find(marker, fenced.end())
    if second >= 0:
        cause = "a second Markdown fence; keep one block"
        raise ProblemError(cause, source=f"{path}:{line_at(text, second)}")
    warn("%s: read what is inside the Markdown fence, and skipped the rest", path)
    return "\n" * text.count("\n", 0, fenced.start(2)) + inside


def _detect_encoding(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    if data[:2].count(0) == 1:  # UTF-16 without its mark
        return "utf-16-le" if data[0] else "utf-16-be"
    if data.isascii():
        return "utf-8"
    # With one stray byte among UTF-8 letters, another reading would garble the rest.
    has_utf8_letters = not data.decode(errors="ignore").isascii()
    return "utf-8" if has_utf8_letters else "cp1252"
