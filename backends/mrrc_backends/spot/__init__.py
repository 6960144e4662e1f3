"""Spot: its translation, product and emptiness check, and its BDD package for large teams."""

import math
import threading

from mrrc_verify import Answer, Backend, BackendError, Query, Verdict
from mrrc_verify.base.deadline import Deadline
from mrrc_verify.base.isolation import isolated
from mrrc_verify.formula.syntax import TEMPORAL, Op, subformulas
from mrrc_verify.verification.backend import FEATURES

_ONE_THREAD = threading.Lock()  # Spot and its bindings have global state
_MOST_TRANSITIONS = 2_000
_MOST_ACCEPTANCE_SETS = 32  # of an explicit automaton, in a default build of Spot
_QUICK_OPERATORS, _MOST_OPERATORS = 6, 12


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
            state = "is not installed"
            if getattr(error, "name", None) != "spot":
                state = f"does not load ({error}), so uninstall it"
            raise BackendError(
                f"Spot {state}; on x86-64 Linux with glibc 2.34 or later run `pip install spottl`, "
                "elsewhere get it from conda-forge or Homebrew, or use --backend reference"
            ) from error

    def check(self, query: Query, timeout: float | None) -> Answer:
        self.version()
        from mrrc_backends.spot import explicit, symbolic  # loads Spot

        nodes = subformulas(query.mission.formula)
        operators = sum(isinstance(f, Op) and f.operator in TEMPORAL for f in nodes)
        large = operators > _MOST_OPERATORS or _is_large(query)
        large = large or _fairness_sets(query) + operators > _MOST_ACCEPTANCE_SETS
        by_bdds = large if self._symbolic is None else self._symbolic
        refute = (symbolic if by_bdds and "symbolic" not in query.without else explicit).refute
        if timeout is not None and (large or operators > _QUICK_OPERATORS):
            # Spot cannot be interrupted, so whatever may take long runs in a child.
            found = isolated(lambda: refute(query), Deadline(timeout))
        else:
            with _ONE_THREAD:
                found = refute(query)
        return Answer(Verdict.VIOLATED, found) if found else Answer(Verdict.HOLDS)


def _fairness_sets(query: Query) -> int:
    """One for each robot, unless the whole team meets in every lap."""
    lap_start = query.run.suffix_start
    if any(moment.robots is None and moment.at >= lap_start for moment in query.sync):
        return 1
    return len(query.mission.robots)


def _is_large(query: Query) -> bool:
    # A grid with m moves a side has about the product of the 2m + 1 in transitions.
    run, transitions = query.run, 0
    moves = [0] * len(query.mission.robots)
    barriers = {moment.at for moment in query.sync if moment.robots is None}
    laps = [at for at in barriers if at >= run.suffix_start]
    for at in range(1, max(len(run.tuples), min(laps, default=0) + len(run.suffix) - 1) + 1):
        if at in barriers:
            transitions += math.prod(2 * m + 1 for m in moves)
            moves = [0] * len(moves)
        for robot in run.movers(at):
            moves[robot] += 1
    return transitions + math.prod(2 * m + 1 for m in moves) > _MOST_TRANSITIONS
