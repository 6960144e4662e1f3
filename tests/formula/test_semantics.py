import pytest
from hypothesis import given
from hypothesis import strategies as st

from mrrc_verify.formula import Dialect, Mission, parse, propositions, render
from mrrc_verify.formula.rewriting import conjuncts, normal_form
from mrrc_verify.formula.syntax import conjunction
from mrrc_verify.formula.tableau import satisfiable
from mrrc_verify.fuzzing import formulas
from tests.support import require_backend

REGIONS = {name: frozenset(name) for name in "abc"}
TUPLES = st.tuples(*[st.sampled_from("abcx")] * 2)
LASSOS = st.tuples(st.lists(TUPLES, max_size=3), st.lists(TUPLES, min_size=1, max_size=4))


def mission(formula):
    return Mission(formula, REGIONS, ("r1", "r2"))


@given(formulas(robots=["r1", "r2"]), LASSOS)
def test_evaluation_agrees_with_spot(formula, lasso):
    require_backend("spot")
    import spot

    names = {atom: f"p{n}" for n, atom in enumerate(propositions(formula))}

    def letter(cells):
        signs = ("" if mission(formula).holds(atom, cells) else "!" for atom in names)
        return " & ".join(map(str.__add__, signs, names.values())) or "1"

    word = "; ".join([*map(letter, lasso[0]), f"cycle{{{'; '.join(map(letter, lasso[1]))}}}"])
    automaton = spot.translate(render(formula, Dialect({}), names.get))
    assert mission(formula).satisfied_by(*lasso) == automaton.intersects(
        spot.parse_word(word).as_automaton()
    )


@given(formulas(depth=4), LASSOS)
def test_rewritings_keep_the_meaning(formula, lasso):
    forms = formula, normal_form(formula), conjunction(conjuncts(formula))
    assert len({mission(form).satisfied_by(*lasso) for form in forms}) == 1


@pytest.mark.parametrize(
    ("text", "answer"), [("G a & F !a", False), ("G F a & F G !a", False), ("G F a & G F !a", True)]
)
def test_satisfiability(text, answer):
    assert satisfiable(parse(text, REGIONS)) is answer
