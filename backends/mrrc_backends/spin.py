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
from mrrc_verify.problem.run import Cells
from mrrc_verify.verification.backend import FEATURES

# Without a fair path every claim holds, so this one must fail.
_NOT_VACUOUS = "ltl vacuous { !([] <> fair) }\n"
_FIRST_DEPTH = 100_000  # a greater depth reserves more memory, so it grows only when needed
_DEPTH_FACTOR = 10

# A generous bound on the size of a state, in bytes. Each bool takes one more.
_STATE_BYTES = 1024
_BYTES_PER_ROBOT = 8


class SpinBackend(Backend):
    name = "spin"
    keeps_time = True
    understands = FEATURES

    def __init__(self, max_depth: int = 10_000_000, max_megabytes: int = 2048) -> None:
        """A search that these limits cut short gives no verdict."""
        self._max_depth = max_depth
        self._max_megabytes = max_megabytes

    def version(self) -> str:
        spin, _ = _spin_and_compiler()
        return ask_version("SPIN", [spin, "-V"], r"Spin Version (\S+)")

    def check(self, query: Query, timeout: float | None) -> Answer:
        spin, compiler = _spin_and_compiler()
        with workspace(timeout) as space:
            model = PromelaEncoder().automaton(query) + _NOT_VACUOUS
            _generate_verifier(space, model, spin, compiler)
            self._compile_verifier(space, model, compiler, len(query.mission.robots))
            search = self._refuting_search(space, query, "mission")
            if search is not None:
                # Without the search's own sizes, the replay would take a far larger hash table.
                trail = space.run("SPIN", [*search, "-S"], statuses=(0, 1))
                return Answer(Verdict.VIOLATED, _execution_of(query, trail))
            if self._refuting_search(space, query, "vacuous") is None:
                raise InternalError("SPIN finds no fair path, yet every plan has an execution")
        return Answer(Verdict.HOLDS)

    def _compile_verifier(self, space: Workspace, model: str, compiler: str, robots: int) -> None:
        state_bytes = _STATE_BYTES + _BYTES_PER_ROBOT * robots + model.count("bool ")
        options = [
            "-w",
            "-DNOREDUCE",  # one process leaves nothing to partial-order reduction
            "-DNOFAIR",  # the model has its own fairness
            f"-DMEMLIM={self._max_megabytes}",
            f"-DVECTORSZ={state_bytes}",
        ]
        space.run("the C compiler", [compiler, *options, "-o", "pan", "pan.c"])

    def _refuting_search(self, space: Workspace, query: Query, claim: str) -> list[str] | None:
        """The command whose search refutes the claim. Only a whole one can show that none does."""
        depth = min(_FIRST_DEPTH, self._max_depth)
        while True:
            # Seek acceptance cycles, list no unreached states, and begin with 2^18 hash slots.
            command = [str(space.folder / "pan"), "-a", "-n", "-w18", f"-m{depth}", "-N", claim]
            output = space.run("SPIN's verifier", command, statuses=(0, 1))
            if "acceptance cycle (at depth" in output:
                return command
            if re.search("MEMLIM|out of memory", output):
                raise LimitError(f"SPIN ran out of memory; {_remedy(query)}")
            if "max search depth too small" not in output:
                break
            if depth >= self._max_depth:
                raise LimitError(f"SPIN's search is too deep; {_remedy(query)}")
            depth = min(_DEPTH_FACTOR * depth, self._max_depth)
        if not re.search(r"errors: 0$", output, re.MULTILINE) or "not completed" in output:
            raise unreadable("SPIN", "did not complete its search", output)
        return None


def _spin_and_compiler() -> tuple[str, str]:
    spin = find_program("MRRC_SPIN", "spin")
    compiler = find_program("MRRC_CC", "gcc", "cc", "clang")
    if spin is None:
        raise BackendError("SPIN is not installed; get the package `spin`, or set MRRC_SPIN")
    if compiler is None:
        raise BackendError("SPIN needs a C compiler; install gcc, or set MRRC_CC")
    return spin, compiler


def _generate_verifier(space: Workspace, model: str, spin: str, compiler: str) -> None:
    (space.folder / "model.pml").write_text(model)
    preprocessor = f"-P{shlex.quote(compiler)} -E -x c"  # SPIN hands this to a shell
    output = space.run("SPIN", [spin, preprocessor, "-a", "model.pml"])
    if not (space.folder / "pan.c").exists():
        raise unreadable("SPIN", "wrote no verifier", output)


def _remedy(query: Query) -> str:
    if "projection" in query.without:
        return "try --reduce, or another back end"
    return "try another back end"


def _execution_of(query: Query, trail: str) -> Execution:
    prefix, _, cycle = trail.partition("START OF CYCLE")
    start = query.run.at(1)
    return Execution((start, *_word_of(query, prefix)), _word_of(query, cycle))


def _word_of(query: Query, trail: str) -> tuple[Cells, ...]:
    """The model prints its counters after each step."""
    word = []
    for counters in re.findall(r"step to ([\d ]+)", trail):
        state = tuple(int(counter) for counter in counters.split())
        word.append(query.automaton.cells(state))
    return tuple(word)
