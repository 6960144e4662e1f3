"""Each piece of advice is tested by following it."""

import re
import shlex
from pathlib import Path

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

import mrrc_verify as mv
from mrrc_verify import Moment
from mrrc_verify.fuzzing import problems, sync_plans
from mrrc_verify.fuzzing.interleaving import InterleavedStateSpace
from tests.support import MODELS, bare, deployed, require_backend

LINE = {
    "formula": "G F a & G F b",
    "graph": {"edges": [["x", "y"], ["y", "z"]]},
    "regions": {"a": ["x"], "b": ["z"]},
    "robots": [{"name": "r", "start": "x"}],
    "run": {"prefix": [], "suffix": [["x"], ["y"], ["z"], ["y"]]},
    "sync": [],
}
# All three use the door, but each time only two of them are to blame.
DOOR = bare("G (count(a) <= 1)", "uvw | hhh ahh oah oma omm oma oah ahh", Moment(6))


def save(data):
    Path("p.yaml").write_text(yaml.safe_dump(data))


def follow(cli, result):
    """Run the command that the message names, on the same file and in its place."""
    (advised,) = re.findall("`mrrc-verify ([^`]*)`", result.out + result.err)
    assert cli(*shlex.split(advised), "p.yaml", "-o", "p.yaml").status == 0


@pytest.mark.parametrize("formula", ["G (count(a) <= 1)", "F G (count(a) <= 1)"])
def test_only_those_with_a_part_are_blamed(backend, formula):
    found = mv.verify(DOOR.replace(formula=formula), backend=backend).counterexample
    named = [int(number) - 1 for number in set(re.findall(r"\br(\d)", found.story))]
    word = found.cycle if found.step is None else [(found.prefix + found.cycle)[found.step]]
    assert len(named) == 2 and any(all(cells[r] == "a" for r in named) for cells in word)


@pytest.mark.parametrize(
    "words", [["verify"], ["verify", "--acceptance", "paper"], ["deploy", "-o", "o"]]
)
def test_sync_mends_a_violated_plan_in_one_step(cli, words):
    (bare("G F a & G F b", "| ab xy") if "paper" in words else DOOR).save("p.yaml")
    result = cli(*words, "p.yaml")
    assert result.status == 1
    follow(cli, result)
    assert cli(*words, "p.yaml").status == 0


@pytest.mark.parametrize("run", ["uv hh ah oh oh oa | om", "uv av | oa", "| av xv xa xv"])
def test_the_remedy_keeps_the_pair_apart_for_good(backend, run):
    problem, rounds = bare("G (count(a) <= 1)", run), 0
    while found := mv.verify(problem, backend=backend).counterexample:
        problem, rounds = problem.replace(sync=[*problem.sync, found.remedy]), rounds + 1
    assert rounds == len(mv.synchronize(problem).sync)


@given(st.data())
def test_a_remedy_rules_its_execution_out_and_loses_nothing(data):
    problem = data.draw(problems())
    problem = problem.replace(sync=data.draw(sync_plans(problem.run)))
    if (found := mv.verify(problem).counterexample) and (remedy := found.remedy):
        others = [moment for moment in problem.sync if moment.at != remedy.at]
        assert ("in place of" in found.story) == (len(others) < len(problem.sync))
        assert all(m.handshakes <= remedy.handshakes for m in problem.sync if m not in others)
        assert not InterleavedStateSpace(problem.replace(sync=[*others, remedy])).allows(found)


def test_no_moment_is_advised_where_another_part_fails_in_lockstep():
    result = mv.verify(DOOR.replace(formula=f"{DOOR.formula} & F c"))
    assert result.counterexample.remedy is None
    assert "(F c is false) even in lockstep" in str(result) and "sync`" not in str(result)


@pytest.mark.parametrize("words", [["verify"], ["sync"], ["deploy", "-o", "out"]])
@pytest.mark.parametrize(
    "change",
    [
        {"run": {"suffix": [["x"]]}},
        {"robots": [{"name": "r", "start": "y"}]},
        {"graph": {"edges": [["x", "z"], ["y", "z"]]}},
    ],
    ids=["stale run", "moved start", "closed edge"],
)
def test_a_run_that_no_longer_fits_is_planned_again(cli, words, change):
    save(LINE | change)
    follow(cli, cli(*words, "p.yaml"))
    assert cli(*words, "p.yaml").status == 0


def test_plan_takes_a_finished_plan_with_a_moved_start_and_a_new_robot(cli):
    data = deployed("two_robots").to_dict()
    data["robots"][0]["start"] = [11, 8]
    del data["robots"][1]["start"]
    data["robots"].append({"name": "new", "start": [1, 1]})
    save(data)
    problem = mv.Problem.from_dict(cli("plan", "p.yaml", "--json").json())
    first, cells_at = problem.run.at(1), problem.map.partition.cells_at
    assert first == (*cells_at((11, 8)), data["run"]["prefix"][0][1], *cells_at((1, 1)))
    assert problem.sync is None


def test_a_run_that_needs_a_strong_moment(cli):
    bare("G (a <-> b)", "xy | ab").save("p.yaml")
    assert "leave out --weak-only" in cli("sync", "p.yaml", "--weak-only").err
    assert cli("sync", "p.yaml").status == 0


@pytest.mark.parametrize("words", [["verify"], ["sync"], ["deploy", "-o", "out"]])
def test_each_command_that_may_advise_reduce_takes_it(cli, words):
    require_backend("nusmv")
    assert cli(*words, MODELS / "small_run.yaml", "--backend", "nusmv", "--reduce").status == 0


@pytest.mark.parametrize(
    ("run", "sync", "gist"),
    [
        ("xy xz | yz", (), "r1 and r2 collide in cell y"),
        ("xy | yx", [Moment(1, "strong")], "r1 and r2 collide as they swap cells x and y"),
    ],
)
def test_a_collision_is_told_in_words(run, sync, gist):
    found = mv.verify(bare("true", run, *sync, avoid_collisions=True)).counterexample
    assert found.gist == gist and gist in found.story and '"cell' not in found.story
