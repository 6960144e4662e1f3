"""The paper's planner, for comparison: T_G in full, times a Büchi automaton, then lassos.

`python -m benchmarks.textbook FILE` prints the cost. Its searches use scipy, as ours do.
"""

import json
import math
import sys
from itertools import product

import numpy as np
import spot
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra
from spot import buddy

import mrrc_verify as mv
from mrrc_verify.formula import Dialect, propositions, render

_MOST_EDGES = 30_000_000  # about 2 GB


def cheapest(problem):
    mission, systems = problem.mission, problem.abstractions
    names = {atom: f"p{n}" for n, atom in enumerate(propositions(mission.formula))}
    buchi = spot.translate(render(mission.formula, Dialect({}), names.get), "Buchi", "sbacc")
    variables = {atom: buchi.register_ap(name) for atom, name in names.items()}
    if math.prod(sum(1 + len(out) for out in s.successors.values()) for s in systems) > _MOST_EDGES:
        raise MemoryError
    number = {cells: n for n, cells in enumerate(product(*(s.successors for s in systems)))}
    size, edges = buchi.num_states(), []
    for cells, n in number.items():
        letter = buddy.bddtrue
        for atom, variable in variables.items():
            letter &= (buddy.bdd_ithvar if mission.holds(atom, cells) else buddy.bdd_nithvar)(
                variable
            )
        moves = [(e.src, e.dst) for e in buchi.edges() if e.cond & letter != buddy.bddfalse]
        options = [{cell: 0, **s.successors[cell]} for s, cell in zip(systems, cells, strict=True)]
        for following in product(*options):
            m, weight = number[following], sum(map(dict.__getitem__, options, following))
            edges += [(n * size + q, m * size + r, weight) for q, r in moves]
    sources, targets, weights = np.array(edges).T
    graph = csr_matrix(
        (weights.astype(float), (sources.astype(int), targets.astype(int))),
        (len(number) * size,) * 2,
    )
    start = number[tuple(s.start for s in systems)] * size + buchi.get_init_state_number()
    reach, into, best = dijkstra(graph, indices=start), graph.tocsc(), math.inf
    for state in np.argsort(reach):
        if reach[state] < best and buchi.state_is_accepting(int(state % size)):
            back = into[:, [state]]
            laps = (
                dijkstra(graph, indices=state, limit=best - reach[state])[back.indices] + back.data
            )
            best = min(best, reach[state] + laps.min(initial=math.inf))
    return best


if __name__ == "__main__":
    try:
        print(json.dumps({"moves": cheapest(mv.load(sys.argv[1]))}))
    except MemoryError:
        sys.exit(3)
