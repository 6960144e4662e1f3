"""A cheapest set that meets every clause.

It takes clauses and each item's cost, and gives the items. Prices on the clauses that no item's
cost is short of bound every answer from below, so a greedy choice that meets their sum is optimal.
Otherwise an integer program decides.
"""

from collections.abc import Callable, Hashable, Sequence
from typing import TypeVar

from mrrc_verify.base.deadline import Deadline
from mrrc_verify.base.errors import InternalError

T = TypeVar("T", bound=Hashable)


def cheapest_hitting_set(
    clauses: Sequence[Sequence[T]], cost: Callable[[T], int], deadline: Deadline
) -> list[T]:
    """Exact. A primal-dual pass usually proves itself optimal, and spares loading a solver."""
    slack = {item: cost(item) for clause in clauses for item in clause}
    hits: dict[T, set[int]] = {item: set() for item in slack}
    for number, clause in enumerate(clauses):
        for item in clause:
            hits[item].add(number)
    bound = 0
    for clause in sorted(clauses, key=len):
        bound += (price := min(slack[item] for item in clause))
        for item in clause:
            slack[item] -= price
    tight = [item for item in slack if not slack[item]]
    unmet, chosen = set(range(len(clauses))), []
    while unmet:
        chosen.append(max(tight, key=lambda item: len(hits[item] & unmet) / cost(item)))
        unmet -= hits[chosen[-1]]
    if sum(map(cost, chosen)) == bound:
        return chosen
    return _solve(hits, len(clauses), cost, deadline)


def _solve(
    hits: dict[T, set[int]], clauses: int, cost: Callable[[T], int], deadline: Deadline
) -> list[T]:
    from scipy.optimize import LinearConstraint, milp
    from scipy.sparse import csc_matrix

    # Of the items that meet the same clauses, only the cheapest matters.
    columns = {frozenset(hits[item]): item for item in sorted(hits, key=cost, reverse=True)}
    rows, places = zip(*((r, c) for c, met in enumerate(columns) for r in met), strict=True)
    matrix = csc_matrix(([1.0] * len(rows), (rows, places)), shape=(clauses, len(columns)))
    limit = {} if deadline.remaining is None else {"time_limit": deadline.remaining + 0.01}
    result = milp(
        [cost(item) for item in columns.values()],
        integrality=1,
        bounds=(0, 1),
        constraints=LinearConstraint(matrix, lb=1),
        options={"mip_rel_gap": 0, **limit},
    )
    if result.status != 0:
        deadline.check()
        raise InternalError(f"the hitting-set solver failed: {result.message}")
    return [item for item, taken in zip(columns.values(), result.x, strict=True) if taken > 0.5]
