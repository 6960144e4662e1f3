"""Named formulas: how they are read, stored, and named when they break."""

import jsonschema
import pytest

import mrrc_verify as mv
from tests.support import bare

DOOR = """\
requirements:
  one in the door: G (count(door) <= 1)
  ann arrives: F G ann.lab
  polite: G (bob.door -> !ann.door)
formula: F G bob.yard
graph: {edges: [[west, door], [east, door], [door, lab], [door, yard]]}
regions: {door: [door], lab: [lab], yard: [yard]}
robots: [{name: ann, start: west}, {name: bob, start: east}]
"""
RUN = """\
run:
  prefix: [[west, east], [west, door], [west, yard], [door, yard]]
  suffix: [[lab, yard]]
"""


def load(tmp_path, text):
    (tmp_path / "p.yaml").write_text(text)
    return mv.load(tmp_path / "p.yaml")


def test_each_is_parsed_by_itself():
    requirements = {"first": "G F a", "second": "F b -> F c"}
    problem = bare("", "| x", requirements=requirements)
    assert str(problem.mission.formula) == "G F a & (F b -> F c)"
    assert not mv.verify(problem) and problem.warnings == ()


def test_a_plan_meets_the_formula_and_every_requirement(tmp_path):
    done = mv.deploy(load(tmp_path, DOOR))
    assert done.problem.run.suffix == (("lab", "yard"),) and done.problem.sync
    assert "Mission: F G bob.yard\n  one in the door: G (count(door) <= 1)\n  ann" in str(done)


def test_only_a_file_with_requirements_has_version_3(tmp_path):
    problem = load(tmp_path, DOOR.replace("formula: F G bob.yard\n", ""))
    problem.save(tmp_path / "saved.yaml")
    data = problem.to_dict()
    assert data["version"] == 3 and "formula" not in data
    assert mv.load(tmp_path / "saved.yaml") == problem
    jsonschema.validate(data, mv.json_schema())
    assert problem.replace(formula="F lab", requirements={}).to_dict()["version"] == 1


def test_a_verdict_names_all_that_the_counterexample_breaks(tmp_path):
    result = mv.verify(load(tmp_path, DOOR + RUN))
    assert result.to_dict()["broken"] == ["one in the door", "polite"]
    assert "Requirement 'one in the door' breaks" in str(result)
    assert "It also breaks: 'polite'." in str(result) and "ann arrives" not in str(result)
    assert mv.verify(result.problem.replace(sync=[mv.Moment(3)])).to_dict()["broken"] == []


def test_verify_lists_one_requirement_a_line(cli, tmp_path):
    (tmp_path / "p.yaml").write_text(DOOR + RUN)
    lines = cli("verify", "p.yaml").out.splitlines()
    assert lines[-2:] == [
        "  ann arrives: F G ann.lab",
        "  polite (broken): G (bob.door -> !ann.door)",
    ]


def test_a_run_that_fails_in_lockstep_names_the_requirement():
    with pytest.raises(mv.InfeasibleError, match="requirement 'tour' is broken: F b is false"):
        mv.synchronize(bare("", "| a", requirements={"tour": "F a & F b"}))


def test_owners_count_in_a_requirement_too():
    robots = [mv.Robot("ann", owns=["a"]), mv.Robot("bob")]
    assert not mv.verify(bare("", "| xa", robots=robots, requirements={"hers": "F a"}))


@pytest.mark.parametrize(
    ("old", "new", "error"),
    [
        ("F G ann.lab", "F G ann.lap", r"p.yaml:3: requirements.ann arrives: column 9: unknown"),
        ("F G ann.lab", "", r"p.yaml:3: requirements.ann arrives: expected .* found nothing"),
        ("F G ann.lab", "! ann.lab", r"p.yaml:3: .*single quotes"),
        ("F G ann.lab", "F lab) | (true", r"expected an operator"),
        ("polite", "ann arrives", r"p.yaml:4: the key 'ann arrives' is repeated"),
        (DOOR[: DOOR.index("graph")], "", "there is no mission: add `formula` or `requirements`"),
    ],
)
def test_bad_input(tmp_path, old, new, error):
    with pytest.raises(mv.ProblemError, match=error):
        load(tmp_path, DOOR.replace(old, new))


def test_a_draft_with_requirements_can_be_drawn(cli, tmp_path):
    (tmp_path / "p.yaml").write_text(DOOR[: DOOR.index("robots")])
    assert cli("draw", "p.yaml", "-o", "p.svg").status == 0
