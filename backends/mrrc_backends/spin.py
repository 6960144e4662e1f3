"""SPIN, on the Promela export: generate the verifier, compile it, run it, and read its trail."""

import re
import shlex

from mrrc_backends.process import Workspace, ask_version, find_program, unreadable, workspace
from mrrc_encoders.promela import PromelaEncoder
from mrrc_verify import (
    Answer,
    Backend,
    BackendError,
    Execution,
    InternalError,
    LimitError,
    Query,
    Verdict,
)
from mrrc_verify.verification.backend import FEATURES

# Without a fair path every claim holds, so this one must fail.
_NOT_VACUOUS = "ltl vacuous { !([] <> fair) }\n"
_FIRST_DEPTH = 100_000


class SpinBackend(Backend):
    name = "spin"
    keeps_time = True
    understands = FEATURES

    def __init__(self, max_depth: int = 10_000_000, max_megabytes: int = 2048) -> None:
        """A search that these limits cut short gives no verdict."""
        self._max_depth = max_depth
        self._max_megabytes = max_megabytes

    def version(self) -> str:
        return ask_version("SPIN", [_programs()[0], "-V"], r"Spin Version (\S+)")

    def check(self, query: Query, timeout: float | None) -> Answer:
        spin, compiler = _programs()
        with workspace(timeout) as space:
            model = PromelaEncoder().automaton(query) + _NOT_VACUOUS
            (space.folder / "model.pml").write_text(model)
            generate = [spin, f"-P{shlex.quote(compiler)} -E -x c"]  # SPIN hands this to a shell
            output = space.run("SPIN", [*generate, "-a", "model.pml"])
            if not (space.folder / "pan.c").exists():
                raise unreadable("SPIN", "wrote no verifier", output)
            options = ["-w", "-DNOREDUCE", "-DNOFAIR", f"-DMEMLIM={self._max_megabytes}"]
            state = 1024 + 8 * len(query.mission.robots) + model.count("bool ")
            options.append(f"-DVECTORSZ={state}")
            space.run("the C compiler", [compiler, *options, "-o", "pan", "pan.c"])
            if search := self._refuting(space, query, "mission"):
                # Without the search's own sizes, the replay would take a far larger hash table.
                trail = space.run("SPIN", [*search, "-S"], (0, 1))
                return Answer(Verdict.VIOLATED, _lasso(query, trail))
            if not self._refuting(space, query, "vacuous"):
                raise InternalError("SPIN finds no fair path, yet every plan has an execution")
        return Answer(Verdict.HOLDS)

    def _refuting(self, space: Workspace, query: Query, claim: str) -> list[str] | None:
        """The search that refutes the claim. Only a whole one can show that none does."""
        remedy = "try " + "--reduce, or " * ("projection" in query.without) + "another back end"
        depth = min(_FIRST_DEPTH, self._max_depth)
        while True:
            command = [str(space.folder / "pan"), "-a", "-n", "-w18", f"-m{depth}", "-N", claim]
            output = space.run("SPIN's verifier", command, (0, 1))
            if "acceptance cycle (at depth" in output:
                return command
            if re.search("MEMLIM|out of memory", output):
                raise LimitError(f"SPIN ran out of memory; {remedy}")
            if "max search depth too small" not in output:
                break
            if depth >= self._max_depth:
                raise LimitError(f"SPIN's search is too deep; {remedy}")
            depth = min(10 * depth, self._max_depth)
        if not re.search(r"errors: 0$", output, re.MULTILINE) or "not completed" in output:
            raise unreadable("SPIN", "did not complete its search", output)
        return None


def _programs() -> tuple[str, str]:
    spin, compiler = (
        find_program("MRRC_SPIN", "spin"),
        find_program("MRRC_CC", "gcc", "cc", "clang"),
    )
    if spin is None:
        raise BackendError("SPIN is not installed; get the package `spin`, or set MRRC_SPIN")
    if compiler is None:
        raise BackendError("SPIN needs a C compiler; install gcc, or set MRRC_CC")
    return spin, compiler


def _lasso(query: Query, trail: str) -> Execution:
    """The model prints its counters after each step."""
    before, _, after = trail.partition("START OF CYCLE")
    prefix, cycle = (
        [
            query.automaton.cells(tuple(map(int, counters.split())))
            for counters in re.findall(r"step to ([\d ]+)", part)
        ]
        for part in (before, after)
    )
    return Execution((query.run.at(1), *prefix), tuple(cycle))
