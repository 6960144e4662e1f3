"""Hypothesis strategies. All of them shrink towards few robots, moments, cells and operators."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, lru_cache
from itertools import combinations, permutations, product
from typing import Any

from hypothesis import strategies as st

from mrrc_verify.formula import Atom, Const, Count, Formula, Mission, Op, parse, to_text
from mrrc_verify.formula.lexicon import UNARY
from mrrc_verify.formula.mission import evaluator
from mrrc_verify.formula.syntax import RELATIONS, op, subformulas, substitute
from mrrc_verify.problem import Problem, Robot, Unicycle
from mrrc_verify.problem.run import SYNC_TYPES, Cells, Moment, Run, SyncPlan, with_cell
from mrrc_verify.problem.specification import OBJECTIVES
from mrrc_verify.world import Graph, Map

REGIONS = ("a", "b", "c")
EXTREME_WEIGHTS: tuple[tuple[float, ...], ...] = (
    (1, 2, 4, 9, 10**12),
    (10**12, 10**12 + 1, 10**12 + 3, 2),
    (1, 3, 10**15),
    (10**15, 10**15 - 1, 10**15 - 3, 1),
    (0, 0, 1),
    (1e-12, 3e-12, 1e-9, 1),
    (5e-324, 1e-310, 1e-300, 0),
    (0, 1e-300, 0.1, 0.3, 7, 1e15),
)
"""A graph draws its weights from one of these: huge, zero, tiny, or mixed."""
_CELLS = tuple(f"c{n}" for n in range(1, 7))
_OPERATORS = st.sampled_from(("", *UNARY * 2, "&", "|", "U", "->", "R", "W", "M", "<->", "xor"))
_STEPS = st.sampled_from((1, 0, 2, 5, 3))
_MISSIONS = (
    "G !(p0 & p1)",
    "G (p0 -> !p1) & G F p0",
    "G F (p0 & p1)",
    "!p0 U p1",
    "F (p0 & p1)",
    "G (p0 -> p1)",
    "G (p0 <-> p1)",
    "G (p0 -> p0 U p1)",
    "G F (p0 & !p1)",
    "G (p0 -> F p1)",
    "F G (p0 | p1)",
    "F (p0 & F (p1 & !p0))",
    "G ((p0 & !p1) -> !((p0 & !p1) U (!p0 & p1)))",
)
_SLOTS = [f"p{n}" for n in range(6)]
_NOT_TOGETHER = parse("G ((p0 & p1) -> !((p0 & p1) U (!p0 & !p1)))", _SLOTS)


@lru_cache(64)
def _atoms(regions: tuple[str, ...], robots: tuple[str, ...]) -> st.SearchStrategy[Formula]:
    bounds = range(max(2, len(robots)) + 1)
    counts = [Count(*each) for each in product(regions, RELATIONS, bounds)]
    plain = [Atom(region) for region in regions]
    named = [Atom(*each) for each in product(regions, robots)] or plain
    # One draw is much faster than several. The repeats make each kind about as likely.
    return st.sampled_from(
        [*plain * (2 * len(counts) // len(plain)), *named * (len(counts) // len(named)), *counts]
    )


@st.composite
def formulas(
    draw: st.DrawFn, regions: Sequence[str] = REGIONS, robots: Sequence[str] = (), depth: int = 3
) -> Formula:
    """Formulas over these regions and robots, with every operator and every kind of atom."""
    atoms = _atoms(tuple(regions), tuple(robots))

    def tree(height: int) -> Formula:
        if height and (operator := draw(_OPERATORS)):
            return op(operator, *(tree(height - 1) for _ in range(1 if operator in UNARY else 2)))
        return Const(draw(st.booleans())) if draw(st.integers(0, 19)) == 13 else draw(atoms)

    return tree(depth)


@cache
def _patterns() -> tuple[list[Formula], list[Formula]]:
    """Typical missions, and where Spot is installed, published formulas without "next"."""
    try:
        from spot import gen

        families = gen.LTL_DAC_PATTERNS, gen.LTL_EH_PATTERNS, gen.LTL_SB_PATTERNS
        texts = [text for f in gen.ltl_patterns(*families) if "X" not in (text := str(f))]
    except ImportError:
        texts = []
    published = sorted((parse(text, _SLOTS) for text in texts), key=lambda f: len(subformulas(f)))
    return [parse(text, _SLOTS) for text in _MISSIONS], published


@lru_cache(4096)
def _filled(pattern: Formula, atoms: tuple[Formula, ...]) -> Formula:
    slots: dict[Formula, Formula] = {Atom(s): atoms[n % len(atoms)] for n, s in enumerate(_SLOTS)}
    return substitute(pattern, slots.get)


@st.composite
def runs(draw: st.DrawFn, max_robots: int = 3, max_moments: int = 6) -> Run:
    """Runs with parked robots, held and revisited cells, repeated tuples and empty prefixes."""
    # The whole table is drawn and then cut, so that a smaller size keeps the rest of the example.
    places = [3 * robot for robot in range(max_robots)]
    table = []
    for _ in range(max_moments):
        places = [(place + draw(_STEPS)) % len(_CELLS) for place in places]
        table.append([_CELLS[place] for place in places])
    # One robot, or few moments, seldom needs synchronization, so these sizes are rare.
    robots = draw(st.sampled_from([1, *[*range(2, max_robots + 1)] * 9]))
    length = draw(st.sampled_from([1, min(2, max_moments), *[*range(3, max_moments + 1)] * 4]))
    tuples = [tuple(cells[:robots]) for cells in table[:length]]
    loop = draw(st.integers(0, 2 * length - 2)) // 2
    if (parked := draw(st.integers(0, 5 * robots)) - 4 * robots) > 0:
        tuples[loop:] = [with_cell(t, parked - 1, tuples[loop][parked - 1]) for t in tuples[loop:]]
    return Run(tuples[:loop], tuples[loop:])


@st.composite
def sync_plans(draw: st.DrawFn, run: Run, subteams: bool = True) -> SyncPlan:
    """Plans for a run whose robots have the default names `r1`, `r2`, ..."""
    team, plan = _team(run), []
    parties = [party for size in range(1, len(team)) for party in combinations(team, size)][::-1]
    for at in run.moments:
        if kind := draw(st.sampled_from((None, *SYNC_TYPES))):
            partial = subteams and parties and draw(st.booleans())
            plan.append(Moment(at, kind, draw(st.sampled_from(parties)) if partial else None))
    return tuple(plan)


def _team(run: Run) -> tuple[str, ...]:
    return tuple(f"r{n + 1}" for n in range(len(run.at(1))))


def _skewed(run: Run, order: Sequence[int]) -> tuple[list[Cells], list[Cells]]:
    """An execution without synchronization: in turn, each robot does its prefix, and then a lap."""
    word, parts = [run.at(1)], []
    for part in (run.prefix, run.suffix):
        parts.append(len(word) - 1)
        for robot in order:
            for cells in (*part, run.suffix[0]):
                word.append(with_cell(word[-1], robot, cells[robot]))
    return word[: parts[1]], word[parts[1] :]


def _apart(mission: Mission, run: Run) -> Iterator[Formula]:
    """Rules that hold in lockstep, and that only two robots which step in one instant can break."""
    leavings = {
        Atom(name, mission.robots[robot]): None
        for at in run.moments
        for robot in run.movers(at)
        for name, cells in mission.regions.items()
        if run.at(at)[robot] in cells and run.at(at + 1)[robot] not in cells
    }
    lockstep = evaluator(mission, run.prefix, run.suffix)
    for first, second in combinations(leavings, 2):
        if first.robot != second.robot and lockstep.holds(
            rule := _filled(_NOT_TOGETHER, (first, second))
        ):
            yield rule


@st.composite
def problems(draw: st.DrawFn, max_robots: int = 3, max_moments: int = 6) -> Problem:
    """Bare runs that satisfy their formula in lockstep, and mostly not without synchronization.

    Each conjunct is chosen to tell the run from a skewed execution, or from a joint step.
    """
    run = draw(runs(max_robots, max_moments))
    team, used = _team(run), list(run.visitors)
    regions = {
        name: frozenset(
            used[(n + k) % len(used)]
            for k in draw(st.lists(st.integers(0, 5), min_size=1, max_size=2))
        )
        for n, name in enumerate(REGIONS)
    }
    mission = Mission(Const(True), regions, team)
    lockstep = evaluator(mission, run.prefix, run.suffix)
    typical, published = _patterns()
    plain = [Atom(name, robot) for robot in (None, *team) for name in REGIONS]

    def candidates() -> Iterator[Formula]:
        atoms = tuple(draw(_atoms(REGIONS, team)) for _ in range(3))
        source = draw(st.integers(0, 3))
        if source == 1:
            yield from (draw(formulas(REGIONS, team)) for _ in range(3))
        if source == 2 and published:
            start = draw(st.integers(0, len(published) - 1))
            yield from (_filled(pattern, atoms) for pattern in published[start : start + 8])
        start = draw(st.integers(0, len(typical) - 1))
        for pair in (atoms[:2], atoms[:0:-1], *combinations(plain, 2)):
            yield from (_filled(pattern, pair) for pattern in typical[start:] + typical[:start])

    parts, busy = [], len({robot for at in run.moments for robot in run.movers(at)})
    for _ in range(draw(st.integers(1, 2))):
        if draw(st.integers(0, 5)) == 3 and (rule := next(_apart(mission, run), None)):
            parts.append(rule)
            continue
        skewed = evaluator(mission, *_skewed(run, draw(st.permutations(range(len(team))))))
        options = candidates()
        first = next(options)
        telling = (
            f for each in ([first], options) for f in each if lockstep.holds(f) != skewed.holds(f)
        )
        part = next(telling, first) if busy > 1 else first
        parts.append(part if lockstep.holds(part) else op("!", part))
    formula = parts[0] if len(parts) == 1 else Op("&", tuple(parts))
    apart = all(len(set(cells)) == len(cells) for cells in run.tuples) and draw(st.booleans())
    return Problem(formula=to_text(formula), regions=regions, run=run, avoid_collisions=apart)


@st.composite
def graphs(draw: st.DrawFn, max_cells: int = 4) -> Graph:
    """Graphs on the cells `c1`, `c2`, ...: directed or not, weighted or not, mostly connected."""
    cells = [f"c{n + 1}" for n in range(draw(st.integers(min(2, max_cells), max_cells)))]
    directed = draw(st.booleans())
    weight = st.sampled_from((1, 2, 0.5, 3, 0) if draw(st.booleans()) else (1,))
    pairs = (permutations if directed else combinations)(cells, 2)
    return Graph(
        [(*p, draw(weight)) for p in pairs if draw(st.integers(0, 2)) < 2], directed, cells
    )


@st.composite
def reweighted(draw: st.DrawFn, graph: Graph, weights: Sequence[float]) -> Graph:
    edges = [(edge.source, edge.target, draw(st.sampled_from(weights))) for edge in graph.edges]
    return Graph(edges, graph.directed, graph.nodes)


@st.composite
def missions(draw: st.DrawFn, max_robots: int = 2, max_cells: int = 4) -> Problem:
    """Tiny planning problems, some with barred regions, a robot's own graph or no collisions."""
    graph = draw(graphs(max_cells))
    if draw(st.booleans()):
        graph = draw(reweighted(graph, draw(st.sampled_from(EXTREME_WEIGHTS))))
    cell = st.sampled_from(graph.nodes)
    regions = {name: draw(st.frozensets(cell, min_size=1, max_size=2)) for name in REGIONS}
    robots = []
    for n in range(draw(st.integers(1, max_robots))):
        robot, kind = Robot(f"r{n + 1}", draw(cell)), draw(st.integers(0, 7))
        if kind == 6 and robot.start not in regions["c"]:
            robot = replace(robot, barred=("c",))
        if kind == 7:
            robot = replace(robot, graph=Graph(graph.edges[1:], graph.directed, graph.nodes))
        robots.append(robot)
    team = tuple(robot.name for robot in robots)
    atoms = st.tuples(*[_atoms(REGIONS, team)] * 2)
    typical = st.builds(_filled, st.sampled_from(_patterns()[0]), atoms)
    parts = draw(st.lists(typical | formulas(REGIONS, team), min_size=1, max_size=2))
    bodies: dict[str, Any] = {}
    if len({robot.start for robot in robots}) == len(robots) and draw(st.integers(0, 3)) == 3:
        spots = draw(st.permutations([(x, y) for x in range(3) for y in range(3)]))
        bodies = {"positions": dict(zip(graph.nodes, spots, strict=False)), "radius": 0.3}
    return Problem(
        formula=" & ".join(f"({part})" for part in parts),
        graph=graph,
        regions=regions,
        robots=tuple(robots),
        avoid_collisions=draw(st.integers(0, 3)) == 3 or bool(bodies),
        objective=draw(st.sampled_from((None, *OBJECTIVES[1:]))),
        **bodies,
    )


