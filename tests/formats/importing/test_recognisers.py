"""A file that fits no format is unknown, and a table of paths is not."""

import pytest

import mrrc_verify as mv


@pytest.mark.parametrize(
    "text",
    [
        "robots:\n- name: a\n  start: [0, 1]\n- name: b\n  start: [1, 1]\n",
        "image: python\nstages: [build, test]\n",
        "updates:\n- schedule:\n    interval: daily\n",
        "schedule:\n  monday: [wash, cook]\n",
        "levels: {easy: 1, hard: 2}\n",
        '{"layouts": ["wide", "narrow"]}',
        '{"directed": true, "graph": {}, "nodes": [{"id": 1}], "links": []}',
        "[[0, 1], [1, 2]]",
        '<?xml version="1.0"?>\n<a b="1, 2">\n</a>\n',
        "[planner]\nsize = 3, 4\nspeed = 1, 2\n",
        "from math import sin, cos\nprint(sin(1), cos(1))\nx, y = 1, 2\n",
        "We drove the robots all day long in the hall, and none of them came back to us in time.\n",
    ],
)
def test_other_files_are_unknown(imported, text):
    with pytest.raises(mv.ProblemError, match=r"f0: the format is unknown; expected .*a LIF file"):
        imported(text)


@pytest.mark.parametrize(
    ("text", "sign"),
    [
        ("n,when\n2,2020-01-01\n3,2021-05-06\n", "'when' holds dates"),
        ('n,moves\n2,"rrd\nlu"\n', "'moves' holds text of several lines"),
        ("agents,soc,makespan\n10,200,30\n20,410,35\n", "'agents' holds figures"),
        ("k;CompTime (ms)\n1;3,5\n2;4,5\n", "holds figures"),
        ("step,a,b\n0,0.52341,1.2\n1,0.61234,1.3\n", "'a' holds figures"),
        ("t,ann_x,ann_y\n0,1,2\n1,1,3\n", "hold coordinates"),
        ("step,robot,cell\n0,ann,a\n0,bob,b\n", "'robot' and 'cell' are not named like robots"),
        ("solver,map\ncbs,maze\npibt,maze\n", "not named like robots"),
    ],
)
def test_a_table_of_results_is_refused(imported, text, sign):
    with pytest.raises(mv.ProblemError, match=f"f0.csv: .*no table of paths.*{sign}"):
        imported(text, suffix=".csv")


@pytest.mark.parametrize(
    "text",
    [
        "t,agent1,agent2\n0,1,5\n1,2,5\n",
        "t,robot,Robot B\n0,1,5\n1,2,5\n",
        "t,ann,bob\n0,0.14,2.01\n1,1.14,2.01\n",
        "t,x,y\n0,dock,hall\n1,hall,lab\n",
        "t,cost,scout\n0,c1,c3\n1,c2,c3\n",
        "t,vehicle 1,vehicle 2\n0,1-2-3,4-5-6\n1,1-2-4,4-5-6\n",
    ],
)
def test_a_table_of_paths_is_not(imported, caplog, text):
    header, first, second = (line.split(",")[1:] for line in text.splitlines())
    data = imported(text)
    assert [robot["name"] for robot in data["robots"]] == header
    assert (data["run"], caplog.text) == ({"prefix": [first], "suffix": [second]}, "")


def test_columns_of_unlike_kinds_are_warned_of(imported, caplog):
    imported("ann,bob\n1,dock\n2,dock\n")
    assert "'ann' holds only numbers, and 'bob' none" in caplog.text


def test_a_graphs_cells_vouch_for_a_column(imported):
    system = "!Ts\ninit: 1\ngraph:\n  edges: [[1, 2]]\n  nodes:\n"
    system += "    1: {location: [0, 0]}\n    2: {location: [1, 0]}\n"
    assert imported(system, "t,speed\n0,1\n1,2\n")["run"]["suffix"] == [["2"]]
