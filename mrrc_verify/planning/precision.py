"""How far sums of weights can be trusted. The searches add them in floating point.

Whole weights add up exactly below 2**53, so their costs are compared exactly, and a larger bound is
lowered by what rounding may have added. With other weights, costs that differ by less than the
tolerance count as equal.
"""

import math

import numpy as np
from numpy.typing import NDArray

EXACT_BELOW = 2**53
TOLERANCE = 1e-10  # relative; about the worst rounding error of a million additions


class Precision:
    """Compares costs and rounds bounds, for graphs with these weights."""

    def __init__(self, weights: NDArray[np.float64]) -> None:
        self.whole = bool(np.all(weights == np.floor(weights)))
        self._unit = 1  # every cost is a multiple of it, if the weights are whole
        if self.whole and weights.any():
            self._unit = int(np.gcd.reduce(weights.astype(np.int64)))

    def is_exact(self, total: float) -> bool:
        """Whether a floating-point sum of weights that came to this total is free of rounding."""
        return self.whole and total < EXACT_BELOW

    def less(self, cost: float, other: float) -> bool:
        """Whether the cost is below the other by more than rounding."""
        if self.whole:
            return cost < other
        return cost < other * (1 - TOLERANCE)

    def sure_bound(self, bound: float) -> float:
        """What a lower bound proves: with whole weights, the next cost that a run can have."""
        if not self.whole or bound == math.inf:
            return bound
        if not self.is_exact(bound):
            bound *= 1 - TOLERANCE
        return _next_multiple(math.ceil(bound), self._unit)


def _next_multiple(number: int, unit: int) -> int:
    """The least multiple of the unit that is not below the number."""
    return (number + unit - 1) // unit * unit
