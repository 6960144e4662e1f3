"""A lower bound on the moves, from a linear program.

Each need has one arc into it, from a start or another stop. No more leaves a stop than enters it,
and each set of stops that holds all of some need's must be entered. Arcs and sets are added as they
turn out to matter. The bound is worked out from the dual values, so it holds at every round and
whatever the solver's tolerance. A narrow gap is then closed by an integer program.
"""

import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import Bounds, LinearConstraint, linprog, milp
from scipy.sparse import csr_matrix, vstack
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from mrrc_verify.planning.errands import When
from mrrc_verify.planning.routing.table import Table

_NEAREST = 5  # arcs into each stop that a round adds
_MOST_INTEGERS = 3000
_NODES = 200  # of one integer program's search
_CEILING_IN_SOLVER = 1e6  # which makes its absolute tolerances small
_UNIT = 10_000  # of flow, which scipy counts in integers
_NOISE = 1e-6
_SOLVER_ERROR = 1e-9  # relative; how far the integer program's bound may be off


class Relaxation:
    def __init__(self, table: Table, ceiling: float) -> None:
        """`ceiling` is the cost of known routes."""
        self._table, self._task, self._team = table, table.task, table.team
        self._need = np.array([place.need for place in table.places[self._team :]], dtype=int)
        costs = _arcs(table)
        # Beside an arc that is far too heavy to be used, the solver would take the others for free.
        costs[(costs > ceiling) & (costs < math.inf)] = ceiling
        self._arcs = costs
        # One more source, without a limit, keeps the program feasible while arcs are missing.
        self._scale = costs[costs < math.inf].max(initial=0) or 1.0
        self._costs = np.vstack([costs / self._scale, np.full(len(self._need), 10.0)])
        self._used = _least(self._costs, self._costs < math.inf)
        self._used[-1] = True
        self._cuts = np.zeros((0, len(self._need)), dtype=bool)
        self._slack: NDArray[np.float64] | None = None
        """Once the program is solved: what each arc would add to its value."""
        self._work, self._value, self._tried = 0.0, 0.0, math.inf
        self.bound = 0.0
        self.solution: list[list[int]] | None = None
        """Each robot's needs, when the program's best is made of whole arcs."""

    def advance(self, effort: float, ceiling: float) -> bool:
        """`ceiling` is the cost of known routes. Returns whether more effort could help."""
        self._work = min(self._work, 0.0) + effort  # an overdraft is paid back
        while self._work > 0 and self._task.precision.less(self.bound, ceiling):
            self._task.deadline.check()
            if self._slack is None:
                self._linear_round()
            elif ceiling < self._tried:
                self._integer_round(self._slack, ceiling)
            else:
                return False
        return self._task.precision.less(self.bound, ceiling)

    def _raise_bound(self, bound: float) -> None:
        self.bound = max(self.bound, self._task.precision.sure_bound(bound))

    @cached_property
    def _firsts(self) -> NDArray[np.intp]:
        return np.searchsorted(self._need, np.arange(len(self._table.stops)))

    def _program(self, tails: Any, heads: Any) -> tuple[Any, Any, Any]:
        """For these arcs: the rows that equal 1; and the others, with their upper limits."""
        arcs, ones, places = np.arange(len(tails)), np.ones(len(tails)), len(self._costs)
        met = csr_matrix((ones, (self._need[heads], arcs)), (len(self._firsts), len(arcs)))
        out, into = (
            csr_matrix((ones, (ends, arcs)), (places, len(arcs)))
            for ends in (tails, heads + self._team)
        )
        entering = csr_matrix(self._cuts[:, heads] & ~self._inside()[:, tails], dtype=float)
        limits = np.r_[np.arange(places - 1) < self._team, -np.ones(len(self._cuts))]
        return met, vstack([(out - into)[:-1], -entering]), limits

    def _inside(self) -> NDArray[np.bool_]:
        """The cuts, over all places."""
        return np.pad(self._cuts, ((0, 0), (self._team, 1)))

    def _linear_round(self) -> None:
        tails, heads = np.nonzero(self._used)
        met, rows, limits = self._program(tails, heads)
        costs, ones = self._costs[tails, heads], np.ones(met.shape[0])
        found = linprog(costs, rows, limits, met, ones, method="highs-ds", options=self._limit())
        self._work -= 0.01 + 2e-8 * self._costs.size + 3e-9 * (rows.nnz + met.nnz) * found.nit
        if found.status:
            self._task.deadline.check()
            self._slack, self._tried = self._costs, 0.0
            return
        duals = np.minimum(found.ineqlin.marginals, 0)
        places, cuts = np.append(duals[: len(self._costs) - 1], 0), duals[len(self._costs) - 1 :]
        reduced = self._costs - places[:, None] + places[self._team : -1]
        reduced += (~self._inside()[cuts < 0]).T @ (cuts[cuts < 0, None] * self._cuts[cuts < 0])
        cheapest = np.minimum.reduceat(reduced.min(axis=0), self._firsts)
        self._value = float(duals @ limits + cheapest.sum())
        self._raise_bound((self._value - _rounding_error(duals, cheapest)) * self._scale)
        gains = reduced - found.eqlin.marginals[self._need]
        wanted = _least(gains, (gains < -_NOISE) & ~self._used)
        self._used |= wanted
        if not self._separate(tails, heads, found.x) and not wanted.any():
            self._slack = reduced - cheapest[self._need]

    def _integer_round(self, slack: NDArray[np.float64], ceiling: float) -> None:
        """Routes below the ceiling can only use arcs with little slack."""
        usable = slack <= ceiling / self._scale - self._value + _NOISE
        tails, heads = np.nonzero(usable[:-1] & (self._arcs <= ceiling))
        if not 0 < len(tails) <= _MOST_INTEGERS:
            self._tried = ceiling
            return
        met, rows, limits = self._program(tails, heads)
        costs = self._arcs[tails, heads]
        found = milp(
            costs / ceiling * _CEILING_IN_SOLVER,
            constraints=[LinearConstraint(met, 1, 1), LinearConstraint(rows, ub=limits)],
            integrality=np.ones(len(tails)),
            bounds=Bounds(0, 1),
            options={"node_limit": _NODES, "mip_rel_gap": 0, **self._limit()},
        )
        self._work -= 0.02 + 2e-5 * (rows.nnz + met.nnz) * (1 + (found.mip_node_count or 0) / 20)
        if found.status == 0:
            proven = found.mip_dual_bound / _CEILING_IN_SOLVER * ceiling
            least = min(ceiling, proven, float(costs[found.x > 0.5].sum()))
            if self._task.precision.whole:  # no tolerance covers the solver's then
                least -= _SOLVER_ERROR * ceiling
            self._raise_bound(least)
        if found.status or not self._separate(tails, heads, found.x):
            self._tried = ceiling

    def _limit(self) -> dict[str, float]:
        remaining = self._task.deadline.remaining
        return {} if remaining is None else {"time_limit": remaining}

    def _separate(self, tails: Any, heads: Any, flow: Any) -> bool:
        """Add the sets that too little enters, if there are any."""
        stops, needs, some = len(self._need), len(self._firsts), flow > _NOISE
        tails, heads, flow = tails[some], heads[some], flow[some]
        source = stops + needs  # after the stops, and a sink for each need
        inner = (tails >= self._team) & (tails < self._team + stops)
        starts = np.r_[np.where(inner, tails - self._team, source), np.arange(stops)]
        room = np.r_[np.ceil(flow * _UNIT), np.full(stops, _UNIT)].astype(np.int32)
        ends = np.r_[heads, stops + self._need]
        graph = csr_matrix(
            (room, (starts.astype(np.int32), ends.astype(np.int32))), (source + 1,) * 2
        )
        idle = np.bincount(heads, minlength=stops) == 0
        covered = (
            np.bincount(self._need[heads], flow * inner, needs) < _NOISE
        )  # straight from starts
        cuts = []
        for need in range(needs):
            if covered[need]:
                continue
            self._task.deadline.check()
            self._work -= 4e-4 + 5e-7 * graph.nnz
            found = maximum_flow(graph, source, stops + need)
            if found.flow_value < 0.99 * _UNIT:
                residual = ((graph - found.flow) > 0).T.tocsr()
                near = breadth_first_order(residual, stops + need, return_predecessors=False)
                cut = np.isin(np.arange(stops), near) | (self._need == need)
                covered[self._need[cut]] = True
                cuts.append(cut | (idle & np.isin(self._need, self._need[cut])))
        self._cuts = np.vstack([self._cuts, *cuts])
        if not cuts and flow.min() > 1 - _NOISE:
            onward = dict(zip(tails.tolist(), heads.tolist(), strict=True))
            self.solution = [[] for _ in range(self._team)]
            for place, needs_met in enumerate(self.solution):
                while place in onward:
                    needs_met.append(int(self._need[onward[place]]))
                    place = onward.pop(place) + self._team
        return bool(cuts)