@st.composite
def _stars(draw: st.DrawFn, x: float, y: float, size: float) -> tuple[tuple[float, float], ...]:
    """A polygon round a point, often not convex, and sometimes very thin."""
    radii = draw(st.lists(st.integers(6, 10), min_size=3, max_size=6))
    turn, flat = draw(st.integers(0, 11)) / 2, draw(st.sampled_from((1, 1, 0.3, 0.01)))
    angles = (turn + math.tau * n / len(radii) for n in range(len(radii)))
    return tuple(
        (
            round(x + size * r / 10 * math.cos(a), 5),
            round(y + flat * size * r / 10 * math.sin(a), 5),
        )
        for r, a in zip(radii, angles, strict=True)
    )


@st.composite
def maps(draw: st.DrawFn) -> Map:
    """Maps of 10 by 8 with the regions `a`, `b` and `c`, which may overlap, and obstacles."""
    places = st.tuples(st.integers(2, 8), st.integers(2, 6))
    regions = {name: draw(_stars(*draw(places), 1.8)) for name in REGIONS}
    obstacles = tuple(draw(_stars(*place, 0.7)) for place in draw(st.lists(places, max_size=2)))
    notch = [(5, 7.5)] if draw(st.booleans()) else []
    return Map(((0, 0), (10, 0), (10, 8), *notch, (0, 8)), regions, obstacles)


@st.composite
def map_missions(draw: st.DrawFn) -> Problem:
    """Two unicycles on a map, with a mission that makes them move."""
    starts = [(x, draw(st.integers(0, 10)) / 10, draw(st.integers(0, 6))) for x in (1, 9)]
    goals = (
        "G F (r1.a & r2.b) & G F (r1.c & !r2.b)",
        "G F a & G F !a",
        "!(r1.a | r2.b) U (r1.a & r2.b)",
    )
    limit = st.sampled_from((1, 0.5, 2))
    return Problem(
        formula=draw(st.sampled_from(goals)),
        map=draw(maps()),
        robots=(Robot("r1", starts[0]), Robot("r2", starts[1])),
        unicycle=Unicycle(draw(limit), 3 * draw(limit), 0.3 * draw(limit)),
    )
