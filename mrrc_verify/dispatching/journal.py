"""The log of a drive: one JSON object a line, which later drives add to."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime, timezone
from pathlib import Path
from typing import Any, BinaryIO

from mrrc_verify.base.errors import ProblemError

_OPENING = b'{"time": "'


class Journal:
    """Without a path it keeps nothing."""

    def __init__(self, path: Path | None) -> None:
        self._path, self._lines = path, list[bytes]()
        self._file: BinaryIO | None = None
        if path is None:
            return
        with self._writing():
            if path.is_file() and path.stat().st_size:
                with path.open("rb") as file:
                    if not _OPENING.startswith(file.read(len(_OPENING))):
                        cause = "this is no log of `dispatch`; name another file with --log"
                        raise ProblemError(cause, source=str(path))
                    file.seek(-1, 2)
                    self._lines += [b"\n"] * (file.read() != b"\n")  # a kill may have cut it
            path.parent.mkdir(parents=True, exist_ok=True)
            self._file = path.open("ab")

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            cause = f"cannot be written: {error.strerror}; name another file with --log"
            raise ProblemError(cause, source=str(self._path)) from error

    def add(self, now: float, event: str, **details: Any) -> None:
        time = datetime.fromtimestamp(now, timezone.utc).isoformat(timespec="milliseconds")
        self._lines.append(json.dumps({"time": time, "event": event, **details}).encode() + b"\n")

    def flush(self) -> None:
        lines, self._lines = self._lines, []
        if self._file and lines:
            with self._writing():
                self._file.write(b"".join(lines))
                self._file.flush()

    def earlier(self, event: str) -> Iterator[dict[str, Any]]:
        """The entries of this kind that the file has, less any that a kill has cut short."""
        self.flush()
        if self._path and self._path.is_file():
            mark = f'"event": "{event}"'.encode()
            with self._writing(), self._path.open("rb") as file:
                for line in (line for line in file if mark in line):
                    with suppress(ValueError):
                        yield json.loads(line)

    def close(self) -> None:
        try:
            self.flush()
        finally:
            with suppress(OSError):  # `flush` has told of it
                if self._file:
                    self._file.close()
