"""Path finders' solutions, on small inputs of our own."""

import json

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

import mrrc_verify as mv
from mrrc_verify.formats.importing.solutions.faults import Paths
from mrrc_verify.formats.importing.solutions.plain_schedule import plain_schedule


def grid(*rows):
    return "\n".join([f"height {len(rows)}", f"width {len(rows[0])}", "map", *rows, ""])


def scenario(*trips, size="4 3"):
    return "version 1\n" + "".join(f"0 f0.map {size} {trip} 1\n" for trip in trips)


def schedule(**agents):
    return "schedule:\n" + "".join(
        f"  {name}:\n" + "".join(f"    - x: {x}\n      y: {y}\n      t: {t}\n" for x, y, t in path)
        for name, path in agents.items()
    )


def tuples(data):
    return [" ".join(cells) for cells in data["run"]["prefix"] + data["run"]["suffix"]]


MAP, OPEN = grid("....", ".@..", "...."), grid(*["...."] * 4)
RUN = ["x0y0 x3y2", "x1y0 x3y1", "x1y0 x3y1", "x2y0 x3y1"]
STEPS = "0:(0,0),(3,2),\n1:(1,0),(3,1),\n2:(1,0),(3,1),\n3:(2,0),(3,1),\n"
TURNED = "0:(0,0),(2,3),\n1:(0,1),(1,3),\n2:(0,1),(1,3),\n3:(0,2),(1,3),\n"
HEADER = "agents=2\nsolved=1\nmakespan=3\nstarts=(0,0),(3,2),\ngoals=(2,0),(3,1),\nsolution=\n"
PAIRS = "Agent 0: (0,0)->(0,1)->(0,1)->(0,2)->\nAgent 1: (2,3)->(1,3)->\n"
TRIPLES = "Agent 0:(0,0,0)->(1,0,1)->(2,0,3)->\nAgent 1:(3,2,0)->(3,1,1)->\n"
SCHEDULE = schedule(r1=[(0, 0, 0), (1, 0, 1), (2, 0, 3)], r2=[(3, 2, 0), (3, 1, 1)])
TRIPS = "0 0 2 0", "3 2 3 1"
SPELLINGS = {
    "lacam": HEADER + STEPS,
    "no header": STEPS,
    "typed": "My plan\n\n" + STEPS.replace(",\n", " # step\r\n").replace(",", ", "),
    "padded": STEPS.replace("\n", ",,\n") + ",,,,\n",
    "quoted": "".join('"' + line.replace(",", '","') + '"\n' for line in STEPS.split()),
    "pairs": PAIRS,
    "no last arrows": PAIRS.replace("->\n", "\n").strip(),
    "triples": TRIPLES,
    "decimal times": TRIPLES.replace(")", ".0)"),
    "schedule": SCHEDULE,
    "statistics first": "statistics:\n  cost: 4\n  runtime: 1e-05\n" + SCHEDULE,
    "statistics last": SCHEDULE + "statistics:\n  cost: 4\n",
    "dumped": yaml.safe_dump(yaml.safe_load(SCHEDULE) | {"cost": 4}),
    "flow": yaml.safe_dump(yaml.safe_load(SCHEDULE), default_flow_style=None),
    "json": json.dumps(yaml.safe_load(SCHEDULE)),
}


@pytest.mark.parametrize("text", SPELLINGS.values(), ids=SPELLINGS)
def test_every_format_gives_the_scenarios_problem_with_a_run(imported, caplog, text):
    data = imported(MAP, text)
    assert (tuples(data), len(data["run"]["suffix"])) == (RUN, 1)
    assert data == imported(MAP, scenario(*TRIPS)) | {"avoid_collisions": True, "run": data["run"]}
    assert data == imported(MAP, text, scenario(*TRIPS, "0 2 1 2"))
    assert not caplog.text


def test_headings_are_dropped_with_a_warning(imported, caplog):
    assert (
        tuples(imported(MAP, STEPS.replace("0)", "0,X_PLUS)").replace("1)", "1, Y_MINUS)"))) == RUN
    )
    assert "ignored the headings" in caplog.text


