"""Hypothesis strategies for runs, sync plans, graphs and missions.

All of them shrink towards few robots, moments, cells and operators. A seed gives the same examples
only as long as the draws keep their order.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, combinations, permutations, product
from typing import Any

from hypothesis import strategies as st

from mrrc_verify.formula import Atom, Const, Formula, Mission, Op, to_text
from mrrc_verify.formula.mission import evaluator
from mrrc_verify.formula.syntax import op
from mrrc_verify.fuzzing.formula_generators import (
    NEVER_END_TOGETHER,
    REGIONS,
    atoms,
    formulas,
    instantiate,
    published_patterns,
    typical_patterns,
)
from mrrc_verify.problem import Problem, Robot
from mrrc_verify.problem.numbering import RobotIndex
from mrrc_verify.problem.run import SYNC_TYPES, Cells, Moment, Run, SyncPlan, with_cell
from mrrc_verify.problem.specification import OBJECTIVES
from mrrc_verify.world import Graph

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
_STRIDES = st.sampled_from((1, 0, 2, 5, 3))
"""How far a robot goes round the cells in one step."""


def one_in(draw: st.DrawFn, cases: int) -> bool:
    """True in about one of so many cases. It shrinks to False."""
    return draw(st.integers(0, cases - 1)) == cases - 1


@st.composite
def runs(draw: st.DrawFn, max_robots: int = 3, max_moments: int = 6) -> Run:
    """Runs with parked robots, held and revisited cells, repeated tuples and empty prefixes."""
    # The whole table is drawn and then cut, so that a smaller size keeps the rest of the example.
    cell_indices = [3 * robot for robot in range(max_robots)]
    table = []
    for _ in range(max_moments):
        cell_indices = [(index + draw(_STRIDES)) % len(_CELLS) for index in cell_indices]
        table.append([_CELLS[index] for index in cell_indices])

    # One robot, or few moments, seldom needs synchronization, so these sizes are rare.
    usual_team_sizes = list(range(2, max_robots + 1))
    usual_lengths = list(range(3, max_moments + 1))
    team_size = draw(st.sampled_from([1, *usual_team_sizes * 9]))
    length = draw(st.sampled_from([1, min(2, max_moments), *usual_lengths * 4]))
    tuples = [tuple(cells[:team_size]) for cells in table[:length]]

    prefix_length = draw(st.integers(0, 2 * length - 2)) // 2
    prefix = tuples[:prefix_length]
    suffix = tuples[prefix_length:]
    # Four times in five this is negative, and so parks no robot.
    parked = draw(st.integers(0, 5 * team_size)) - 4 * team_size - 1
    if parked >= 0:
        suffix = [with_cell(cells, parked, suffix[0][parked]) for cells in suffix]
    return Run(prefix, suffix)


@st.composite
def sync_plans(draw: st.DrawFn, run: Run, subteams: bool = True) -> SyncPlan:
    """Plans for a run whose robots have the default names `r1`, `r2`, ..."""
    team = default_names(len(run.at(1)))
    parties = [party for size in range(1, len(team)) for party in combinations(team, size)]
    parties.reverse()  # so that it shrinks towards the largest
    plan = []
    for at in run.moments:
        sync_type = draw(st.sampled_from((None, *SYNC_TYPES)))
        if sync_type is None:
            continue
        party = None
        if subteams and parties and draw(st.booleans()):
            party = draw(st.sampled_from(parties))
        plan.append(Moment(at, sync_type, party))
    return tuple(plan)


def default_names(team_size: int) -> tuple[str, ...]:
    return tuple(f"r{n + 1}" for n in range(team_size))


@st.composite
def problems(draw: st.DrawFn, max_robots: int = 3, max_moments: int = 6) -> Problem:
    """Bare runs that satisfy their formula in lockstep, and mostly not without synchronization.

    Each conjunct is chosen to tell the run from a skewed execution, or from a joint step.
    """
    run = draw(runs(max_robots, max_moments))
    visited = list(run.visitors)
    regions = {}
    for first, name in enumerate(REGIONS):
        offsets = draw(st.lists(st.integers(0, 5), min_size=1, max_size=2))
        regions[name] = frozenset(visited[(first + offset) % len(visited)] for offset in offsets)

    mission = Mission(Const(True), regions, default_names(len(run.at(1))))
    conjuncts = [_draw_conjunct(draw, mission, run) for _ in range(draw(st.integers(1, 2)))]
    formula = conjuncts[0] if len(conjuncts) == 1 else Op("&", tuple(conjuncts))

    never_share_a_cell = all(len(set(cells)) == len(cells) for cells in run.tuples)
    avoid_collisions = never_share_a_cell and draw(st.booleans())
    return Problem(
        formula=to_text(formula), regions=regions, run=run, avoid_collisions=avoid_collisions
    )


@st.composite
def problems_with_plans(draw: st.DrawFn) -> Problem:
    """Problems with a sync plan. Now and then the formula fails even in lockstep."""
    problem = draw(problems())
    formula = f"!({problem.formula})" if one_in(draw, 10) else problem.formula
    return problem.replace(formula=formula, sync=draw(sync_plans(problem.require_run())))


def _draw_conjunct(draw: st.DrawFn, mission: Mission, run: Run) -> Formula:
    """A formula that holds in lockstep, and if possible not in some other execution."""
    if draw(st.integers(0, 5)) == 3:
        rule = _rule_against_joint_step(mission, run)
        if rule is not None:
            return rule
    order = draw(st.permutations(range(len(mission.robots))))
    skewed_prefix, skewed_cycle = _skewed_execution(run, order)
    skewed = evaluator(mission, skewed_prefix, skewed_cycle)
    lockstep = evaluator(mission, run.prefix, run.suffix)

    candidates = _candidate_formulas(draw, tuple(mission.robots))
    chosen = next(candidates)
    movers = {robot for at in run.moments for robot in run.movers(at)}
    if len(movers) > 1:  # otherwise all executions are alike
        for candidate in chain([chosen], candidates):
            if lockstep.holds(candidate) != skewed.holds(candidate):
                chosen = candidate
                break
    return chosen if lockstep.holds(chosen) else op("!", chosen)


def _candidate_formulas(draw: st.DrawFn, team: tuple[str, ...]) -> Iterator[Formula]:
    """Now and then random or published formulas, and then typical ones. It draws on demand."""
    first, second, third = (draw(atoms(REGIONS, team)) for _ in range(3))
    source = draw(st.integers(0, 3))
    if source == 1:
        for _ in range(3):
            yield draw(formulas(REGIONS, team))
    published = published_patterns()
    if source == 2 and published:
        start = draw(st.integers(0, len(published) - 1))
        for pattern in published[start : start + 8]:
            yield instantiate(pattern, (first, second, third))

    typical = typical_patterns()
    start = draw(st.integers(0, len(typical) - 1))
    simple_atoms = [Atom(region, robot) for robot in (None, *team) for region in REGIONS]
    for pair in ((first, second), (third, second), *combinations(simple_atoms, 2)):
        for pattern in typical[start:] + typical[:start]:
            yield instantiate(pattern, pair)


def _skewed_execution(run: Run, order: Sequence[RobotIndex]) -> tuple[list[Cells], list[Cells]]:
    """The prefix and the cycle of an execution without synchronization.

    In turn, each robot does its whole prefix. Then, in turn, each does a whole lap.
    """

    def in_turn(start: Cells, tuples: Sequence[Cells]) -> list[Cells]:
        word = [start]
        for robot in order:
            for cells in (*tuples, run.suffix[0]):
                word.append(with_cell(word[-1], robot, cells[robot]))
        return word

    *prefix, lap_start = in_turn(run.at(1), run.prefix)
    return prefix, in_turn(lap_start, run.suffix)


def _rule_against_joint_step(mission: Mission, run: Run) -> Formula | None:
    """A rule that holds in lockstep, which only two robots that step in one instant can break."""
    exits: dict[Atom, None] = {}  # each robot with each region that it leaves, in order
    for at in run.moments:
        for robot in run.movers(at):
            for region, cells in mission.regions.items():
                if run.at(at)[robot] in cells and run.at(at + 1)[robot] not in cells:
                    exits[Atom(region, mission.robots[robot])] = None
    lockstep = evaluator(mission, run.prefix, run.suffix)
    for first, second in combinations(exits, 2):
        if first.robot != second.robot:
            rule = instantiate(NEVER_END_TOGETHER, (first, second))
            if lockstep.holds(rule):
                return rule
    return None


@st.composite
def graphs(draw: st.DrawFn, max_cells: int = 4) -> Graph:
    """Graphs on the cells `c1`, `c2`, ...: directed or not, weighted or not, mostly connected."""
    size = draw(st.integers(min(2, max_cells), max_cells))
    cells = [f"c{n + 1}" for n in range(size)]
    directed = draw(st.booleans())
    weighted = draw(st.booleans())
    weights = st.sampled_from((1, 2, 0.5, 3, 0) if weighted else (1,))
    pairs = permutations(cells, 2) if directed else combinations(cells, 2)
    edges = [(source, target, draw(weights)) for source, target in pairs if not one_in(draw, 3)]
    return Graph(edges, directed, cells)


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
    cells = st.sampled_from(graph.nodes)
    regions = {name: draw(st.frozensets(cells, min_size=1, max_size=2)) for name in REGIONS}
    team = default_names(draw(st.integers(1, max_robots)))
    robots = [_draw_robot(draw, name, graph, regions["c"]) for name in team]

    atom_pairs = st.tuples(atoms(REGIONS, team), atoms(REGIONS, team))
    typical = st.builds(instantiate, st.sampled_from(typical_patterns()), atom_pairs)
    conjuncts = draw(st.lists(typical | formulas(REGIONS, team), min_size=1, max_size=2))

    bodies: dict[str, Any] = {}
    start_apart = len({robot.start for robot in robots}) == len(robots)
    if start_apart and one_in(draw, 4):
        points = draw(st.permutations(list(product(range(3), repeat=2))))
        bodies = {"positions": dict(zip(graph.nodes, points, strict=False)), "radius": 0.3}
    return Problem(
        formula=" & ".join(f"({conjunct})" for conjunct in conjuncts),
        graph=graph,
        regions=regions,
        robots=tuple(robots),
        avoid_collisions=one_in(draw, 4) or bool(bodies),
        objective=draw(st.sampled_from((None, *OBJECTIVES[1:]))),
        **bodies,
    )


def _draw_robot(draw: st.DrawFn, name: str, graph: Graph, region_c: frozenset[str]) -> Robot:
    """One robot in eight is barred from the region `c`, and one lacks the graph's first edge."""
    robot = Robot(name, draw(st.sampled_from(graph.nodes)))
    kind = draw(st.integers(0, 7))
    if kind == 6 and robot.start not in region_c:
        return replace(robot, barred=("c",))
    if kind == 7:
        return replace(robot, graph=Graph(graph.edges[1:], graph.directed, graph.nodes))
    return robot
