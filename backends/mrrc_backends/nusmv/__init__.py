"""NuSMV or nuXmv, on the SMV export."""

import re
from collections.abc import Iterator

from mrrc_backends.nusmv import bundle
from mrrc_backends.process import ask_version, find_program, unreadable, workspace
from mrrc_encoders.smv import SmvEncoder
from mrrc_verify import Answer, Backend, BackendError, Execution, InternalError, Query, Verdict
from mrrc_verify.verification.backend import FEATURES
from mrrc_verify.verification.replay import confirm

# Without a fair path every specification is true, so this one must come out false.
_NOT_VACUOUS = "CTLSPEC FALSE\n"
_VERDICT = re.compile(r"^-- (?:\w+ )?specification .* is (true|false)$", re.MULTILINE)
_COUNTER = re.compile(r"\s*pc(?P<robot>\d+)\w* = (?P<value>\d+)")


class NuSMVBackend(Backend):
    name = "nusmv"
    keeps_time = True
    understands = FEATURES

    def version(self) -> str:
        return ask_version("NuSMV", [*_command(), "-h"], r"This is ((?:NuSMV|nuXmv) \S+)")

    def install(self) -> None:
        bundle.install()

    def check(self, query: Query, timeout: float | None) -> Answer:
        command = _command()
        with workspace(timeout) as space:
            model = SmvEncoder().automaton(query) + _NOT_VACUOUS
            (space.folder / "model.smv").write_text(model)
            output = space.run("NuSMV", [*command, "model.smv"])
        # Each verdict is followed by its trace. That on vacuity comes before that on the mission.
        _, *parts = _VERDICT.split(output)
        match parts:
            case ["false", _, "true", _]:
                return Answer(Verdict.HOLDS)
            case ["false", _, "false", trace]:
                return Answer(Verdict.VIOLATED, _counterexample(query, trace))
            case ["true", _, _, _]:
                raise InternalError("NuSMV finds no fair path, yet every plan has an execution")
        raise unreadable("NuSMV", "gave no verdict", output)


def _command() -> list[str]:
    if program := find_program("MRRC_NUSMV", "NuSMV", "nuXmv"):
        return [program]
    if command := bundle.command():
        return command
    raise BackendError(
        "NuSMV is not installed; run `mrrc-verify backends install nusmv`, "
        "put NuSMV or nuXmv on PATH, or name the program in MRRC_NUSMV"
    )


def _counterexample(query: Query, trace: str) -> Execution | None:
    for execution in _lassos(query, trace):
        if confirm(query, execution):
            return execution
    return None


def _lassos(query: Query, trace: str) -> Iterator[Execution]:
    """The readings of a trace, which may mark several starts of its loop; the shortest first."""
    counters = [0] * len(query.mission.robots)
    states: list[list[int]] = []
    loop_starts = []
    for line in trace.splitlines():
        if "-- Loop starts here" in line:
            loop_starts.append(len(states))
        elif "-> State:" in line:
            counters = counters.copy()  # a state lists only what has changed
            states.append(counters)
        elif change := _COUNTER.fullmatch(line):
            robot = int(change["robot"]) - 1
            counters[robot] = int(change["value"])
    word = tuple(query.automaton.cells(tuple(state)) for state in states)
    for start in reversed(loop_starts):
        yield Execution(word[:start], word[start:-1])  # the last state repeats the loop's first
