"""Runs a checker's commands in a scratch folder, and leaves no process or file behind."""

import os
import re
import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from mrrc_verify import BackendError, LimitError
from mrrc_verify.base.deadline import Deadline
from mrrc_verify.base.display import printable
from mrrc_verify.base.isolation import unwinding_on_termination
from mrrc_verify.base.tether import tether

_MOST_OUTPUT = 64 * 2**20  # bytes; a checker that prints more is broken, and would fill the disk
_QUOTED_OUTPUT = 300  # the characters at the end of an output that an error shows
_POLL_SECONDS = 0.003
_VERSION_SECONDS = 10  # the time that a checker gets to tell its version


def find_program(setting: str, *names: str) -> str | None:
    """The program that the environment variable names, or else the first of these on PATH."""
    chosen = os.environ.get(setting)
    candidates = [chosen] if chosen else names
    for name in candidates:
        path = shutil.which(name)
        if path:
            return os.path.abspath(path)
    if chosen:
        raise BackendError(f"{setting} is {chosen!r}, which is no program; correct or unset it")
    return None


def unreadable(tool: str, what: str, output: str) -> BackendError:
    """The error for a tool that did not work as expected, with the end of what it printed."""
    tail = printable(" ".join(output[-_QUOTED_OUTPUT:].split()))
    said = f" (it ended with: {tail})" if tail else ""
    return BackendError(f"{tool} {what}{said}; check its installation, or try another back end")


@dataclass(frozen=True)
class Workspace:
    """A scratch folder to run commands in, with one deadline for them all."""

    folder: Path
    deadline: Deadline

    def run(self, tool: str, command: Sequence[str], statuses: Sequence[int] = (0,)) -> str:
        """What the command printed. It must end in time, and with one of these statuses."""
        log = self.folder / "output"
        with log.open("wb") as sink, tether(self.folder) as attach:
            try:
                child = subprocess.Popen(
                    command,
                    cwd=self.folder,
                    env={**os.environ, "TMPDIR": str(self.folder)},
                    stdin=subprocess.DEVNULL,
                    stdout=sink,
                    stderr=subprocess.STDOUT,
                    preexec_fn=attach,
                )
            except OSError as error:
                raise unreadable(tool, f"cannot be started: {error.strerror}", "") from error
            try:
                while child.poll() is None and log.stat().st_size <= _MOST_OUTPUT:
                    self.deadline.check()
                    time.sleep(_POLL_SECONDS)
            finally:
                _kill_with_descendants(child)
        if log.stat().st_size > _MOST_OUTPUT:
            raise unreadable(tool, "prints without end", "")
        output = log.read_text(errors="replace")
        if child.returncode not in statuses:
            raise unreadable(tool, f"failed with status {child.returncode}", output)
        return output


def _kill_with_descendants(child: "subprocess.Popen[bytes]") -> None:
    with suppress(OSError, AttributeError):  # Windows has no process groups
        os.killpg(child.pid, signal.SIGKILL)
    child.kill()
    child.wait()


@contextmanager
def workspace(timeout: float | None) -> Iterator[Workspace]:
    with unwinding_on_termination(), tempfile.TemporaryDirectory(prefix="mrrc-") as folder:
        yield Workspace(Path(folder), Deadline(timeout))


def ask_version(tool: str, command: Sequence[str], pattern: str) -> str:
    """The first group of the pattern in what the command prints."""
    try:
        with workspace(_VERSION_SECONDS) as space:
            output = space.run(tool, command, statuses=(0, 1, 2))  # help may count as an error
    except LimitError as error:
        raise unreadable(tool, "does not answer", "") from error
    found = re.search(pattern, output)
    if found is None:
        raise unreadable(tool, "does not tell its version", output)
    return found[1]
