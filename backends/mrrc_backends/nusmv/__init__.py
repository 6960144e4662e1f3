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
        _, *parts = re.split(
            r"^-- (?:\w+ )?specification .* is (true|false)$", output, flags=re.MULTILINE
        )
        match parts:
            case ["false", _, "true", _]:
                return Answer(Verdict.HOLDS)
            case ["false", _, "false", trace]:
                found = next((each for each in _lassos(query, trace) if confirm(query, each)), None)
                return Answer(Verdict.VIOLATED, found)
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


def _lassos(query: Query, trace: str) -> Iterator[Execution]:
    """A trace lists only what changed, and may mark several starts of its loop."""
    states: list[list[int]] = []
    loops = []
    for line in trace.splitlines():
        if "-- Loop starts here" in line:
            loops.append(len(states))
        elif "-> State:" in line:
            states.append(list(states[-1]) if states else [0] * len(query.mission.robots))
        elif change := re.fullmatch(r"\s*pc(\d+)\w* = (\d+)", line):
            states[-1][int(change[1]) - 1] = int(change[2])
    word = tuple(query.automaton.cells(tuple(state)) for state in states)
    return (Execution(word[:loop], word[loop:-1]) for loop in reversed(loops))
