"""Small helpers for BuDDy, the package of binary decision diagrams (BDDs) that comes with Spot.

On BDDs, `&` and `|` are as usual, `-a` is the complement, and `a - b` is the difference.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache, reduce
from operator import and_, or_
from typing import Any, TypeAlias

import spot
from spot import buddy

Bdd: TypeAlias = Any

Variable: TypeAlias = int
"""The number of a BDD variable. Even ones describe a state, and odd ones its successor."""

TRUE: Bdd = buddy.bddtrue
FALSE: Bdd = buddy.bddfalse


def primed(variable: Variable) -> Variable:
    """The variable for this one's value in the next state."""
    return variable + 1


def state_variables(count: int) -> range:
    """So many variables, each with its primed one.

    Variables are only numbers, and these BDDs never meet Spot's own, so both may use the same.
    """
    spot.make_bdd_dict()  # starts BuDDy
    missing = 2 * count - buddy.bdd_extvarnum(0)
    if missing > 0:
        buddy.bdd_extvarnum(missing)
    return range(0, 2 * count, 2)


def all_of(sets: Iterable[Bdd]) -> Bdd:
    """The conjunction, by halves: a long chain would rebuild its large result at every link."""
    level = list(sets)
    if not level:
        return TRUE
    while len(level) > 1:
        level = [reduce(and_, level[start : start + 2]) for start in range(0, len(level), 2)]
    return level[0]


def any_of(sets: Iterable[Bdd]) -> Bdd:
    return reduce(or_, sets, FALSE)


def relational_product(left: Bdd, right: Bdd, hidden: Bdd) -> Bdd:
    """The conjunction, with the variables of `hidden` quantified existentially."""
    return buddy.bdd_appex(left, right, buddy.bddop_and, hidden)


@lru_cache(2**16)  # `sync` asks much the same question hundreds of times
def encode(variables: tuple[Variable, ...], value: int) -> Bdd:
    """The states in which the variables spell this number, the most significant bit first."""
    literals = []
    for variable in reversed(variables):
        value, bit = divmod(value, 2)
        literals.append(buddy.bdd_ithvar(variable) if bit else buddy.bdd_nithvar(variable))
    return all_of(literals)


def decode(variables: Sequence[Variable], state: Bdd) -> int:
    """The number that the variables spell in this single state."""
    value = 0
    for variable in variables:
        value *= 2
        if buddy.bdd_implies(state, buddy.bdd_ithvar(variable)):
            value += 1
    return value
