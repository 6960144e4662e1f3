"""Missions of more than eight goals, which the planner gives to vehicle routing first."""

from itertools import pairwise

from hypothesis import strategies as st

from mrrc_verify.fuzzing.generators import EXTREME_WEIGHTS, one_in, reweighted
from mrrc_verify.problem import Problem, Robot
from mrrc_verify.problem.specification import OBJECTIVES
from mrrc_verify.world import Graph

_MOST_CELLS = {1: 10, 2: 6, 3: 4}  # by the number of robots, so that brute force is quick
_LIGHT: tuple[float, ...] = (1, 2, 3, 7)
_USUAL = (("G F {0}",), ("F {0}",), ("F {0}", "G F {0}"))
_RARE = (
    "F ({0} & F {1})",
    "F ({0} & {1})",
    "F ({0} | {1})",
    "F ({0} & !{1})",
    "G F ({0} & {1})",
    "F G {0}",
    "G !{robot}.{0}",
    "F {robot}.{0}",
    "G F {robot}.{0}",
    "G (count({0}) <= 1)",
)


@st.composite
def errand_missions(draw: st.DrawFn) -> Problem:
    """Visits and patrols, by robots of which some can reach only a part of the goals."""
    size = draw(st.sampled_from((2, 1, 2, 3)))
    cells = [f"c{n + 1}" for n in range(draw(st.integers(3, _MOST_CELLS[size])))]
    if draw(st.integers(0, 2)) == 0:
        weights = _LIGHT
        graph = draw(_with_a_remote_cell(cells))
    else:
        weights = draw(st.sampled_from(((1,), _LIGHT, *EXTREME_WEIGHTS)))
        graph = draw(_connected(cells, weights))
    robots, regions = [], {}
    confines = []  # for each robot that is confined, its cells
    for number, start in enumerate(draw(st.permutations(cells))[:size]):
        name = f"r{number + 1}"
        kind = draw(st.sampled_from(("yard", "own", "barred", "shared"))) if number else "shared"
        if kind == "own":
            robots.append(Robot(name, start, graph=draw(_connected(cells, weights))))
        elif kind == "yard":
            yard = [f"{name}_{n + 1}" for n in range(draw(st.integers(1, 3)))]
            robots.append(Robot(name, yard[0], graph=draw(_connected(yard, weights))))
            confines.append(yard)
        elif kind == "barred":
            others = st.sampled_from([cell for cell in cells if cell != start])
            closed = regions[f"not_{name}"] = draw(st.frozensets(others, min_size=1))
            robots.append(Robot(name, start, barred=(f"not_{name}",)))
            confines.append([cell for cell in cells if cell not in closed])
        else:
            robots.append(Robot(name, start))
    goals = draw(_goals(cells, confines))
    return Problem(
        formula=draw(_formulas(list(goals), [robot.name for robot in robots])),
        graph=graph,
        regions=regions | goals,
        robots=tuple(robots),
        avoid_collisions=size > 1 and one_in(draw, 5),
        objective=draw(st.sampled_from((None, *OBJECTIVES[1:]))),
    )


@st.composite
def _connected(draw: st.DrawFn, cells: list[str], weights: tuple[float, ...]) -> Graph:
    """A one-way ring or a tree, with a few more edges."""
    order = draw(st.permutations(cells))
    directed = one_in(draw, 4)
    if directed:
        pairs = list(pairwise([*order, order[0]]))
    else:
        pairs = [(order[n], draw(st.sampled_from(order[:n]))) for n in range(1, len(order))]
    cell = st.sampled_from(cells)
    pairs += draw(st.lists(st.tuples(cell, cell), max_size=3))
    edges = [(source, target) for source, target in pairs if source != target]
    return draw(reweighted(Graph(edges, directed, cells), weights))


@st.composite
def _with_a_remote_cell(draw: st.DrawFn, cells: list[str]) -> Graph:
    """Only a huge weight leads to the last cell, so that the costs of all runs look alike."""
    near = draw(_connected(cells[:-1], _LIGHT))
    gate = draw(st.sampled_from(cells[:-1]))
    weight = draw(st.sampled_from((10**12, 10**15)))
    edges = [*near.edges, (gate, cells[-1], weight), (cells[-1], gate, weight)]
    return Graph(edges, near.directed, cells)


@st.composite
def _goals(
    draw: st.DrawFn, cells: list[str], confines: list[list[str]]
) -> dict[str, frozenset[str]]:
    """Regions of a cell or two. The first may hold all the cells to which a robot is confined."""
    goals = {}
    places = set(cells).union(*confines)
    if confines and not one_in(draw, 3):
        goals["g0"] = frozenset(draw(st.sampled_from(confines)))
        places -= goals["g0"]  # so that this robot has nothing else to do
    order = draw(st.permutations(sorted(places)))
    for number in range(draw(st.integers(9, 11))):
        region = [order[number % len(order)]]
        if one_in(draw, 8):
            region.append(draw(st.sampled_from(order)))
        goals[f"g{number + 1}"] = frozenset(region)
    return goals


@st.composite
def _formulas(draw: st.DrawFn, goals: list[str], team: list[str]) -> str:
    usual = st.sampled_from(draw(st.sampled_from(_USUAL)))
    parts = [draw(usual).format(goal) for goal in goals]
    for pattern in draw(st.lists(st.sampled_from(_RARE), max_size=2)):
        first, second, *_ = draw(st.permutations(goals))
        parts.append(pattern.format(first, second, robot=draw(st.sampled_from(team))))
    return " & ".join(f"({part})" for part in parts)
