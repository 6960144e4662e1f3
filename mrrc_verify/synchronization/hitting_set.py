"""Finds a minimum-cost hitting set: the cheapest items that include one of every clause.

A primal-dual pass gives a lower bound and a greedy choice. Usually the choice costs no more than
the bound, which proves it optimal and spares loading a solver. If not, an integer program decides.
"""

from collections.abc import Callable, Hashable, Sequence
from typing import TypeAlias, TypeVar

from mrrc_verify.base.deadline import Deadline
from mrrc_verify.base.errors import InternalError

_Item = TypeVar("_Item", bound=Hashable)
_ClauseIndex: TypeAlias = int

_SOLVER_GRACE = 0.01  # seconds, so that the deadline has passed when the solver gives up


def cheapest_hitting_set(
    clauses: Sequence[Sequence[_Item]], cost: Callable[[_Item], int], deadline: Deadline
) -> list[_Item]:
    """The result is exact. No clause may be empty, and every cost must be positive."""
    clauses_of: dict[_Item, set[_ClauseIndex]] = {}
    for index, clause in enumerate(clauses):
        for item in clause:
            clauses_of.setdefault(item, set()).add(index)
    bound, tight = _dual_bound(clauses, {item: cost(item) for item in clauses_of})
    chosen = _greedy_choice(tight, clauses_of, len(clauses), cost)
    if sum(map(cost, chosen)) == bound:
        return chosen
    return _solve_integer_program(clauses_of, len(clauses), cost, deadline)


def _dual_bound(
    clauses: Sequence[Sequence[_Item]], costs: dict[_Item, int]
) -> tuple[int, list[_Item]]:
    """A lower bound on the cost, and the tight items, of which every clause has one.

    Each clause gets a price, such that no item costs less than the prices of its clauses together.
    So every hitting set costs at least the sum of all prices. An item is tight if it costs exactly
    the prices of its clauses.
    """
    slack = dict(costs)
    bound = 0
    for clause in sorted(clauses, key=len):
        price = min(slack[item] for item in clause)
        bound += price
        for item in clause:
            slack[item] -= price
    return bound, [item for item in slack if slack[item] == 0]


def _greedy_choice(
    items: list[_Item],
    clauses_of: dict[_Item, set[_ClauseIndex]],
    clause_count: int,
    cost: Callable[[_Item], int],
) -> list[_Item]:
    """Takes the item that meets the most clauses for its cost, until all are met."""
    unmet = set(range(clause_count))
    chosen = []
    while unmet:
        best = max(items, key=lambda item: len(clauses_of[item] & unmet) / cost(item))
        chosen.append(best)
        unmet -= clauses_of[best]
    return chosen


def _solve_integer_program(
    clauses_of: dict[_Item, set[_ClauseIndex]],
    clause_count: int,
    cost: Callable[[_Item], int],
    deadline: Deadline,
) -> list[_Item]:
    """The program has a binary variable for each item, and a row for each clause."""
    from scipy.optimize import LinearConstraint, milp
    from scipy.sparse import csc_matrix

    # Of the items that meet the same clauses, only the cheapest matters. It is written last.
    dearest_first = sorted(clauses_of, key=cost, reverse=True)
    cheapest = {frozenset(clauses_of[item]): item for item in dearest_first}
    items = list(cheapest.values())
    rows = []
    columns = []
    for column, met in enumerate(cheapest):
        for row in met:
            rows.append(row)
            columns.append(column)
    matrix = csc_matrix(([1.0] * len(rows), (rows, columns)), shape=(clause_count, len(items)))
    options = {"mip_rel_gap": 0.0}
    remaining = deadline.remaining
    if remaining is not None:
        options["time_limit"] = remaining + _SOLVER_GRACE
    result = milp(
        [cost(item) for item in items],
        integrality=1,
        bounds=(0, 1),
        constraints=LinearConstraint(matrix, lb=1),
        options=options,
    )
    if result.status != 0:
        deadline.check()
        raise InternalError(f"the hitting-set solver failed: {result.message}")
    return [item for item, value in zip(items, result.x, strict=True) if round(value) == 1]
