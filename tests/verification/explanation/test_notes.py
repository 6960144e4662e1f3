"""What stands beside a verdict, and is no warning."""

import pytest

import mrrc_verify as mv
from tests.support import bare


@pytest.mark.parametrize(
    "formula",
    [
        "G (c -> F a)",
        "G (!c | F a)",
        "F c -> F a",
        "G (r1.a & r1.b -> F c)",
        "G (F a & (c -> F b & F a))",
    ],
)
def test_a_rule_that_the_run_never_triggers(formula):
    result = mv.verify(bare(formula, "| ax bx"))
    (note,) = result.notes
    assert result and note.startswith("never triggered: ") and note in str(result)
    assert result.warnings == () and result.to_dict()["notes"] == [note]


def test_a_rule_that_only_the_plan_keeps_from_being_triggered():
    free = bare("", "xy ay zy zb | zw", requirements={"clash": "G (a & b -> F r1.a)"})
    assert mv.verify(free).notes == ()
    (note,) = mv.verify(free.replace(sync=[mv.Moment(3)])).notes
    assert note.startswith("never triggered: clash: ")


def test_a_rule_that_some_timing_triggers_is_not_named():
    for formula in ("G (a -> F !a)", "G (a & b -> F r2.b)", "G (!a | !c)"):
        result = mv.verify(bare(formula, "xy ay zy zb | zw"))
        assert result and result.notes == ()


@pytest.mark.parametrize("signals", [False, True])
def test_sync_and_deploy_name_it_too(signals):
    problem = bare("G (c -> F a)", "| ax bx")
    for result in (mv.synchronize(problem, signals=signals), mv.deploy(problem, signals=signals)):
        (note,) = result.to_dict()["result"]["notes"]
        assert "never triggered" in note and note in str(result)


@pytest.mark.parametrize("formula", ["F a", "F c"])
def test_bodies_that_were_not_checked(formula):
    problem = bare(formula, "| ab", radius=0.1, positions={"a": (0, 0), "b": (1, 0)})
    assert "bodies were not checked against each other" in str(mv.verify(problem))
    assert mv.verify(problem.replace(avoid_collisions=True)).notes == ()
