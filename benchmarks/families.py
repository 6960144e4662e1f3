"""Families of missions that are hard in different ways. Each takes a size and gives a problem."""

from itertools import pairwise
from random import Random

from mrrc_verify import Graph, PlannedSignal, Problem, Robot, Run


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


SIZES = {sequence: 48, response: 80, goals: 200, corridor: 48, crossing: 20, streets: 100}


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


def _own_loops(robots, length):
    """Each robot goes round a loop of its own."""
    return Run([], [[f"c{robot}_{at}" for robot in range(robots)] for at in range(length)])


def pairs(robots, length):
    """A bare run: two by two, robots must meet in each lap, and keep apart at another place."""
    regions, rules = {}, []
    for a in range(0, robots, 2):
        b = a + 1
        regions |= {f"meet{a}": [f"c{a}_0"], f"meet{b}": [f"c{b}_0"]}
        regions |= {f"ban{a}": [f"c{a}_{length // 4}"], f"ban{b}": [f"c{b}_{3 * length // 4}"]}
        rules += [f"G F (meet{a} & meet{b})", f"G !(ban{a} & ban{b})"]
    return Problem(formula=" & ".join(rules), regions=regions, run=_own_loops(robots, length))


def rendezvous(robots, length):
    """A bare run: the whole team must be in place at once, twice in each lap."""
    first = {f"a{robot}": [f"c{robot}_0"] for robot in range(robots)}
    second = {f"b{robot}": [f"c{robot}_{length // 2}"] for robot in range(robots)}
    formula = f"G F ({' & '.join(first)} & F ({' & '.join(second)}))"
    return Problem(formula=formula, regions=first | second, run=_own_loops(robots, length))


def late_collision(length, robots=5):
    """Robots follow each other under signals, of which a few are missing near the end."""
    rows = [[f"c{at + 3 * (robots - r)}" for r in range(robots)] for at in range(length)]
    signals = [
        PlannedSignal(f"r{leader}", at, f"r{leader + 1}", at)
        for leader in range(1, robots)
        for at in range(2, length)
        if leader > 1 or at < length - 20
    ]
    return Problem(
        formula="F G r1.goal",
        regions={"goal": [rows[-1][0]]},
        run=Run(rows[:-1], rows[-1:]),
        signals=signals,
        avoid_collisions=True,
    )


def _to_goals(edges, starts, goals, more=""):
    return Problem(
        formula=" & ".join(f"F G r{n}.goal{n}" for n in range(len(goals))) + more,
        graph=Graph(edges),
        regions={f"goal{n}": [goal] for n, goal in enumerate(goals)},
        robots=[Robot(f"r{n}", start) for n, start in enumerate(starts)],
        avoid_collisions=True,
    )


def _hall(robots, random):
    """The edges of a grid of 32 by 32, and starts and goals on it."""
    graph = _grid(32, random)
    cells = sorted(graph.successors)
    return list(graph.edges), random.sample(cells, robots), random.sample(cells, robots)


def parked(robots):
    """In a hall, the last robot must keep visiting the cell in which the first must park."""
    edges, starts, goals = _hall(robots, Random(0))
    return _to_goals(edges, starts, goals[:-1], f" & G F r{robots - 1}.goal0")


def lane(robots):
    """A convoy goes down one lane, and two of its robots must change places."""
    starts = range(0, 2 * robots, 2)
    goals = [start + 2 * robots for start in starts]
    middle = robots // 2
    goals[middle], goals[middle + 1] = goals[middle + 1], goals[middle]
    return _to_goals(pairwise(range(4 * robots)), starts, goals)


def side_lane(robots):
    """A fleet crosses a hall, and beside it two robots must pass each other in a lane."""
    edges, starts, goals = _hall(robots - 2, Random(0))
    return _to_goals([*edges, *pairwise(range(30))], [*starts, 0, 29], [*goals, 29, 0])


def dead_end(robots):
    """Robots that fill a dead end must reverse their order, with half the room that it takes."""
    room = [("hub", f"bay{n}") for n in range(robots // 2)]
    edges = [*room, ("hub", 0), *pairwise(range(robots))]
    return _to_goals(edges, range(robots), range(robots)[::-1])


IMPOSSIBLE = (
    (parked, 100),
    (lane, 5),
    (lane, 50),
    (side_lane, 100),
    (side_lane, 400),
    (dead_end, 20),
)
