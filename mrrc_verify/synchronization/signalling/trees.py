"""Replaces the many precedences among the moves of one step by a tree or a chain.

If several robots each wait for several others, n - 1 signals through some of them will do for all n
robots. Merging cannot find that within one step.
"""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise

import networkx as nx

from mrrc_verify.synchronization.signalling.order import PartialOrder, Precedence, RobotStep

_SMALLEST_TREE = 7  # for fewer robots the exact search does as well, and heeds the delay


def with_trees(
    order: PartialOrder, origin: Callable[[RobotStep], RobotStep], largest_tree_in_a_lap: int
) -> PartialOrder:
    """An order that implies this one, with a tree wherever many moves share a step of the run.

    The order may be for a retimed run, so `origin` gives each move's step in the given run. More
    moves of a lap than `largest_tree_in_a_lap` are put in a plain chain.
    """
    grouped = {step for group in order.groups for step in group}

    def simplified(precedences: frozenset[Precedence], largest: float) -> frozenset[Precedence]:
        in_one_step = [p for p in precedences if origin(p.before).moment == origin(p.after).moment]
        graph = nx.DiGraph(in_one_step)
        kept = set(precedences)
        for steps in nx.weakly_connected_components(graph):
            if len(steps) < _SMALLEST_TREE or not steps.isdisjoint(grouped):
                continue
            component = graph.subgraph(steps)
            reduced = nx.transitive_reduction(component)
            if len(steps) > largest:
                kept.difference_update(component.edges)
                kept.update(_chain(list(nx.lexicographical_topological_sort(reduced))))
            elif not nx.is_tree(reduced):
                kept.difference_update(component.edges)
                kept.update(_tree(reduced))
        return frozenset(kept)

    once = simplified(order.once, math.inf)
    per_lap = simplified(order.per_lap, largest_tree_in_a_lap)
    return PartialOrder(once, per_lap, order.groups)


def _chain(steps: list[RobotStep]) -> Iterator[Precedence]:
    for before, after in pairwise(steps):
        yield Precedence(before, after)


def _tree(graph: "nx.DiGraph[RobotStep]") -> Iterator[Precedence]:
    """A chain in topological order, with a fan at each end.

    The first steps, which wait for none, need not wait for each other. Nor need the last ones, for
    which none waits.
    """
    steps = list(nx.lexicographical_topological_sort(graph))
    first_waiting = min(index for index, step in enumerate(steps) if graph.in_degree(step))
    last_awaited = max(index for index, step in enumerate(steps) if graph.out_degree(step))
    chain_end = max(first_waiting, last_awaited)
    for step in steps[:first_waiting]:
        yield Precedence(step, steps[first_waiting])
    yield from _chain(steps[first_waiting : chain_end + 1])
    for step in steps[chain_end + 1 :]:
        yield Precedence(steps[chain_end], step)