def test_many_robots_cannot_wait_for_one_long_path(imported):
    parked = "".join(f"Agent {n}: ({n},5)->\n" for n in range(1, 1000))
    with pytest.raises(mv.ProblemError, match=r"f0:1: .*past the limit of 500 steps"):
        imported("Agent 0: " + "(0,0)->" * 2000 + "\n" + parked)
    names = ",".join(f"r{n}" for n in range(1000))
    with pytest.raises(mv.ProblemError, match="past the limit of 500 steps"):
        imported(f"{names}\n{names.replace('r', 'c')}\n" + "c0\n" * 2000, suffix=".csv")


def test_options(imported):
    data = imported(MAP, STEPS, agents=1, formula="G !door", regions={"door": ["x0y2"]})
    assert tuples(data) == ["x0y0", "x1y0", "x1y0", "x2y0"]
    assert (data["formula"], data["regions"]) == ("G !door", {"goal1": ["x2y0"], "door": ["x0y2"]})


def test_a_schedules_names_are_kept_and_go_by_their_numbers(imported):
    data = imported(schedule(a10=[(0, 0, 0)], a2=[(1, 0, 0)]))
    assert (data["formula"], tuples(data)) == ("F G a2.goal1 & F G a10.goal2", ["x1y0 x0y0"])
    data = imported(schedule(**{"fork lift": [(0, 0, 0)], "ann": [(1, 0, 0)]}))
    assert data["formula"] == 'F G "fork lift".goal1 & F G ann.goal2'


def test_agents_counted_from_one(imported, caplog):
    assert tuples(imported(MAP, PAIRS.replace("t 1", "t 2").replace("t 0", "t 1"))) == RUN
    assert "no Agent 0" in caplog.text


def test_when_both_orders_fit(imported):
    with pytest.raises(mv.ProblemError, match="give --order xy or --order yx"):
        imported(OPEN, PAIRS)
    assert tuples(imported(OPEN, PAIRS, order="yx")) == RUN
    assert tuples(imported(OPEN, TRIPLES, order="xy")) == RUN
    assert tuples(imported(OPEN, TRIPLES, scenario(*TRIPS, size="4 4"))) == RUN
    assert tuples(imported(OPEN, STEPS)) == tuples(imported(OPEN, SCHEDULE)) == RUN


def test_agents_that_are_left_out_still_tell_the_order(imported):
    assert tuples(imported(MAP, TRIPLES, agents=1))[-1] == "x2y0"


@pytest.mark.parametrize(
    ("texts", "order", "warning"),
    [
        ([MAP, TURNED], "yx", "only row,column fits"),
        ([PAIRS], "yx", "read the places as row,column"),
        ([STEPS], "xy", "read the places as x,y"),
    ],
)
def test_an_assumed_order_is_warned_of(imported, caplog, texts, order, warning):
    told = imported(*texts, order=order)
    assert (tuples(told), "graph" in told, caplog.text) == (RUN, MAP in texts, "")
    assert imported(*texts) == told
    assert warning in caplog.text


def test_following_and_rotating_are_legal(imported):
    ring = "0:(0,0),(1,0),(1,1),(0,1),\n1:(1,0),(1,1),(0,1),(0,0),\n"
    assert tuples(imported(OPEN, ring))[1] == "x1y0 x1y1 x0y1 x0y0"
    assert tuples(imported(OPEN, "0:(0,0),(1,0),\n1:(1,0),(2,0),\n"))[1] == "x1y0 x2y0"


def test_diagonal_steps(imported):
    assert tuples(imported(MAP, "0:(2,0),\n1:(3,1),\n", diagonal=True)) == ["x2y0", "x3y1"]
    with pytest.raises(mv.ProblemError, match="cuts a wall's corner from x1y0 to x0y1"):
        imported(MAP, "0:(1,0),\n1:(0,1),\n", diagonal=True)


