"""libMultiRobotPlanning's input, alone and with its output."""

import pytest
import yaml

import mrrc_verify as mv

MAP = "map:\n  dimensions: [3, 2]\n  obstacles:\n  - [1, 0]\n"
AGENTS = """\
agents:
- {name: bob, start: [0, 0], goal: [0, 1]}
- {name: ann, start: [2, 0], goal: [2, 1]}
"""
INPUT = MAP + AGENTS


def schedule(**columns):
    paths = {name: [{"x": x, "y": t, "t": t} for t in (0, 1)] for name, x in columns.items()}
    return yaml.safe_dump({"schedule": paths})


@pytest.mark.parametrize(
    "text",
    [
        INPUT,
        INPUT.replace("- [1, 0]", "- !!python/tuple [1, 0]") + "dynamic_obstacles: {}\n",
        INPUT.replace("goal: [0, 1]", "potentialGoals: [[0, 1]]"),
        yaml.safe_load(INPUT),
    ],
    ids=["plain", "tuples", "potential goals", "json"],
)
def test_the_input_is_a_problem(imported, caplog, text):
    data = imported(text)
    assert data["formula"] == "F G bob.goal1 & F G ann.goal2"
    assert data["regions"] == {"goal1": ["x0y1"], "goal2": ["x2y1"]}
    assert data["robots"] == [{"name": "bob", "start": "x0y0"}, {"name": "ann", "start": "x2y0"}]
    assert (len(data["graph"]["edges"]), data["positions"]["x2y1"]) == (4, [2, 1])
    assert "x1y0" not in data["positions"] and not caplog.text


def test_the_first_agents_or_none(imported):
    assert imported(INPUT, agents=1)["formula"] == "F G bob.goal1"
    assert imported(MAP)["robots"] == "TODO"


def test_a_choice_of_goals(imported, caplog):
    choices = ["[[0, 1], [1, 1]]", "[[1, 1]]", "[]"]
    starts = ["[0, 0]", "[2, 0]", "[2, 1]"]
    agents = map("- {{start: {}, potentialGoals: {}}}\n".format, starts, choices)
    data = imported(MAP + "agents:\n" + "".join(agents))
    assert data["formula"] == "F G agent0.goal1 & F G agent1.goal2"
    assert data["regions"] == {"goal1": ["x0y1", "x1y1"], "goal2": ["x1y1"]}
    assert len(data["robots"]) == 3 and "may leave one without a goal" in caplog.text


@pytest.mark.parametrize(
    ("output", "starts"),
    [
        (schedule(bob=0, ann=2), {"bob": "x0y0", "ann": "x2y0"}),
        (schedule(agent0=0, agent1=2), {"agent0": "x0y0", "agent1": "x2y0"}),
    ],
    ids=["by name", "by number"],
)
def test_the_input_with_its_output(imported, caplog, output, starts):
    data = imported(output, INPUT)
    assert {robot["name"]: robot["start"] for robot in data["robots"]} == starts
    assert mv.verify(mv.Problem.from_dict(data)).verdict == "holds"
    assert "graph" in data and not caplog.text


@pytest.mark.parametrize(
    ("texts", "said"),
    [
        ([INPUT + "dynamic_obstacles: {a: [{x: 1, y: 1, t: 0}]}\n"], "`dynamic_obstacles`"),
        ([INPUT.replace("- [1, 0]", "- [1, 2]")], "outside the 3 by 2 cells: [1, 2]"),
        ([INPUT, schedule(bob=0)], "the solution has 1 agent, and the solver's input 2"),
    ],
)
def test_warnings(imported, caplog, texts, said):
    imported(*texts)
    assert said in caplog.text


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        ([INPUT.replace("[0, 1]", "[1, 0]")], r"f0:6: agents\[0\].goal: \[1, 0\] is an obstacle"),
        ([INPUT.replace(", goal: [0, 1]", "")], "f0:6: .*'goal' or 'potentialGoals' is missing"),
        ([INPUT.replace("ann", "bob")], "f0:7: .*'bob' is used twice"),
        ([INPUT.replace("[3, 2]", "[3, 2, 2]")], r"f0:2: .*expected \[width, height\]"),
        ([INPUT.replace("[3, 2]", "[90000, 90000]")], "f0:2: .*past the limit"),
        ([INPUT.replace("[3, 2]", "[900, 900]")], "f0:2: .*limit of 250,000"),
        ([INPUT, schedule(bob=0, ann=1)], "'ann' starts in x1y0"),
        ([INPUT.replace("[0, 1]", "[1, 1]"), schedule(bob=0, ann=2)], "'bob' ends in x0y1"),
        ([INPUT, schedule(a=0, b=1, c=2)], "f1: the solution has 3 agents"),
    ],
)
def test_mistakes(imported, texts, message):
    with pytest.raises(mv.ProblemError, match=message):
        imported(*texts)
