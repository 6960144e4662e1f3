"""The one place where bytes become text."""

import codecs
import re
from pathlib import Path

from mrrc_verify.base.errors import ProblemError
from mrrc_verify.base.log import warn
from mrrc_verify.storage.code_pages import readings, unwestern

MAX_BYTES = 64 * 2**20

_FENCE = re.compile(r"^(```|~~~)[\w -]*\n(.*?)^\1[ \t]*$", re.MULTILINE | re.DOTALL)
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


def read_text(path: Path, encoding: str | None = None, guess: bool = False) -> str:
    """The file's text with plain newlines. A byte-order mark wins over `encoding`.

    Without either, bytes that are no Unicode are Windows-1252, with a warning, if they read as a
    Western language; with `guess`, even if they do not.
    """
    data = read_bytes(path)
    detected = _encoding(data)
    legacy = detected == "cp1252" or (detected == "utf-8" and not _is_utf8(data))
    _check_known(encoding)
    chosen = encoding if encoding and detected in ("utf-8", "cp1252") else detected
    if legacy and 0 in data:
        raise ProblemError("this is not a text file", source=str(path))
    try:
        text = data.decode(chosen)
    except UnicodeError as error:
        line = data[: getattr(error, "start", 0)].count(b"\n") + 1
        cause = f"this is not {chosen} text; {_advice(data, line)}"
        raise ProblemError(cause, source=f"{path}:{line}") from error
    if "\0" in text:
        raise ProblemError("this is not a text file", source=str(path))
    if legacy and not encoding:
        _doubt(path, data, text, guess)
    text = text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")
    fenced = _FENCE.search(text) if "```" in text or "~~~" in text else None
    return _unfenced(path, text, fenced) if fenced else text


def _check_known(encoding: str | None) -> None:
    try:
        b"a".decode(encoding or "utf-8", "ignore")
    except (LookupError, ValueError) as error:
        raise ProblemError(f"unknown encoding {encoding!r}; try cp1251, gbk or the like") from error


def _is_utf8(data: bytes) -> bool:
    return data.isascii() or len(data.decode(errors="ignore").encode()) == len(data)


def _doubt(path: Path, data: bytes, text: str, guess: bool) -> None:
    if (odd := unwestern(text)) is None:
        warn("%s is not UTF-8; read as Windows-1252, unless --encoding names another", path)
        return
    line = text.count("\n", 0, odd.start()) + 1
    cause = f"this is not UTF-8, and as Windows-1252 it has {odd[0]!r}; {_advice(data, line)}"
    if not guess:
        raise ProblemError(cause, source=f"{path}:{line}")
    warn("%s:%d: %s", path, line, cause)


def _advice(data: bytes, line: int) -> str:
    options = ", ".join(f"{name} gives {word!r}" for name, word in readings(data, line))
    return "save it as UTF-8, or name its --encoding" + f" ({options})" * bool(options)


def _unfenced(path: Path, text: str, fenced: re.Match[str]) -> str:
    """What lies in a Markdown fence, on its own line numbers."""
    before, after = text[: fenced.start(2)], text[fenced.end() :]
    if fenced[1] in after:
        line = text.count("\n", 0, text.index(fenced[1], fenced.end())) + 1
        raise ProblemError("a second Markdown fence; keep one block", source=f"{path}:{line}")
    warn("%s: read what is inside the Markdown fence, and skipped the rest", path)
    return "\n" * before.count("\n") + fenced[2]


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    if data[:2].count(0) == 1:  # UTF-16 without its mark
        return "utf-16-le" if data[0] else "utf-16-be"
    # With one stray byte among UTF-8 letters, another reading would garble the rest.
    return "utf-8" if data.isascii() or not data.decode(errors="ignore").isascii() else "cp1252"
