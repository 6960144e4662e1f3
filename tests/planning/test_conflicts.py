"""An impossible mission is proven so, and only the parts and robots at fault are named."""

import re
from itertools import combinations
from random import Random

import networkx as nx
import pytest

import mrrc_verify as mv
from mrrc_verify.base.subsets import irreducible
from mrrc_verify.planning.conflicts.conflict import Rules
from mrrc_verify.planning.conflicts.subteam import SubteamChecker
from mrrc_verify.planning.conflicts.topology import Topology
from mrrc_verify.planning.terrain import Areas
from mrrc_verify.problem.specification import requirements_of
from tests.support import SHARED, needs_shared


def problem_on(graph, starts, formula, regions, **more):
    robots = [mv.Robot(f"r{n}", start) for n, start in enumerate(starts)]
    more = {"avoid_collisions": True} | more
    return mv.Problem(formula=formula, graph=graph, regions=regions, robots=robots, **more)


def to_goals(graph, starts, goals, more="", **regions):
    formula = " & ".join(f"F G r{n}.g{n}" for n in range(len(goals))) + more
    regions |= {f"g{n}": [goal] for n, goal in enumerate(goals)}
    return problem_on(graph, starts, formula, regions)


def hall(*paths):
    """A grid of the cells 0 to 99, with corridors."""
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(10, 10))
    for path in paths:
        nx.add_path(graph, path)
    return graph


def refusal(problem, **options):
    """The cause, the robots that are named anywhere, and the parts of the mission."""
    with pytest.raises(mv.InfeasibleError) as error:
        mv.plan(problem, **options)
    cause, *lines = str(error.value).split("\n")
    robots = sorted(set(re.findall(r"\br\d+\b", str(error.value))))
    return cause, robots, [line.strip() for line in lines[1:]]


def test_a_robot_parks_where_another_must_keep_going():
    problem = to_goals(hall(), range(6), range(50, 55), " & G F r5.out & G F r5.g2", out=[99])
    assert refusal(problem)[1:] == (["r2", "r5"], ["F G r2.g2", "G F r5.g2"])


def test_two_robots_park_in_the_two_doors():
    world = hall([0, 100, 101, 102, 9])
    more = " & G F r4.inside & G F r4.out"
    problem = to_goals(world, range(20, 25), [100, 50, 102, 60], more, inside=[101], out=[99])
    assert refusal(problem)[1:] == (
        ["r0", "r2", "r4"],
        ["F G r0.g0", "F G r2.g2", "G F r4.inside", "G F r4.out"],
    )


@pytest.mark.slow
def test_two_robots_of_a_convoy_cannot_change_places():
    goals = list(range(40, 60, 2))
    goals[6], goals[7] = goals[7], goals[6]
    cause, robots, parts = refusal(to_goals(nx.path_graph(60), range(0, 20, 2), goals))
    assert (robots, parts) == (["r6", "r7"], ["F G r6.g6", "F G r7.g7"])
    assert "without collisions" in cause


@pytest.mark.slow
def test_a_robot_that_no_part_names_may_be_in_the_way():
    problem = to_goals(nx.path_graph(30), [0, 29, 5, 10, 15], [29])
    _, robots, parts = refusal(problem)
    assert (len(robots), parts) == (2, ["F G r0.g0"])


@pytest.mark.slow
def test_three_robots_cannot_change_their_order_on_a_cycle():
    _, robots, parts = refusal(to_goals(nx.cycle_graph(9), [0, 3, 6], [1, 7, 4]))
    assert (len(robots), len(parts)) == (3, 3)


@pytest.mark.slow
def test_requirements_are_named_and_collisions_are_not_blamed():
    requirements = {
        "patrol": "G F north & G F south",
        "one in the lobby": "G (count(lobby) <= 1)",
        "handover": "F (r3.lobby & r5.lobby)",
    }
    regions = {"north": [9], "south": [90], "lobby": [44, 45]}
    problem = problem_on(hall(), range(8), "", regions, requirements=requirements)
    cause, robots, parts = refusal(problem)
    assert (robots, "collisions" in cause) == (["r3", "r5"], False)
    assert [part.partition(":")[0] for part in parts] == ["one in the lobby", "handover"]


@pytest.mark.slow
def test_one_goal_of_many_is_behind_a_ban():
    regions = {f"w{n}": [20 + 5 * n] for n in range(14)} | {"door": [100], "store": [101]}
    formula = " & ".join(f"F r0.{name}" for name in regions if name != "door") + " & G !r0.door"
    problem = problem_on(hall([0, 100, 101]), [1, 2, 3], formula, regions)
    assert refusal(problem)[1:] == (["r0"], ["F r0.store", "G !r0.door"])


