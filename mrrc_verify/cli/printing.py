"""Results on standard output."""

import argparse
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Protocol

from mrrc_verify.cli.terminal import clear_progress
from mrrc_verify.storage.output import to_json, write_files


class Result(Protocol):
    def to_dict(self) -> dict[str, Any]: ...


def show(
    result: Result, args: argparse.Namespace, written: Iterable[Path] = (), more: str = ""
) -> None:
    """The result as JSON, or for a person, with the files that were written."""
    clear_progress()
    if args.json:
        sys.stdout.write(to_json(result.to_dict()))
        return
    files = ", ".join(map(str, written))
    print("\n".join(filter(None, (str(result), more, files and f"Wrote {files}"))))


def put(text: str, path: Path | None) -> None:
    """Write the text to the file, or without one, print it as UTF-8."""
    if path:
        write_files({path: text})
    else:
        sys.stdout.flush()
        sys.stdout.buffer.write(text.encode())
