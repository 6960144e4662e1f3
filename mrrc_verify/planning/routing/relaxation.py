"""A lower bound on the distance of all routes, from a linear program.

The program has a variable for each arc from a place to a stop, and three kinds of constraints:

- One arc enters each need, from a start or from another stop.
- No more leaves a stop than enters it, and at most one arc leaves a start.
- Each set of stops that holds all of some need's is entered. These are the cuts of `cuts.py`.

Arcs and cuts are added as they turn out to matter. The bound is worked out from the dual values, so
it holds at every round and whatever the solver's tolerance. A narrow gap to the best known routes
is then closed by an integer program.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, linprog, milp
from scipy.sparse import csr_matrix, vstack

from mrrc_verify.planning.errands import When
from mrrc_verify.planning.numbering import NeedIndex
from mrrc_verify.planning.routing.cuts import NOISE, ArcList, Flags, Floats, SupportGraph
from mrrc_verify.planning.routing.table import DistanceTable
from mrrc_verify.planning.task import Task

_ARCS_PER_ROUND = 5  # that a round adds into each stop
_ARTIFICIAL_COST = 10.0  # of an arc from the artificial source, where real arcs cost at most 1
_MOST_INTEGER_VARIABLES = 3000
_MOST_BRANCHING_NODES = 200  # of one integer program's search
_CEILING_IN_SOLVER = 1e6  # which makes its absolute tolerances small
_SOLVER_ERROR = 1e-9  # relative; how far the integer program's bound may be off
_OPTIMAL = 0  # scipy's status


class _ConstraintRows(NamedTuple):
    """Sparse matrices with a column for each arc: `equalities @ x == 1`, and so on."""

    equalities: Any
    """A row for each need."""
    inequalities: Any
    """A row for each place, and then one for each cut."""
    upper_limits: Floats

    @property
    def nonzeros(self) -> int:
        return int(self.inequalities.nnz + self.equalities.nnz)


class Relaxation:
    """Its matrices have a row for each place, one for an artificial source, and a column per stop.

    That source has no limit, which keeps the program feasible while arcs are missing.
    """

    def __init__(self, table: DistanceTable, ceiling: float) -> None:
        """`ceiling` is the distance of known routes."""
        self._table = table
        self._task = table.task
        self._team_size = table.team_size
        self._need_of = np.array([table.places[stop].need for stop in table.stops], dtype=int)
        self._first_stops = np.searchsorted(self._need_of, np.arange(len(table.stops_of)))
        """For each need, the first of its stops. They are consecutive."""

        distances = _arc_distances(table)
        exists = distances < math.inf
        # Beside an arc that is far too heavy to be used, the solver would take the others for free.
        distances[exists & (distances > ceiling)] = ceiling
        self._distances = distances
        longest = distances[exists].max(initial=0)
        self._scale = longest if longest > 0 else 1.0
        artificial_arcs = np.full(len(self._need_of), _ARTIFICIAL_COST)
        self._costs = np.vstack([distances / self._scale, artificial_arcs])

        self._in_program = _least_in_columns(self._costs, self._costs < math.inf)
        self._in_program[-1] = True
        self._cuts = np.zeros((0, len(self._need_of)), dtype=bool)
        """A row for each cut, which flags its stops."""
        self._dual_value = 0.0
        self._slack: Floats | None = None
        """Once the linear program is solved: what each arc would add to its value."""
        self._tried_ceiling = math.inf
        """The integer program is worth another try only under a lower ceiling than this."""
        self._budget = 0.0
        """The effort that is left, by estimates of the solvers' seconds and not by the clock."""
        self.bound = 0.0
        self.solution: list[list[NeedIndex]] | None = None
        """Each robot's needs, when the program's best is made of whole arcs."""

    def advance(self, effort: float, ceiling: float) -> bool:
        """`ceiling` is the distance of known routes. Returns whether more effort could help."""
        overdraft = min(self._budget, 0.0)
        self._budget = overdraft + effort
        while self._budget > 0 and self._task.precision.less(self.bound, ceiling):
            self._task.deadline.check()
            if self._slack is None:
                self._linear_round()
            elif ceiling < self._tried_ceiling:
                self._integer_round(self._slack, ceiling)
            else:
                return False
        return self._task.precision.less(self.bound, ceiling)

    def _linear_round(self) -> None:
        """Solve the program as it is, raise the bound, and add the arcs and cuts that it lacks."""
        arcs = _flagged_arcs(self._in_program)
        rows = self._constraints(arcs)
        result = linprog(
            self._costs[arcs.tails, arcs.heads],
            A_ub=rows.inequalities,
            b_ub=rows.upper_limits,
            A_eq=rows.equalities,
            b_eq=np.ones(len(self._first_stops)),
            method="highs-ds",
            options=self._time_limit(),
        )
        self._budget -= _linear_effort(self._costs.size, rows.nonzeros, result.nit)
        if result.status != _OPTIMAL:
            self._task.deadline.check()
            self._slack = self._costs  # which ends the linear rounds
            self._tried_ceiling = 0.0  # and rules out integer ones
            return

        duals = np.minimum(result.ineqlin.marginals, 0)
        reduced_costs = self._reduced_costs(duals)
        cheapest = np.minimum.reduceat(reduced_costs.min(axis=0), self._first_stops)  # by need
        self._dual_value = float(duals @ rows.upper_limits + cheapest.sum())
        self._raise_bound((self._dual_value - _rounding_error(duals, cheapest)) * self._scale)

        added_arcs = self._add_arcs(reduced_costs - result.eqlin.marginals[self._need_of])
        added_cuts = self._add_cuts(arcs, result.x)
        if not (added_arcs or added_cuts):
            self._slack = reduced_costs - cheapest[self._need_of]

    def _integer_round(self, slack: Floats, ceiling: float) -> None:
        """Solve for whole arcs. Routes below the ceiling can only use those with little slack."""
        usable = slack <= ceiling / self._scale - self._dual_value + NOISE
        arcs = _flagged_arcs(usable[:-1] & (self._distances <= ceiling))
        if not 0 < len(arcs.tails) <= _MOST_INTEGER_VARIABLES:
            self._tried_ceiling = ceiling
            return
        rows = self._constraints(arcs)
        distances = self._distances[arcs.tails, arcs.heads]
        result = milp(
            distances / ceiling * _CEILING_IN_SOLVER,
            constraints=[
                LinearConstraint(rows.equalities, 1, 1),
                LinearConstraint(rows.inequalities, ub=rows.upper_limits),
            ],
            integrality=np.ones(len(distances)),
            bounds=Bounds(0, 1),
            options={"node_limit": _MOST_BRANCHING_NODES, "mip_rel_gap": 0, **self._time_limit()},
        )
        self._budget -= _integer_effort(rows.nonzeros, result.mip_node_count or 0)
        if result.status != _OPTIMAL:
            self._tried_ceiling = ceiling
            return

        proven = result.mip_dual_bound / _CEILING_IN_SOLVER * ceiling
        is_chosen = result.x > 0.5
        bound = min(ceiling, proven, float(distances[is_chosen].sum()))
        if self._task.precision.whole:  # no tolerance covers the solver's then
            bound -= _SOLVER_ERROR * ceiling
        self._raise_bound(bound)
        if not self._add_cuts(arcs, result.x):
            self._tried_ceiling = ceiling

    def _raise_bound(self, bound: float) -> None:
        self.bound = max(self.bound, self._task.precision.sure_bound(bound))

    def _time_limit(self) -> dict[str, float]:
        remaining = self._task.deadline.remaining
        return {} if remaining is None else {"time_limit": remaining}

    def _constraints(self, arcs: ArcList) -> _ConstraintRows:
        place_count = len(self._table.places)
        into_need = _incidence(self._need_of[arcs.heads], len(self._first_stops))
        out_of_place = _incidence(arcs.tails, place_count + 1)
        into_place = _incidence(arcs.heads + self._team_size, place_count + 1)
        net_outflow = (out_of_place - into_place)[:-1]  # the artificial source has no limit
        enters_cut = self._cuts[:, arcs.heads] & ~self._cuts_over_places()[:, arcs.tails]
        inequalities = vstack([net_outflow, -csr_matrix(enters_cut, dtype=float)])
        start_limits = np.ones(self._team_size)
        stop_limits = np.zeros(len(self._need_of))
        cut_limits = -np.ones(len(self._cuts))
        return _ConstraintRows(
            into_need, inequalities, np.r_[start_limits, stop_limits, cut_limits]
        )

    def _cuts_over_places(self) -> Flags:
        """The cuts with columns for the starts and the artificial source, which are in none."""
        return np.pad(self._cuts, ((0, 0), (self._team_size, 1)))

    def _reduced_costs(self, duals: Floats) -> Floats:
        """Each arc's cost less its share of the inequalities' duals, even if it is not in use."""
        place_count = len(self._table.places)
        tail_duals = np.append(duals[:place_count], 0)
        head_duals = duals[self._team_size : place_count]
        reduced: Floats = self._costs - tail_duals[:, None] + head_duals
        cut_duals = duals[place_count:]
        binding = cut_duals < 0
        tail_is_outside = ~self._cuts_over_places()[binding]
        reduced += tail_is_outside.T @ (cut_duals[binding, None] * self._cuts[binding])
        return reduced

    def _add_arcs(self, marginal_costs: Floats) -> bool:
        """Add the arcs that would lower the program's value most. Returns whether there are any."""
        promising = (marginal_costs < -NOISE) & ~self._in_program
        added = _least_in_columns(marginal_costs, promising)
        self._in_program |= added
        return bool(added.any())

    def _add_cuts(self, arcs: ArcList, values: Floats) -> bool:
        """Add the cuts that a solution violates. Returns whether there are any.

        If there are none and its arcs are whole, it is kept as `solution`.
        """
        is_used = values > NOISE
        arcs = ArcList(arcs.tails[is_used], arcs.heads[is_used])
        values = values[is_used]
        graph = SupportGraph(self._table, self._need_of, arcs, values)
        cuts = []
        for need in range(len(self._first_stops)):
            if graph.is_settled[need]:
                continue
            self._task.deadline.check()
            self._budget -= _maximum_flow_effort(graph.arc_count)
            cut = graph.violated_cut(need)
            if cut is not None:
                cuts.append(cut)
        self._cuts = np.vstack([self._cuts, *cuts])
        if not cuts and values.min() > 1 - NOISE:
            self.solution = self._needs_along(arcs)
        return bool(cuts)

    def _needs_along(self, arcs: ArcList) -> list[list[NeedIndex]]:
        """For each robot, the needs that it meets if it follows the arcs from its start."""
        next_stop = dict(zip(arcs.tails.tolist(), arcs.heads.tolist(), strict=True))
        routes = []
        for start in range(self._team_size):
            needs = []
            place = start
            while place in next_stop:
                stop = next_stop.pop(place)
                needs.append(int(self._need_of[stop]))
                place = stop + self._team_size
            routes.append(needs)
        return routes


