"""Lets one signal do the work of several, for as long as the delay allows.

It takes links, and gives fewer links that imply them. One link replaces two if it is sent once both
are known to be sent, and is awaited before all that waited for either. That only adds order, so a
plan that holds still does, unless a cycle arises. The merges that should delay least go first.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mrrc_verify.base.deadline import Deadline
from mrrc_verify.base.log import progress
from mrrc_verify.synchronization.signalling.precedence_graph import (
    NO_CYCLE,
    NO_NODE,
    Array,
    Links,
    PrecedenceGraph,
    StepNodes,
    link_count,
)
from mrrc_verify.synchronization.signalling.timing import DelaySamples
from mrrc_verify.synchronization.signalling.windows import Window

_NEIGHBOURS = 3  # a robot's signals that are paired with each; all pairs gain under one per cent

# A batch is the merges that are made between two estimates of the delay, as a share of the links.
_BATCH_SHARE = 0.05
_SMALLEST_BATCH_SHARE = 0.001
_LONG_WINDOW = 1000  # moments, past which an estimate is so slow that batches are larger
_RUNNERS_UP = 6  # spare merges, to be tried alone if the best one delays too much

# Merges are ranked under some samples and accepted under others, or luck would pass for skill.
_RANKING_SEED = 1
_FEWEST_RANKING_SAMPLES = 48
_MOST_RANKING_SAMPLES = 256

# A wait costs its criticality, and a little for the slack that it uses up. Times are in mean moves.
_CRITICALITY_TOLERANCE = 3.0
_COST_OF_SLACK = 0.2
_COST_OF_SLACK_SQUARED = 0.005
_TIE_BREAK = 1e-4  # so small that it only orders the links at which nobody waits
_LINK_ENDS_AT_ONCE = 10_000  # that are priced together, which bounds the memory


class _Merges(NamedTuple):
    links: Links
    """Each could replace several of the present links."""
    replaced: list[list[int]]
    """For each, the columns of the links that it replaces."""


def transitive_reduction(window: Window, links: Links) -> Links:
    """The links that no other path implies."""
    return links[:, ~window.graph(links).implied()]


def merged(window: Window, links: Links, limit: Array | None, deadline: Deadline) -> Links:
    """As few links as were found that imply these, with the window's times within the limit.

    The given links must be transitively reduced, and so is the result.
    """
    if link_count(links) < 2:
        return links
    ranking = DelaySamples(window, _RANKING_SEED, _FEWEST_RANKING_SAMPLES, _MOST_RANKING_SAMPLES)
    time_limit = None if limit is None else _TimeLimit(DelaySamples(window), limit)
    batch_share = _batch_share(window, limit)
    batch_size = link_count(links)
    while not deadline.passed:
        count = link_count(links)
        progress.info("sync: %d signals", count)
        batch_size = min(batch_size, max(1, int(count * batch_share)))
        merges = _ranked_merges(window, links, ranking)
        candidates = _compatible(window, links, merges, batch_size + _RUNNERS_UP)
        for batch in _batches_to_try(candidates, batch_size, int(count * _SMALLEST_BATCH_SHARE)):
            fewer = transitive_reduction(window, np.hstack([links, batch]))
            if time_limit is None or time_limit.allows(fewer):
                links = fewer
                if link_count(batch) < link_count(candidates):
                    batch_size = link_count(batch)
                break
        if link_count(links) >= count:
            break
    return links


class _TimeLimit(NamedTuple):
    samples: DelaySamples
    limit: Array

    def allows(self, links: Links) -> bool:
        return bool((self.samples.times(links) <= self.limit).all())


def _batch_share(window: Window, limit: Array | None) -> float:
    if len(window.durations) > _LONG_WINDOW:
        return 4 * _BATCH_SHARE
    if limit is None:  # no batch can then be refused
        return 2 * _BATCH_SHARE
    return _BATCH_SHARE


def _batches_to_try(candidates: Links, size: int, smallest_size: int) -> Iterator[Links]:
    """Ever fewer of the first candidates, and then perhaps single ones of the next."""
    count = link_count(candidates)
    while count and size >= max(1, smallest_size):
        yield candidates[:, :size]
        size = min(size, count) // 2
    if smallest_size == 0:
        # The links are so few that single ones count, and the ranking may have misled.
        for column in range(1, min(count, _RUNNERS_UP)):
            yield candidates[:, column : column + 1]


def _compatible(window: Window, links: Links, merges: _Merges, most: int) -> Links:
    """The first merges that replace different links, and close no cycle together."""
    already_replaced: set[int] = set()
    chosen: list[int] = []
    for column, replaced in enumerate(merges.replaced):
        if len(chosen) == most:
            break
        if already_replaced.isdisjoint(replaced):
            already_replaced.update(replaced)
            chosen.append(column)
    return _without_cycles(window, links, merges.links[:, chosen])


def _without_cycles(window: Window, links: Links, added: Links) -> Links:
    """Drops the last added link of each cycle, which is its dearest, until no cycle is left."""
    while True:
        cycles = window.graph(np.hstack([links, added])).cycles()
        last_on_cycle = {}
        for column, cycle in enumerate(cycles[link_count(links) :].tolist()):
            if cycle != NO_CYCLE:
                last_on_cycle[cycle] = column
        if not last_on_cycle:
            return added
        added = np.delete(added, list(last_on_cycle.values()), axis=1)


def _ranked_merges(window: Window, links: Links, samples: DelaySamples) -> _Merges:
    """Each link that could replace several, by its cost for each link that it saves."""
    graph = window.graph(links)
    count = link_count(links)
    replacements, pairs = _useful_replacements(window, graph, links)
    # Several pairs may have the same replacement, which then replaces the links of them all.
    sent, awaited = replacements
    merge_links, merge_of_pair = _distinct_pairs(sent, awaited, window.nodes.count)
    merge, replaced = np.divmod(np.unique(merge_of_pair * count + pairs), count)
    sizes = np.bincount(merge, minlength=link_count(merge_links))
    ranks = np.argsort(_costs(graph, merge_links, samples) / (sizes - 1), kind="stable")
    # `replaced` is sorted by merge, so each merge has one slice of it.
    ends = np.cumsum(sizes)[ranks]
    starts = ends - sizes[ranks]
    columns = replaced.tolist()
    slices = zip(starts.tolist(), ends.tolist(), strict=True)
    return _Merges(merge_links[:, ranks], [columns[start:end] for start, end in slices])


def _distinct_pairs(first: Array, second: Array, base: int) -> tuple[Array, Array]:
    """The distinct pairs in order, as two rows, and the column that each given pair has there."""
    # As a number of two digits in this base, a pair sorts much faster than as a column.
    numbers, column = np.unique(first * base + second, return_inverse=True)
    return np.array(np.divmod(numbers, base)), column


class _Replacements(NamedTuple):
    links: Links
    pairs: Array
    """For each of them, the columns of the two links that it replaces, in two rows."""

    def only(self, mask: Array) -> "_Replacements":
        return _Replacements(self.links[:, mask], self.pairs[:, mask])


def _useful_replacements(window: Window, graph: PrecedenceGraph, links: Links) -> _Replacements:
    """Those that a signal can stand for, that replace two different links, and close no cycle."""
    replacements, pairs = _replacements(graph, window.with_mergeable_copies(links))
    pairs %= link_count(links)  # from a copy to its original
    sent, awaited = replacements
    useful = window.can_signal(replacements)
    useful &= pairs[0] != pairs[1]
    useful &= ~graph.precedes(awaited, sent)
    return _Replacements(window.representatives(replacements[:, useful]), pairs[:, useful])


def _replacements(graph: PrecedenceGraph, links: Links) -> _Replacements:
    """For each pair of neighbouring links, the loosest one that implies both.

    It leads from the sender of the pair's first link to that link's receiver.
    """
    nodes = graph.nodes
    pairs = _neighbouring_pairs(nodes, links)
    sender, receiver = nodes.robot[links[:, pairs[0]]]
    sent, awaited = nodes.vertex[links]
    first_after_both = graph.reverse_vector_clocks[sent[pairs], sender].max(axis=0)
    last_before_both = graph.vector_clocks[awaited[pairs], receiver].min(axis=0)
    found = np.array([nodes.at[first_after_both, sender], nodes.at[last_before_both, receiver]])
    exists = (found != NO_NODE).all(axis=0)
    return _Replacements(found, pairs).only(exists)


def _neighbouring_pairs(nodes: StepNodes, links: Links) -> Array:
    """The columns of links that one robot sends, or awaits, soon after each other, both ways."""
    neighbours = []
    for ends in links:  # first the senders' nodes, and then the receivers'
        by_robot = np.lexsort((nodes.moment[ends], nodes.robot[ends]))
        for distance in range(1, _NEIGHBOURS + 1):
            pairs = np.array([by_robot[:-distance], by_robot[distance:]])
            first_robot, second_robot = nodes.robot[ends[pairs]]
            neighbours.append(pairs[:, first_robot == second_robot])
    swapped = [pairs[::-1] for pairs in neighbours]
    return np.hstack(neighbours + swapped)


def _costs(graph: PrecedenceGraph, links: Links, samples: DelaySamples) -> Array:
    """About how much each of these links would add to the sum of the robots' times of arrival."""
    starts = samples.starts(graph)
    ends = starts + samples.duration
    criticality = samples.criticality(graph, starts, _CRITICALITY_TOLERANCE * samples.mean_move)
    chunks = 1 + links.size // _LINK_ENDS_AT_ONCE
    costs = []
    for sent, awaited in np.array_split(graph.nodes.vertex[links], chunks, axis=1):
        lateness = (ends[sent] - starts[awaited]) / samples.mean_move
        wait = lateness.clip(min=0)
        price = criticality[awaited] + _COST_OF_SLACK + _COST_OF_SLACK_SQUARED * wait
        cost = (wait * price).mean(axis=1)
        # Of the links that cost nothing, the one with the most slack goes first.
        slack = -lateness.mean(axis=1).clip(max=0)
        costs.append(cost + _TIE_BREAK / (1 + slack))
    return np.concatenate(costs)
