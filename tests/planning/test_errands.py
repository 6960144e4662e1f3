import networkx as nx
import pytest

import mrrc_verify as mv
from mrrc_verify.planning.errands import Errands
from mrrc_verify.planning.normalized import NormalizedMission
from mrrc_verify.planning.terrain import Areas


def read(formula, parked=True):
    problem = mv.Problem(
        formula=formula,
        graph=nx.path_graph("sabcd"),
        regions={cell: [cell] for cell in "abcd"} | {"ab": ["a", "b"]},
        robots=[mv.Robot(name, "s") for name in ("p", "q", "r")],
    )
    return Errands(NormalizedMission(problem.mission, Areas("sabcd")), parked)


def told(errands):
    """Each errand's needs, when it is due, and the errands before it."""
    texts = [[] for _ in errands.errands]
    for need in errands.needs:
        who = "" if len(need.robots) == 3 else f"{min(need.robots)}:"
        texts[need.errand].append(who + "".join(sorted(need.cells_for(min(need.robots)))))
    names = ["+".join(sorted(each)) for each in texts]
    return sorted(
        " ".join([names[n], errand.when.name.lower(), *(names[e] for e in errands.before[n])])
        for n, errand in enumerate(errands.errands)
    )


@pytest.mark.parametrize(
    ("formulas", "expected"),
    [
        (["F a & F b", "!(G !a | [] !b)", "(true U a) & F F (count(b) > 0)"], ["a once", "b once"]),
        (["F (a & F b)", "!G (a -> G !b)", "F a & (!b U a) & F b"], ["a once", "b once a"]),
        (["F a & G (a -> F b)"], ["a once", "b once a"]),
        (["F (a | b)", "F a | F b", "F ab"], ["ab once"]),
        (["F (q.ab & !q.a)", "F (q.b & b)"], ["1:b once"]),
        (["F (a & ab & c)"], ["a+c once"]),
        (["F (count(ab) == 2)"], ["ab+ab once"]),
        (["F G p.a & G F b", "G F (p.a & F b)"], ["0:a+b for_good"]),
        (["a W b", "F a | G b", "G !p.a"], []),
    ],
)
def test_spelling_does_not_matter(formulas, expected):
    for formula in formulas:
        assert sorted(set(told(read(formula)))) == expected, formula


def test_what_recurs_is_due_each_lap_unless_the_robots_park():
    for formula in ("G F a & G F b", "G (F a & F b)", "G F (a & F b)", "G F a & G (a -> F b)"):
        assert told(read(formula, parked=False)) == ["a each_lap", "b each_lap"], formula


def test_bans_and_capacities():
    errands = read("G !a & !F q.b & G (count(ab) < 3) & F G !c")
    assert errands.barred == [{"a"}, {"a", "b"}, {"a"}]
    assert errands.zones == [({"a", "b"}, 2)]