def _linear_effort(all_arcs: int, nonzeros: int, iterations: int) -> float:
    """About how many seconds a linear round takes."""
    return 0.01 + 2e-8 * all_arcs + 3e-9 * nonzeros * iterations


def _integer_effort(nonzeros: int, nodes: int) -> float:
    """About how many seconds an integer program takes."""
    return 0.02 + 2e-5 * nonzeros * (1 + nodes / 20)


def _maximum_flow_effort(arcs: int) -> float:
    """About how many seconds the search for one cut takes."""
    return 4e-4 + 5e-7 * arcs


def _flagged_arcs(flags: Flags) -> ArcList:
    tails, heads = np.nonzero(flags)
    return ArcList(tails, heads)


def _incidence(rows: Any, row_count: int) -> Any:
    """A sparse matrix with a column for each arc, which has a 1 in the arc's given row."""
    columns = np.arange(len(rows))
    return csr_matrix((np.ones(len(rows)), (rows, columns)), (row_count, len(rows)))


def _rounding_error(duals: Floats, cheapest: Floats) -> float:
    """The most that rounding adds to the program's value, which may be far below its terms.

    Each need's cheapest arc sums some of the duals, and each addition errs by half a last digit.
    """
    additions = np.count_nonzero(duals) + len(cheapest) + 4
    magnitude = np.abs(cheapest).sum() + (len(cheapest) + 1) * np.abs(duals).sum()
    return float(additions * math.ulp(2 * magnitude))


