"""Results on standard output."""

import argparse
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Protocol

from mrrc_verify.cli.terminal import clear_progress
from mrrc_verify.storage.output import to_json, write_files


class CommandResult(Protocol):
    """A result, with `str` for a person and `to_dict` for JSON."""

    def to_dict(self) -> dict[str, Any]: ...


def show(
    result: CommandResult, args: argparse.Namespace, written: Iterable[Path] = (), more: str = ""
) -> None:
    """Print the result as JSON, or else its summary, `more`, and the files that were written."""
    clear_progress()
    if args.json:
        sys.stdout.write(to_json(result.to_dict()))
        return
    lines = [str(result)]
    if more:
        lines.append(more)
    files = ", ".join(map(str, written))
    if files:
        lines.append(f"Wrote {files}")
    print("\n".join(lines))


def write_or_print(text: str, path: Path | None) -> None:
    """Write the text to the file, or without one, print it as UTF-8."""
    if path:
        write_files({path: text})
    else:
        sys.stdout.flush()
        sys.stdout.buffer.write(text.encode())
