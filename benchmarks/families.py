"""Families of missions that are hard in different ways. Each takes a size and gives a problem."""

from itertools import pairwise
from random import Random

from mrrc_verify import Graph, Problem, Robot, Run


def _grid(side, random, directed=False):
    """A square grid. A directed one has one-way streets that alternate, and random weights."""
    edges = []
    for line in range(side):
        for n in range(side - 1):
            a, b = (n + 1, n) if directed and line % 2 else (n, n + 1)
            for edge in ((f"{a}_{line}", f"{b}_{line}"), (f"{line}_{b}", f"{line}_{a}")):
                edges.append((*edge, random.randint(1, 9)) if directed else edge)
    return Graph(edges, directed)


def _scattered(formula, regions, robots, side=20, directed=False):
    """The mission with one-cell regions and starts at seeded random places of a grid."""
    random = Random(len(regions))
    graph = _grid(side, random, directed)
    cells = random.sample(sorted(graph.successors), len(regions) + robots)
    return Problem(
        formula=formula,
        graph=graph,
        regions={name: [cells.pop()] for name in regions},
        robots=[Robot(f"r{n}", cell) for n, cell in enumerate(cells)],
    )


def _names(stem, size):
    return [f"{stem}{n}" for n in range(size)]


def sequence(size):
    """Three robots visit `size` regions in order, never one early: nested "until"."""
    stops = _names("s", size)
    formula = f"F {stops[-1]}"
    for stop, following in zip(stops[-2::-1], stops[:0:-1], strict=True):
        formula = f"!{following} U ({stop} & !{following} & ({formula}))"
    return _scattered(formula, stops, 3)


def response(size):
    """Three robots serve `size` pairs: each call recurs, and is answered at another place."""
    pairs = list(zip(_names("call", size), _names("answer", size), strict=True))
    formula = " & ".join(f"G F {a} & G ({a} -> F ({b} & !{a}))" for a, b in pairs)
    return _scattered(formula, [name for pair in pairs for name in pair], 3)


def goals(size):
    """Four robots patrol `size` regions."""
    return _scattered(" & ".join(f"G F {g}" for g in _names("g", size)), _names("g", size), 4)


def corridor(size):
    """`size` robots go to and fro between two rooms, one at a time through the corridor."""
    hall = _names("h", 6)
    edges = list(pairwise(hall))
    edges += [
        (f"{room}{n}", end) for room, end in (("w", hall[0]), ("e", hall[-1])) for n in range(size)
    ]
    trips = (f"G F r{n}.west & G F r{n}.east" for n in range(size))
    return Problem(
        formula=" & ".join(["G (count(hall) <= 1)", *trips]),
        graph=Graph(edges),
        regions={"hall": hall, "west": _names("w", size), "east": _names("e", size)},
        robots=[Robot(f"r{n}", f"w{n}") for n in range(size)],
    )


def crossing(size):
    """`size` robots each shuttle between home and the next robot's home, without collisions."""
    trips = (f"G F r{n}.home{n} & G F r{n}.home{(n + 1) % size}" for n in range(size))
    problem = _scattered(" & ".join(trips), _names("home", size), size, side=10)
    return problem.replace(avoid_collisions=True)


def streets(size):
    """`size` robots on weighted one-way streets hold two meetings, each of half the team."""
    first, second = _names("a", max(2, size // 2)), _names("b", max(2, size // 2))
    formula = f"G !closed & G F ({' & '.join(first)} & F ({' & '.join(second)}))"
    return _scattered(formula, ["closed", *first, *second], size, side=30, directed=True)


SIZES = {
    sequence: (32, 48),
    response: (40, 80),
    goals: (100, 200),
    corridor: (24, 48),
    crossing: (10, 20),
    streets: (40, 100),
}


def patrol(robots, side):
    """The case study's kind of mission on a grid."""
    formula = "G !closed & G F (a & b & c & F (d & e))"
    return _scattered(formula, ["closed", *"abcde"], robots, side)


def convoy(robots, length):
    """A bare run: robots evenly spaced on one ring, of which two must never be in one gate."""
    laps = [
        [f"c{(t + r * length // robots) % length}" for r in range(robots)] for t in range(length)
    ]
    regions = {"gate": ["c0"], "home": ["c1"]}
    return Problem(formula="G (count(gate) <= 1) & G F r1.home", regions=regions, run=Run([], laps))
