"""Tells the author of a back end whether it is right. It needs no test framework.

Each case is small enough to decide by thought, and aims at one way to get the semantics wrong.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from mrrc_verify.base.errors import BackendError, MrrcError
from mrrc_verify.pipeline.synchronize import synchronize
from mrrc_verify.pipeline.verify import verify
from mrrc_verify.problem import Problem, Robot
from mrrc_verify.problem.run import Moment, PlannedSignal, Run
from mrrc_verify.verification.automaton import Acceptance
from mrrc_verify.verification.backend import Backend, Verdict, unsupported_features
from mrrc_verify.verification.queries import query_of
from mrrc_verify.verification.registry import get_backend

__all__ = ["CASES", "Case", "failures"]

_TIMEOUT = 120  # seconds for one case


@dataclass(frozen=True)
class Case:
    """A small problem with its known verdict."""

    name: str
    problem: Problem
    verdict: Verdict
    acceptance: Acceptance = "fair"

    def check(self, backend: str | Backend) -> None:
        """Raise `AssertionError` unless the back end, given the whole query, is right.

        If the case has what the back end does not declare that it understands, `unknown` is right.
        """
        result = verify(
            self.problem,
            backend=backend,
            acceptance=self.acceptance,
            timeout=_TIMEOUT,
            without="all",
        )
        expected = self.verdict if concerns(self, backend) else Verdict.UNKNOWN
        if result.verdict is not expected:
            raise AssertionError(f"{self.name}: expected {expected}, got {result}")


def concerns(case: Case, backend: str | Backend) -> bool:
    """Whether the back end declares that it understands all that the case has."""
    with suppress(BackendError):  # one that does not load fails every case
        return not unsupported_features(query_of(case.problem), get_backend(backend).understands)
    return True


def _problem(formula: str, run: str, *sync: Moment) -> Problem:
    """The run is written `prefix | suffix`, with a word for a tuple and a letter for a cell.

    So in `xy | ab`, r1 goes from x to a and r2 from y to b. The cells a, b and c are regions.
    """
    prefix, suffix = ([tuple(word) for word in part.split()] for part in run.split("|"))
    regions = {name: [name] for name in "abc"}
    return Problem(formula=formula, regions=regions, run=Run(prefix, suffix), sync=sync)


def _signalled(formula: str, run: str, signals: str) -> Problem:
    """A signal is written as four digits: in `1234`, r1 sends at moment 2, and r3 awaits at 4."""
    planned = []
    for digits in signals.split():
        sender, sent, receiver, awaited = map(int, digits)
        planned.append(PlannedSignal(f"r{sender}", sent, f"r{receiver}", awaited))
    return _problem(formula, run).replace(signals=planned)


def _weak(at: int, *robots: str) -> Moment:
    return Moment(at, "weak", robots or None)


def _strong(at: int, *robots: str) -> Moment:
    return Moment(at, "strong", robots or None)


_NAMES = ("init", 'é "*/ --\\')
_AWKWARD = Problem(
    formula=r'G !(init."é \"*/ --\\" & count(init) >= 1)',
    regions={name: [name] for name in _NAMES},
    robots=tuple(map(Robot, _NAMES)),
    run=Run([(_NAMES[1], "esac")], [("od", _NAMES[0])]),
)
_NO_JUMP = "!((!a & !b) U (a & b))"
_HOLDING = {
    "one robot": _problem("a U b", "a | b"),
    "the last tuple repeats": _problem("F G (a & b)", "xy | ab"),
    "each robot goes on": _problem("G F a & G F b", "| ab xy"),
    "a weak moment meets": _problem("G F (a & b)", "| ab xy", _weak(1)),
    "a weak moment orders": _problem("!b U a", "xy ay | ab", _weak(2)),
    "a strong moment is one instant": _problem("G (a <-> b)", "xy | ab", _strong(1)),
    "stayers stay at a strong moment": _problem("F (a & b)", "xb ab | ay", _strong(1)),
    "a parked team shakes hands": _problem("G (a & b)", "| ab ab", _weak(1), _strong(2)),
    "a cell held across the lap's end": _problem(
        "G !(a & b)", "| xy ay xy xb xy", _weak(1), _weak(3)
    ),
    "a sub-team meets": _problem("G F (a & b) & G F c", "| abc xyz", _weak(1, "r1", "r2")),
    "a relay orders": _problem(
        "!c U a", "xyz ayz ayz | ayc", _weak(2, "r1", "r2"), _weak(3, "r2", "r3")
    ),
    "counts": _problem("G (count(a) == 1) & G (count(b) < 1)", "ax | xa", _strong(1)),
    "release and weak until": _problem("(b R !c) & (a W b) & G (a W c) & (b M a)", "ax | ab"),
    "awkward names": _AWKWARD.replace(sync=(_strong(1),)),
    "two parties at a moment": _problem(
        "G (r1.a <-> r2.a) & G (r3.b <-> r4.b)",
        "xxxx | aabb",
        _strong(1, "r1", "r2"),
        _strong(1, "r3", "r4"),
    ),
    "a signal follows its step": _signalled("!b U (a & !b)", "xy | ab", "1221"),
    "a parked robot relays": _signalled("!c U a", "xyz ayz ayz | ayc", "1222 2333"),
    "signals may forbid lockstep": _signalled("!b U a", "xy xb | ab", "1321"),
    "the n-th wait needs the n-th signal": _signalled("G !(a & b)", "| ay xy xb xy", "1222 2414"),
    "a signal to the next lap": _signalled("G !(a & b)", "| xy ay xy xb xy", "1323 2516"),
}
_VIOLATED = {
    "even in lockstep": _problem("G F b", "b | a"),
    "the first tuple counts": _problem("!a", "a | x"),
    "robots drift apart": _problem("G F (a & b)", "| ab xy"),
    "robots may step together": _problem(_NO_JUMP, "xy ay | ab"),
    "and also after a weak moment": _problem(_NO_JUMP, "xy ay | ab", _weak(1)),
    "a weak moment is no instant": _problem("G (a <-> b)", "xy | ab", _weak(1)),
    "a cell held over two moments": _problem("G !(a & b)", "xy xz az xz | xb", _weak(1), _weak(2)),
    "a prefix moment is passed once": _problem("G F (a & b)", "xy | ab xy", _weak(1)),
    "outsiders do not wait": _problem("G F (a & c)", "| abc xyz", _weak(1, "r1", "r2")),
    "named robots": _problem("F r1.b", "xy | ab"),
    "nested operators": _problem("G (a -> F (b & F (c U (a & b)))) | F G c", "| ab xy"),
    "awkward names, unsynchronized": _AWKWARD,
    "parties do not wait for each other": _problem(
        "G (r1.a <-> r3.b)", "xxxx | aabb", _strong(1, "r1", "r2"), _strong(1, "r3", "r4")
    ),
    "a sender does not wait": _signalled("F (a & b)", "xy ab | xy", "1222"),
    "a signal is sent before the step": _signalled("!b U a", "xy | ab", "1121"),
    "a signal from the prefix comes once": _signalled("G F (a & b)", "xy | ab xy", "1221"),
    "a sender may be laps ahead": _signalled("G !(a & b)", "| xy ay xy xb", "1323 2118"),
}

CASES = (
    *(Case(name, problem, Verdict.HOLDS) for name, problem in _HOLDING.items()),
    *(Case(name, problem, Verdict.VIOLATED) for name, problem in _VIOLATED.items()),
    Case("the paper lets a robot stall", _HOLDING["each robot goes on"], Verdict.VIOLATED, "paper"),
    Case("but not all", _problem("G F (a | b) & F !c", "cy | xy ab"), Verdict.HOLDS, "paper"),
)


def failures(backend: str | Backend) -> Iterator[str]:
    """A line for each case that the back end gets wrong, and one if it cannot serve `sync`."""
    for case in CASES:
        try:
            case.check(backend)
        except AssertionError as failure:
            yield str(failure).partition("\n")[0]
    try:
        found = synchronize(_VIOLATED["robots drift apart"], backend=backend, timeout=_TIMEOUT)
        if found.sync != (_weak(1),):
            yield f"sync: expected one weak moment at 1, got {found.sync}"
    except MrrcError as error:
        yield f"sync: {error}"