@pytest.mark.slow
def test_a_part_that_only_the_whole_team_shows_to_be_impossible():
    regions = {"a": [50], "b": [99], "door": [100], "store": [101]}
    formula = "F a & (!door U store) & F b"
    cause, _, parts = refusal(problem_on(hall([0, 100, 101]), range(8), formula, regions))
    assert (parts, "collisions" in cause) == (["!door U store"], False)


def test_only_the_bans_in_the_way_are_named():
    regions = {"a": [1], "b": [10], "c": [50], "corner": [0]}
    problem = problem_on(hall(), [99], "G !a & G !c & F corner & G !b", regions)
    assert refusal(problem)[2] == ["F corner", "G !a", "G !b"]


def test_a_part_that_is_false_at_the_start():
    problem = problem_on(hall(), [5, 6], "G F a & !b U r0.a & r1.a", {"a": [0], "b": [1]})
    cause, robots, parts = refusal(problem)
    assert (robots, parts, "collisions" in cause) == (["r1"], ["r1.a"], False)


@needs_shared
@pytest.mark.slow
def test_the_reported_cases(cli):
    folder = SHARED / "cases/faults_960574f"
    parked = cli("plan", folder / "parked_on_goal.yaml")
    assert parked.status == 1 and parked.err.endswith(":\n  G F ann.store\n  F G eve.store\n")
    files = folder / "one_lane.map", folder / "one_lane.scen"
    assert cli("import", *files, "--avoid-collisions", "-o", "lane.yaml").status == 0
    assert refusal(mv.load("lane.yaml"))[1:] == (["r1", "r2"], ["F G r1.goal1"])


def test_irreducible():
    assert irreducible(range(50), lambda items: {3, 41} <= set(items)) == [3, 41]
    assert irreducible("abc", lambda items: bool(items)) == ["a"]
    assert irreducible("abc", lambda items: True) == []


def random_problem(random):
    size, team = random.randint(3, 6), random.randint(2, 3)

    def graph():
        edges = [(n, random.randrange(n)) for n in range(1, size)]
        edges += [random.sample(range(size), 2) for _ in range(random.randint(0, 3))]
        return mv.Graph(edges, directed=random.random() < 0.2)

    def atom():
        region, count = random.choice("abc"), random.choice(["<= 1", ">= 2", "== 1"])
        named = f"r{random.randrange(team)}.{region}"
        text = random.choice([named, named, named, region, f"(count({region}) {count})"])
        return random.choice([text, text, f"!{text}"])

    patterns = ["F {}", "G F {}", "F G {}", "F G {}", "G ({} -> F {})", "({} U {})", "F ({} & {})"]
    parts = [random.choice(patterns).format(atom(), atom()) for _ in range(random.randint(1, 3))]
    robots = [
        mv.Robot(f"r{n}", start, graph() if random.random() < 0.1 else None)
        for n, start in enumerate(random.sample(range(size), team))
    ]
    return mv.Problem(
        formula=" & ".join(parts),
        graph=graph(),
        regions={name: random.sample(range(size), random.randint(1, 2)) for name in "abc"},
        robots=robots,
        avoid_collisions=random.random() < 0.8,
    )


def compare_with_the_planner(seed):
    """Returns the size of the smallest team that rules the mission out, less the whole team's."""
    random = Random(seed)
    problem = random_problem(random)
    rules = Rules(problem.avoid_collisions, weak_only=random.random() < 0.2)
    try:
        mv.plan(problem, weak_only=rules.weak_only, without=["conflicts", "skeletons", "routing"])
        exists = True
    except mv.InfeasibleError:
        exists = False
    cells = Areas(cell for system in problem.abstractions for cell in system.successors)
    checker = SubteamChecker(problem, Topology(problem, cells))
    mission, everyone = requirements_of(problem), range(len(problem.team))
    assert checker.has_run(mission, everyone, rules, by_cells=True) is exists, seed
    proofs = [
        size - len(everyone)
        for size in range(len(everyone) + 1)
        for team in combinations(everyone, size)
        for by_cells in (False, True)
        if checker.has_run(mission, team, rules, by_cells) is False
    ]
    assert not (exists and proofs), seed
    return min(proofs, default=None)


@pytest.mark.slow
def test_a_few_robots_never_rule_out_a_mission_that_has_a_run():
    outcomes = [compare_with_the_planner(seed) for seed in range(150)]
    assert {None, 0, -1, -2} <= set(outcomes)


def test_other_robots_still_help_where_only_one_count_of_a_region_is_left():
    formula = "G (b -> F a) & G F (count(b) >= 2)"
    problem = problem_on(nx.path_graph(3), [0, 1], formula, {"a": [0], "b": [0, 1]})
    checker = SubteamChecker(problem, Topology(problem, Areas("012")))
    assert checker.has_run(requirements_of(problem), [0], Rules(True, False), by_cells=False)