PARKED = schedule(a=[(0, 0, 0), (1, 0, 2), (2, 0, 5)], b=[(2, 0, 0)])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (STEPS.replace("2:(1,0)", "2:(1,1)"), "f1:3: at time 2, robot 'r1' is in x1y1, a wall"),
        (STEPS + "4:(2,0),(4,1),", "f1:5: at time 4, robot 'r2' is in x4y1, off the map"),
        (STEPS + "4:(2,-1),(3,1),", "f1:5: .*x2y-1, off the map"),
        (PAIRS + "Agent 2: (2,1)->(1,1)->", r"f1:3: .*'r3' is in x1y1.*\(reading row,column"),
        (TRIPLES + "Agent 2:(1,2,0)->(1,1,1)->", r"f1:3: .*'r3' is in x1y1.*\(reading x,y"),
        ("0:(0,0),\n1:(2,0),", "f1:2: at time 1, robot 'r1' jumps from x0y0 to x2y0"),
        ("0:(2,0),\n1:(3,1),", "f1:2: .*needs --diagonal"),
        ("0:(0,0),(0,0),", "f1:1: at time 0, robots 'r1' and 'r2' collide in x0y0"),
        ("0:(0,0),(1,0),\n1:(1,0),(0,0),", "f1:2: at time 1, .*'r1' and 'r2' swap x0y0 and x1y0"),
        ("Agent 0:(0,0)->\nAgent 1:(0,1)->(0,0)->", "f1:2: at time 1, .* collide in x0y0"),
        (PARKED, "f1:9: .*at time 5, robots 'a' and 'b' collide in x2y0"),
        ("# by YAML\n" + PARKED, "f1:10: .*at time 5, robots 'a' and 'b' collide in x2y0"),
        (STEPS[:-4], r"f1:4: cannot read '\(3'.*cut short"),
        (STEPS[:-7], "f1:4: time 3 has 1 agent, but time 0 has 2"),
        (STEPS.replace("2:(1,0),(3,1),\n", ""), "f1:3: expected time 2, found time 3"),
        (STEPS.replace("0:", "O:"), "f1:1: cannot read 'O:"),
        (STEPS + "done", "f1:5: cannot read 'done'"),
        (HEADER + STEPS[:-15], "f1:9: .*makespan is 3"),
        (HEADER.replace("agents=2", "agents=3") + STEPS, "f1:7: .*the header says 3"),
        (HEADER.replace("(2,0)", "(2,1)") + STEPS, "f1:10: .*'r1'.*`goals` on line 5"),
        (HEADER.replace("(0,0),", "") + STEPS, "f1:7: .*but 1 in `starts`"),
        (HEADER.replace("solved=1", "solved=0"), "f1:2: solved=0"),
        ("agents=2\nsolved=1\nsoc=4\n", "f1: there is no step"),
        (HEADER[:-5], "f1: there is no step"),
        (HEADER + "0:(", "f1:7: .*cut short"),
        (PAIRS[:-5], "f1:2: cannot read .*cut short"),
        (PAIRS[:-3], "f1:2: .*cut short"),
        (PAIRS + "Agent 2:\n", "f1:3: robot 'r3' has no path"),
        (PAIRS + "Agen", "f1:3: cannot read 'Agen'"),
        (PAIRS.replace("t 1", "t 2"), "f1:2: expected Agent 1, found Agent 2"),
        (PAIRS + PAIRS, "f1:3: expected Agent 2, found Agent 0"),
        (TRIPLES.replace("(3,1,1)", "(3,1)"), r"f1:2: cannot read '\(3,1\)->'"),
        (TRIPLES.replace("0,3)", "0,2.5)"), "f1:1: .*whole numbers"),
        (TRIPLES.replace("0,3)", "0,1)"), "f1:1: robot 'r1' has time 1 after time 1"),
        (TRIPLES.replace("0,3)", "0,999999999)"), "f1:1: .*past the limit"),
        (TRIPLES.replace("0,3)", "0,1700000000123)"), "f1:1: .*Unix timestamp"),
        (schedule(a=[(0, 0, 1700000000)]), "f1:3: .*starts at time 1700000000.*Unix timestamp"),
        ("1700000000:(0,0),\n", "f1:1: expected time 0.*Unix timestamp"),
        (schedule(a=[(0, 0, 0), (1, 0, 19_000_000)]), "f1:6: .*past the limit of 100,000 steps"),
        ("0:(0,0,NORTH),\n", "f1:1: cannot read"),
        (schedule(a=[(0, 0, 2)]), "f1:3: .*starts at time 2"),
        (SCHEDULE + "  r3:\n    []\n", "f1:19: .*'r3' has no path"),
        (SCHEDULE + SCHEDULE[10:], "f1:19: the key 'r1' is repeated"),
        (SCHEDULE[:-11], "f1:16: .*the key 't' is missing"),
        ("cost: 0\nschedule: {}\n", "f1: the schedule has no agent"),
    ],
)
def test_refusals(imported, text, message):
    with pytest.raises(mv.ProblemError, match=message):
        imported(MAP, text)