def _rounding_error(duals: Any, cheapest: Any) -> float:
    """The most that rounding adds to the program's value, which may be far below its terms.

    Each need's cheapest arc sums some of the duals, and each addition errs by half a last digit.
    """
    additions = np.count_nonzero(duals) + len(cheapest) + 4
    magnitude = np.abs(cheapest).sum() + (len(cheapest) + 1) * np.abs(duals).sum()
    return float(additions * math.ulp(2 * magnitude))


def _least(values: Any, eligible: Any) -> Any:
    """Of the eligible entries, the few least of each column."""
    rows = np.argsort(np.where(eligible, values, math.inf), axis=0, kind="stable")[:_NEAREST]
    chosen = np.zeros(values.shape, dtype=bool)
    np.put_along_axis(chosen, rows, True, axis=0)
    return chosen & eligible


def _arcs(table: Table) -> NDArray[np.float64]:
    """From each place to each stop: the least cost for a robot that may take them in turn."""
    errands, team = table.task.errands, table.team
    needs = errands.needs
    # In a lap, a robot may pass a place before the errand's turn, and do it a lap later.
    follows = ~np.eye(len(needs) + 1, dtype=bool)
    errand = np.array([need.errand for need in needs])
    for number, need in enumerate(needs):
        if table.task.parked and errands.when(number) is When.FOR_GOOD:
            follows[number, :-1] &= errand == need.errand
        elif table.task.parked:
            follows[number, :-1] &= ~np.isin(errand, list(errands.earlier(need.errand)))
        for other in np.flatnonzero(errand == need.errand).tolist():
            follows[number, other] &= not need.rivals(needs[other])
    own = [place.need for place in table.places]
    possible = follows[np.ix_(own, own[team:])]
    costs = np.full(possible.shape, math.inf)
    for kind in sorted(set(table.kind)):
        robots = [robot for robot in range(team) if table.kind[robot] == kind]
        uses = np.array([[r in place.robots for r in robots] for place in table.places], np.float32)
        shared = possible & (uses @ uses[team:].T > 0)
        for place in np.flatnonzero(shared.any(axis=1)).tolist():
            row = np.where(shared[place], table.rows[kind](place)[team:], math.inf)
            costs[place] = np.minimum(costs[place], row)
    return costs
