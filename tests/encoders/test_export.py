"""The stock tools read each export as it is."""

import shutil
import subprocess

import pytest

import mrrc_verify as mv
from mrrc_verify.conformance import CASES
from tests.support import MODELS, crowd, model, require, require_backend

AWKWARD = next(case.problem for case in CASES if case.name == "awkward names")
WORLD = mv.Problem(
    formula='G F ("a */ b" & init.c)',
    graph=mv.Graph([("x", "y"), ("y", 'z"\n--')], directed=True),
    regions={"a */ b": ["y"], "c": ['z"\n--']},
    robots=[mv.Robot("init", "x"), mv.Robot("é", "x")],
)


def stock_holds(format, text, folder):
    (folder / "model").write_text(text)
    if format == "smv":
        from mrrc_backends.nusmv import _command

        require_backend("nusmv")
        words, good, bad = [*_command(), "model"], "is true", "is false"
    else:
        require_backend("spin")
        words, good, bad = ["spin", "-run", "-O0", "-a", "model"], "errors: 0", "errors: 1"
    output = subprocess.run(words, cwd=folder, capture_output=True, text=True).stdout
    assert (good in output) != (bad in output), output
    assert "too small" not in output
    return good in output


@pytest.mark.parametrize("format", ["smv", "promela"])
@pytest.mark.slow
def test_stock_checkers(format, tmp_path):
    for problem, holds in (
        (model("paper_run"), True),
        (model("stuck_automaton"), False),
        (AWKWARD, True),
        *((case.problem, bool(case.verdict)) for case in CASES if "lap" in case.name),
    ):
        assert stock_holds(format, mv.export(problem, format), tmp_path) == holds


@pytest.mark.parametrize("format", ["smv", "promela"])
@pytest.mark.slow
def test_a_counterexample_of_the_teams_abstraction_is_a_run(format, tmp_path):
    impossible = WORLD.replace(formula="F (init.c & F !init.c)")
    assert not stock_holds(format, mv.export(WORLD, format, team=True), tmp_path)
    assert stock_holds(format, mv.export(impossible, format, team=True), tmp_path)


@pytest.mark.parametrize("format", ["smv", "promela"])
def test_models_are_linear_in_the_team_and_the_run(format):
    def size(robots, length):
        return len(mv.export(crowd(robots, length).replace(formula="G F g0"), format))

    assert size(40, 8) < 12 * size(4, 8)
    assert size(4, 80) < 12 * size(4, 8)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_spot_reads_the_hoa_back(case):
    require_backend("spot")
    import spot

    automaton = spot.automaton(mv.export(case.problem, "hoa", acceptance=case.acceptance))
    assert not automaton.is_empty()
    if "awkward" not in case.name:
        negation = spot.translate(spot.formula.Not(spot.formula(automaton.get_name())))
        assert automaton.intersects(negation) == (case.verdict is mv.Verdict.VIOLATED)


def test_the_hoa_has_the_language_of_the_executions():
    require_backend("spot")
    import spot

    case = next(case for case in CASES if case.name == "a weak moment is no instant")
    language = "!a & !b & G (a -> X a) & G (b -> X b) & X (a | b) & X X (a & b)"
    assert spot.are_equivalent(
        spot.automaton(mv.export(case.problem, "hoa")), spot.translate(language)
    )


def test_abstractions_as_hoa():
    require_backend("spot")
    import spot

    alone, team = (
        spot.automaton(mv.export(WORLD, "hoa", **what)) for what in ({"robot": "é"}, {"team": True})
    )
    assert [(each.num_states(), each.num_edges()) for each in (alone, team)] == [(3, 5), (9, 25)]


@pytest.mark.parametrize("what", [{"team": True}, {"robot": "init"}, {}])
def test_graphviz_draws_names_as_text(what):
    dot = require(shutil.which("dot"), "Graphviz")
    text = mv.export(WORLD if what else AWKWARD, "dot", **what)
    drawn = subprocess.run([dot, "-Tsvg"], input=text, capture_output=True, text=True, check=True)
    assert "*/" in drawn.stdout


def test_the_command(cli):
    assert cli("export", MODELS / "paper_run.yaml", "--format", "smv").out == mv.export(
        model("paper_run"), "smv"
    )
    mistyped = cli("export", MODELS / "paper_map.yaml", "--format", "dot", "--robot", "gren")
    assert (mistyped.status, "did you mean 'green'" in mistyped.err) == (2, True)


def test_an_encoder_gets_only_what_it_declares(monkeypatch):
    from mrrc_encoders.dot import DotEncoder

    signalled = next(case.problem for case in CASES if case.problem.signals)
    assert "digraph" in mv.export(signalled, "dot")
    monkeypatch.setattr(DotEncoder, "understands", mv.Encoder.understands)
    with pytest.raises(mv.ProblemError, match="understands signals"):
        mv.export(signalled, "dot")