def _least_in_columns(values: Floats, eligible: Flags) -> Flags:
    """Flags the few least of each column's eligible entries."""
    ranking = np.argsort(np.where(eligible, values, math.inf), axis=0, kind="stable")
    chosen = np.zeros(values.shape, dtype=bool)
    np.put_along_axis(chosen, ranking[:_ARCS_PER_ROUND], True, axis=0)
    return chosen & eligible


def _arc_distances(table: DistanceTable) -> Floats:
    """From each place to each stop: the least distance for a robot that may take them in turn."""
    team_size = table.team_size
    needs = [place.need for place in table.places]
    in_order = _may_follow(table.task)[np.ix_(needs, needs[team_size:])]
    distances = np.full(in_order.shape, math.inf)
    for representative in sorted(set(table.representative)):
        alike = [r for r in range(team_size) if table.representative[r] == representative]
        may_use = np.array(
            [[r in place.robots for r in alike] for place in table.places], np.float32
        )
        one_may_use_both = may_use @ may_use[team_size:].T > 0
        possible = in_order & one_may_use_both
        for place in np.flatnonzero(possible.any(axis=1)).tolist():
            to_stops = table.distances[representative](place)[team_size:]
            row = np.where(possible[place], to_stops, math.inf)
            distances[place] = np.minimum(distances[place], row)
    return distances


def _may_follow(task: Task) -> Flags:
    """Entry [a, b] says whether one robot may meet need b right after need a.

    A last row stands for the starts, so that `NO_NEED` selects it.
    """
    errands = task.errands
    needs = errands.needs
    may_follow = ~np.eye(len(needs) + 1, dtype=bool)
    errand_of = np.array([need.errand for need in needs])
    for index, need in enumerate(needs):
        same_errand = errand_of == need.errand
        # The order binds only if robots park. In a lap, a robot may pass a place before the
        # errand's turn, and do the errand a lap later.
        if task.parked:
            if errands.when(index) is When.FOR_GOOD:
                may_follow[index, :-1] &= same_errand
            else:
                may_follow[index, :-1] &= ~np.isin(errand_of, list(errands.earlier(need.errand)))
        for other in np.flatnonzero(same_errand).tolist():
            if need.excludes(needs[other]):
                may_follow[index, other] = False
    return may_follow
