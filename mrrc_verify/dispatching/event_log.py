"""The log of a drive: one JSON object a line, which later drives add to."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime, timezone
from pathlib import Path
from typing import Any, BinaryIO

from mrrc_verify.base.errors import ProblemError

_OPENING = b'{"time": "'
"""Every entry begins like this, which tells a log from a file that must not be added to."""


class EventLog:
    """Collects entries, and writes them at each `flush`. Without a path it keeps nothing."""

    def __init__(self, path: Path | None) -> None:
        self._path = path
        self._unwritten: list[bytes] = []
        self._file: BinaryIO | None = None
        if path is None:
            return
        with self._explaining_os_errors():
            if path.is_file() and path.stat().st_size > 0:
                self._continue_existing(path)
            path.parent.mkdir(parents=True, exist_ok=True)
            self._file = path.open("ab")

    def _continue_existing(self, path: Path) -> None:
        """Refuse a file that is no log, and end a last line that a kill has cut short."""
        with path.open("rb") as file:
            opening = file.read(len(_OPENING))
            if not _OPENING.startswith(opening):
                cause = "this is no log of `dispatch`; name another file with --log"
                raise ProblemError(cause, source=str(path))
            file.seek(-1, os.SEEK_END)
            if file.read() != b"\n":
                self._unwritten.append(b"\n")

    @contextmanager
    def _explaining_os_errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            cause = f"cannot be written: {error.strerror}; name another file with --log"
            raise ProblemError(cause, source=str(self._path)) from error

    def add(self, now: float, event: str, **details: Any) -> None:
        time = datetime.fromtimestamp(now, timezone.utc).isoformat(timespec="milliseconds")
        entry = {"time": time, "event": event, **details}
        self._unwritten.append(json.dumps(entry).encode() + b"\n")

    def flush(self) -> None:
        lines = self._unwritten
        self._unwritten = []
        if self._file is not None and lines:
            with self._explaining_os_errors():
                self._file.write(b"".join(lines))
                self._file.flush()

    def entries(self, event: str) -> Iterator[dict[str, Any]]:
        """The file's entries of this kind, without any that a kill has cut short."""
        self.flush()
        if self._path is None or not self._path.is_file():
            return
        mark = f'"event": "{event}"'.encode()
        with self._explaining_os_errors(), self._path.open("rb") as file:
            for line in file:
                if mark in line:
                    with suppress(ValueError):
                        yield json.loads(line)

    def close(self) -> None:
        try:
            self.flush()
        finally:
            if self._file is not None:
                with suppress(OSError):  # `flush` has told of it
                    self._file.close()
