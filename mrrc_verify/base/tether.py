"""Makes a child process end with its parent, even one that SIGKILL gives no time to tidy up.

A small shell waits on a pipe that only the parent writes to. The pipe closes when the parent dies,
however it does, and the shell then kills the child's whole process group.
"""

import os
import subprocess
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

_GUARD = """
read -r group; read -r _
[ -z "$group" ] || kill -s KILL -- "-$group"
[ -z "$1" ] || command -p rm -rf -- "$1" || { command -p sleep 1; command -p rm -rf -- "$1"; }
"""


@contextmanager
def tether(scratch: Path | None = None) -> Iterator[Callable[[], None] | None]:
    """Gives the function that one child calls first. An orphan's `scratch` folder is removed.

    The child reports itself, so there is no instant in which it runs unguarded. Without a POSIX
    shell there is no such function.
    """
    if os.name != "posix" or not os.path.exists("/bin/sh"):
        yield None
        return
    with subprocess.Popen(
        ["/bin/sh", "-c", _GUARD, "mrrc-guard", scratch or ""],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    ) as guard:

        def attach() -> None:
            assert guard.stdin is not None
            os.setpgid(0, 0)
            os.write(guard.stdin.fileno(), b"%d\n" % os.getpid())
            os.close(guard.stdin.fileno())

        try:
            yield attach
        finally:
            guard.kill()
