import pytest

import mrrc_verify as mv
from benchmarks.halls import box
from mrrc_verify import Graph, Map, Problem, ProblemError, Robot

ROOM = Map(box(3, 3, 3), {"goal": box(5, 5, 0.5)}, [box(3, 3, 0.5)])
LANE = {"graph": Graph(["ab", "bc"]), "positions": {"a": (0, 0), "b": (0.5, 0), "c": (2, 0)}}


def team(*starts):
    return [Robot(f"r{n}", start) for n, start in enumerate(starts, 1)]


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"radius": -0.1}, "radius: a radius is a length, and cannot be -0.1"),
        ({"robots": [Robot("a", (1, 1), radius=float("nan"))]}, r"robots\[0\].radius"),
        ({"robots": team((0.2, 1))}, "'r1' starts too near a wall or an obstacle: 0.2 m from it"),
        (
            {"robots": team((3, 2.3))},
            "too near a wall or an obstacle: 0.2 m from it, with a radius of 0.3",
        ),
        ({"robots": team((3, 3))}, "starts in an obstacle"),
        ({"robots": team((1, 1), (1.5, 1))}, "'r2' starts too near 'r1': 0.5 m apart"),
        ({"radius": 300}, "radius 300 m fits nowhere"),
        ({"positions": {"c1": (0, 0)}}, "positions: this is for a `graph`"),
        ({"map": None, "robots": team("a", "b"), **LANE}, "too near 'r1': 0.5 m apart"),
        ({"map": None, "robots": team("a"), "graph": LANE["graph"]}, "a body needs lengths"),
        ({"map": None, "robots": team("a"), **LANE, "positions": {"a": (0, 0)}}, "'b' has none"),
        ({"map": None, "robots": team("a"), **LANE, "edge_ids": [("a", "c", "e")]}, "no edge from"),
    ],
)
def test_the_cause_is_named(parts, message):
    given = {"map": ROOM, "robots": team((1, 1)), "radius": 0.3, "avoid_collisions": True}
    with pytest.raises(ProblemError, match=message):
        Problem(formula="true", **given | parts)


def test_cells_that_were_made_for_points_are_not_used_for_bodies():
    planned = mv.plan(Problem(formula="F goal", map=ROOM, robots=team((1, 1)))).problem
    with pytest.raises(ProblemError, match=r"could touch a wall .* delete `cells`"):
        planned.replace(radius=0.3)


def test_a_robots_own_radius_makes_a_later_file_and_reads_back():
    robots = [Robot("a", "a", radius=0), Robot("b", "c")]
    problem = Problem(formula="true", robots=robots, **LANE)
    assert Problem.from_dict(problem.to_dict()) == problem
    assert problem.replace(positions=None).to_dict()["version"] == 2
    assert problem.replace(positions=None, robots=team("a")).to_dict()["version"] == 1
