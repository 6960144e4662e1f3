"""Spot: its translation, product and emptiness check, and its BDD package for large teams."""

import math
import threading
from collections.abc import Iterable

from mrrc_verify import Answer, Backend, BackendError, Query, Verdict
from mrrc_verify.base.deadline import Deadline
from mrrc_verify.base.isolation import isolated
from mrrc_verify.formula.syntax import TEMPORAL, Op, subformulas
from mrrc_verify.problem.laps import laps_later, last_moment
from mrrc_verify.problem.numbering import MoveCount
from mrrc_verify.verification.backend import FEATURES

_ONE_THREAD = threading.Lock()  # Spot and its bindings have global state

# Past any of these three, BDDs take the place of the explicit product.
_MOST_TRANSITIONS = 2_000
_MOST_ACCEPTANCE_SETS = 32  # of an explicit automaton, in a default build of Spot
_MOST_OPERATORS = 12  # temporal ones

_QUICK_OPERATORS = 6  # so many are translated at once


class SpotBackend(Backend):
    name = "spot"
    reduced = True
    keeps_time = True
    understands = FEATURES

    def __init__(self, symbolic: bool | None = None) -> None:
        """`symbolic` forces BDDs or the explicit product; by default the query's size decides."""
        self._symbolic = symbolic

    def version(self) -> str:
        try:
            import spot

            return str(spot.version())
        except (ImportError, AttributeError) as error:
            if getattr(error, "name", None) == "spot":
                state = "is not installed"
            else:
                state = f"does not load ({error}), so uninstall it"
            raise BackendError(
                f"Spot {state}; on x86-64 Linux with glibc 2.34 or later run `pip install spottl`, "
                "elsewhere get it from conda-forge or Homebrew, or use --backend reference"
            ) from error

    def check(self, query: Query, timeout: float | None) -> Answer:
        self.version()
        from mrrc_backends.spot import explicit, symbolic  # loads Spot

        operators = _temporal_operators(query)
        is_large = (
            operators > _MOST_OPERATORS
            or _estimated_transitions(query) > _MOST_TRANSITIONS
            or _fairness_sets(query) + operators > _MOST_ACCEPTANCE_SETS
        )
        wants_bdds = is_large if self._symbolic is None else self._symbolic
        if wants_bdds and "symbolic" not in query.without:
            refute = symbolic.refute
        else:
            refute = explicit.refute

        if timeout is not None and (is_large or operators > _QUICK_OPERATORS):
            # Spot cannot be interrupted, so whatever may take long runs in a child.
            counterexample = isolated(lambda: refute(query), Deadline(timeout))
        else:
            with _ONE_THREAD:
                counterexample = refute(query)
        if counterexample is None:
            return Answer(Verdict.HOLDS)
        return Answer(Verdict.VIOLATED, counterexample)


def _temporal_operators(query: Query) -> int:
    nodes = subformulas(query.mission.formula)
    return len([node for node in nodes if isinstance(node, Op) and node.operator in TEMPORAL])


def _fairness_sets(query: Query) -> int:
    """One for each robot, unless the whole team meets in every lap."""
    lap_start = query.run.suffix_start
    if any(moment.robots is None and moment.at >= lap_start for moment in query.sync):
        return 1
    return len(query.mission.robots)


def _estimated_transitions(query: Query) -> int:
    """The team's transitions, summed over the stretches between its whole-team moments."""
    run = query.run
    barriers = {moment.at for moment in query.sync if moment.robots is None}
    in_lap = [moment for moment in barriers if moment >= run.suffix_start]
    # The last stretch goes on round the lap, up to that lap's first barrier.
    end = laps_later(run, min(in_lap), 1) - 1 if in_lap else last_moment(run, laps=1)

    transitions = 0
    moves = [0] * len(query.mission.robots)
    for moment in range(1, end + 1):
        if moment in barriers:
            transitions += _interleavings(moves)
            moves = [0] * len(moves)
        for robot in run.movers(moment):
            moves[robot] += 1
    return transitions + _interleavings(moves)


def _interleavings(moves: Iterable[MoveCount]) -> int:
    """The transitions of robots that go at their own pace. Each has m moves, and m + 1 stays."""
    return math.prod(2 * count + 1 for count in moves)