@pytest.mark.parametrize(
    ("texts", "options", "message"),
    [
        ([MAP, PAIRS, scenario(TRIPS[0], "2 2 3 1")], {}, "f1:2: .*starts in x3y2.*f2:3 says x2y2"),
        ([MAP, STEPS, scenario("0 0 3 0", TRIPS[1])], {}, "f1:4: .*ends in x2y0.*f2:2 says x3y0"),
        ([MAP, STEPS, scenario(TRIPS[0])], {}, "f2: the scenario has only 1 agents, not 2"),
        ([MAP, STEPS], {"agents": 3}, "f1: the solution has 2 agents"),
        ([MAP, STEPS], {"order": "yx"}, "x2y3, off the map"),
        ([MAP, STEPS], {"order": "rc"}, "expected xy or yx"),
        ([MAP, STEPS, PAIRS], {}, "f1: another of the files"),
        (["a,b\nc1,c2\n"], {"order": "yx"}, "no file is one"),
        (["0:(0,0),\n1:(5,0),\n"], {}, "f0:2: .*jumps"),
    ],
)
def test_files_and_options_that_disagree(imported, texts, options, message):
    with pytest.raises(mv.ProblemError, match=message):
        imported(*texts, **options)


@pytest.mark.parametrize(
    "title",
    ["schedule:", "schedule: Monday", "solved=1", "Agent 0: (1 of 2) is late", "1: (draft)"],
)
def test_a_table_under_a_like_title_is_still_a_table(imported, title):
    assert tuples(imported(f"{title}\nstep,ann,bob\n0,a,b\n1,c,b\n")) == ["a b", "c b"]


@pytest.mark.parametrize("name", ["schedule", "statistics first", "statistics last", "dumped"])
def test_the_shortcut_reads_what_yaml_does(name):
    agents = yaml.safe_load(SPELLINGS[name])["schedule"]
    assert {robot: each.states for robot, each in plain_schedule(SPELLINGS[name]).items()} == {
        robot: [(s["t"], (s["x"], s["y"])) for s in states] for robot, states in agents.items()
    }


CELLS = [(0, 0), (0, 1), (1, 0), (1, 1)]


@given(st.permutations(CELLS), st.lists(st.sampled_from(CELLS), min_size=3, max_size=3))
def test_collisions_match_their_definition(before, now):
    clash = any(
        now[i] == now[j] or (now[i], now[j]) == (before[j], before[i])
        for i in range(3)
        for j in range(i)
    )
    assert any(Paths("abc", [before[:3], now]).faults(None, diagonal=True)) == clash


def test_the_command(cli, tmp_path):
    (tmp_path / "m").write_text(OPEN)
    (tmp_path / "s").write_text(PAIRS)
    result = cli("import", "m", "s", "-o", "p.yaml")
    assert (result.status, "--order" in result.err) == (2, True)
    result = cli("import", "m", "s", "--order", "yx", "-o", "p.yaml")
    assert "mrrc-verify sync FILE --signals" in result.out
    assert cli("verify", "p.yaml").status == 0
    assert "--signals" not in cli("import", "m", "-o", "p.yaml").out
