"""Warnings and progress on standard error."""

import logging
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from mrrc_verify.base.log import news, progress

_QUIET_SECONDS = 0.5  # quick work shows no progress
_SECONDS_BETWEEN_UPDATES = 0.1
_ERASE_REST_OF_LINE = "\x1b[K"


class StrictWarning(BaseException):
    """A warning under `--strict`. It is no `Exception`, so that no stage catches it by mistake."""


class _TerminalHandler(logging.Handler):
    """Prints warnings and news, and on a terminal keeps one line of progress up to date."""

    def __init__(self, strict: bool) -> None:
        super().__init__()
        self._strict = strict
        self._warned: set[str] = set()
        self._next_update = time.monotonic() + _QUIET_SECONDS

    def emit(self, record: logging.LogRecord) -> None:
        if record.name == news.name:
            clear_progress()
            print(time.strftime("%H:%M:%S"), record.getMessage(), file=sys.stderr, flush=True)
        elif record.levelno >= logging.WARNING:
            self._warn(record.getMessage())
        elif time.monotonic() >= self._next_update:
            self._show_progress(record.getMessage())

    def _warn(self, message: str) -> None:
        clear_progress()
        for line in message.split("\n"):
            if line not in self._warned:
                self._warned.add(line)
                print(f"mrrc-verify: warning: {line}", file=sys.stderr)
        if self._strict:
            raise StrictWarning

    def _show_progress(self, message: str) -> None:
        self._next_update = time.monotonic() + _SECONDS_BETWEEN_UPDATES
        line = message[: shutil.get_terminal_size().columns - 1]  # a full line would wrap
        print(f"\r{line}{_ERASE_REST_OF_LINE}\r", end="", file=sys.stderr, flush=True)


def clear_progress() -> None:
    """Wipe the progress line, before a result is printed over it."""
    if sys.stderr.isatty():
        print(_ERASE_REST_OF_LINE, end="", file=sys.stderr, flush=True)


@contextmanager
def reporting(strict: bool) -> Iterator[None]:
    """While this is open, the library's warnings and progress go to standard error."""
    logger = logging.getLogger("mrrc_verify")
    handler = _TerminalHandler(strict)
    logger.addHandler(handler)
    progress.setLevel(logging.INFO if sys.stderr.isatty() else logging.WARNING)
    news.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        clear_progress()
