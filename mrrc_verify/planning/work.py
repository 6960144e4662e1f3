"""What the planner's basic operations count as work, in rough microseconds.

A search stops after an amount of counted work, so its result does not depend on the machine.
Changing a number here therefore changes results.
"""

from mrrc_verify.planning.numbering import Work

PER_SECOND = 1e6

# Shortest paths, on a graph of so many cells.

WALK_CELL: Work = 4
"""Looking at one cell while a walk is traced back."""


def array_operation(cells: int) -> Work:
    return 10 + cells / 100


def array_minimum(cells: int) -> Work:
    return 3 + cells / 400


def single_source_search(cells: int) -> Work:
    return 150 + cells / 6


def multi_source_search(cells: int) -> Work:
    return 250 + cells / 4


def lasso_costs(cells: int) -> Work:
    return 15 + cells / 500


# The search over skeletons.

FORMULA_CHECK: Work = 3
"""Reading off whether one undecided formula holds throughout its phase."""

ROW_CHECK: Work = 12
"""Checking one row against a phase's rules."""

SPACE_TIME_NODE: Work = 25
"""Expanding one node of the space-time search."""


def skeleton_bound(phases: int, robots: int) -> Work:
    return 60 + phases * (6 + robots)


def detours(phases: int, robots: int) -> Work:
    return robots * (8 + phases / 2)


def skeleton_run(subformulas: int, rows: int, robots: int, avoid_collisions: bool) -> Work:
    """Timing a skeleton's routes, and checking the run."""
    per_row = 10 + robots
    if avoid_collisions:
        per_row += 30
    return 200 + 25 * subformulas + rows * per_row


def compaction(rows: int) -> Work:
    return 30 * rows**2
