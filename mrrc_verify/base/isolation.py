"""Runs code in a child process, which can be stopped even inside a C library."""

import os
import pickle
import select
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn, TypeVar

from mrrc_verify.base.deadline import Deadline
from mrrc_verify.base.errors import BackendError
from mrrc_verify.base.tether import tether

T = TypeVar("T")

_GRACE = 0.3  # seconds in which an interrupted child may remove its files
_CHUNK = 2**20  # bytes


@contextmanager
def unwinding_on_termination() -> Iterator[None]:
    """Treat SIGTERM like Ctrl-C, so that `finally` blocks stop child processes."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous or signal.SIG_DFL)


def isolated(
    work: Callable[[], T], deadline: Deadline, watch: Callable[[int], None] | None = None
) -> T:
    """The result of `work`, or its exception. `watch` sees the child's id often, and may raise.

    Where processes cannot fork, the work is done here and runs to its end.
    """
    if not hasattr(os, "fork"):
        return work()
    sys.stdout.flush()
    sys.stderr.flush()
    with tether() as attach:
        reader, writer = os.pipe()
        child = os.fork()
        if child == 0:
            _serve(work, writer, attach)
        os.close(writer)
        received, finished = b"", False
        try:
            with unwinding_on_termination():
                while not finished:
                    if select.select([reader], [], [], 0.02)[0]:
                        chunk = os.read(reader, _CHUNK)
                        received += chunk
                        finished = not chunk
                        continue
                    deadline.check()
                    if watch:
                        watch(child)
        finally:
            os.close(reader)
            status = _stop(child, finished)
    if not received:
        raise BackendError(
            f"the computation died (status {status}), perhaps for want of memory; "
            "allow more, or try another back end"
        )
    result, error = pickle.loads(received)
    if error is not None:
        raise error
    return result  # type: ignore[no-any-return]


def _serve(work: Callable[[], T], writer: int, attach: Callable[[], None] | None) -> NoReturn:
    try:
        if attach:
            attach()
        try:
            outcome: tuple[T | None, Exception | None] = work(), None
        except Exception as error:
            outcome = None, error
        sys.stdout.flush()
        sys.stderr.flush()
        with open(writer, "wb") as pipe:
            pickle.dump(outcome, pipe)
    finally:
        os._exit(0)


def _stop(child: int, finished: bool) -> int:
    """End the child and whatever it started, and return its exit status."""
    if not finished:
        os.kill(child, signal.SIGINT)
        end = time.monotonic() + _GRACE
        while time.monotonic() < end:
            finished = os.waitpid(child, os.WNOHANG)[0] != 0
            if finished:
                break
            time.sleep(0.01)
    with suppress(OSError):
        os.killpg(child, signal.SIGKILL)
    if not finished:  # it may not have a process group of its own yet
        with suppress(OSError):
            os.kill(child, signal.SIGKILL)
    try:
        return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    except ChildProcessError:
        return -signal.SIGINT
