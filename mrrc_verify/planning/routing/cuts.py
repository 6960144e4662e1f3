"""Finds the subtour elimination cuts that a solution of the relaxation violates.

A cut is a set of stops that holds all stops of some need. Routes come from the starts, so they must
enter it. A maximum flow from the starts to each need shows whether the solution does.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from mrrc_verify.planning.numbering import NeedIndex
from mrrc_verify.planning.routing.table import DistanceTable

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Flags: TypeAlias = NDArray[np.bool_]

NOISE = 1e-6
"""Smaller values from the solver count as zero."""

_FLOW_UNIT = 10_000  # scipy counts flow in integers
_ENOUGH_FLOW = 0.99  # a cut that is violated by less is not worth its row


class ArcList(NamedTuple):
    """Arcs from places to stops. The relaxation numbers the stops from 0, without the starts."""

    tails: Indices
    """The place that each arc leaves. One more, after the last, is the artificial source."""
    heads: Indices
    """The stop that each arc enters."""


class SupportGraph:
    """The arcs that a solution uses, with their values as capacities.

    Its nodes are the stops, then a sink for each need, and last one source for all the starts.
    """

    def __init__(
        self, table: DistanceTable, need_of: Indices, arcs: ArcList, values: Floats
    ) -> None:
        """`need_of` has the need of each stop."""
        self._need_of = need_of
        self._stop_count = stop_count = len(need_of)
        need_count = len(table.stops_of)
        self._source = stop_count + need_count
        tail_stops = arcs.tails - table.team_size
        from_stop = (tail_stops >= 0) & (tail_stops < stop_count)

        # The solution's arcs come first, and then one from each stop to the sink of its need.
        tails = np.r_[np.where(from_stop, tail_stops, self._source), np.arange(stop_count)]
        heads = np.r_[arcs.heads, stop_count + need_of]
        capacities = np.r_[np.ceil(values * _FLOW_UNIT), np.full(stop_count, _FLOW_UNIT)]
        entries = (capacities.astype(np.int32), (tails.astype(np.int32), heads.astype(np.int32)))
        self._graph = csr_matrix(entries, (self._source + 1, self._source + 1))
        self.arc_count: int = self._graph.nnz

        self._is_unvisited = np.bincount(arcs.heads, minlength=stop_count) == 0
        flow_from_stops = np.bincount(
            need_of[arcs.heads], np.where(from_stop, values, 0), need_count
        )
        self.is_settled = flow_from_stops < NOISE
        """For each need, whether it is met straight from starts, or has a stop in a found cut."""

    def violated_cut(self, need: NeedIndex) -> Flags | None:
        """A set of stops, with all of this need's, that too little flow enters."""
        sink = self._stop_count + need
        found = maximum_flow(self._graph, self._source, sink)
        if found.flow_value >= _ENOUGH_FLOW * _FLOW_UNIT:
            return None
        reversed_residual: Any = ((self._graph - found.flow) > 0).T.tocsr()
        sink_side = breadth_first_order(reversed_residual, sink, return_predecessors=False)
        cut = np.isin(np.arange(self._stop_count), sink_side) | (self._need_of == need)
        needs_in_cut = self._need_of[cut]
        self.is_settled[needs_in_cut] = True
        # Without their unvisited stops, the next solution could evade the cut through those.
        widened: Flags = cut | (self._is_unvisited & np.isin(self._need_of, needs_in_cut))
        return widened
