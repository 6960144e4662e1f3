import mrrc_verify as mv
from tests.support import model


def automaton(problem, sync, acceptance="fair"):
    return mv.TeamAutomaton(problem.run, sync, problem.team, acceptance)


def test_the_papers_individual_runs():
    runs = automaton(model("paper_run"), ()).individual_runs
    assert [(" ".join(run.prefix), " ".join(run.suffix)) for run in runs] == [
        ("c7 c2 c1 c10 c9 c18 c16", "c31"),
        ("c4 c3 c6 c8 c17 c11", "c12 c11 c17 c8 c6 c8 c17 c11"),
        ("c28 c25 c26 c24", "c38 c24 c27 c20 c27 c24"),
    ]
    assert [[run.cells[run.beta[at - 1] - 1] for run in runs] for at in (8, 12)] == [
        ["c31", "c12", "c38"],
        ["c31", "c6", "c20"],
    ]


def test_the_small_run_has_four_by_three_states():
    free = automaton(model("small_run"), ())
    assert sorted(map(free.positions, free.states())) == [
        (i, j) for i in (1, 2, 3, 4) for j in (1, 2, 3)
    ]


def test_the_papers_final_sets():
    problem = model("small_run")
    synced = automaton(problem, problem.sync, "paper")
    final = {
        (mark, synced.positions(a)) for a, b in synced.transitions() for mark in synced.marks(a, b)
    }
    assert final == {(0, (2, 2)), (1, (4, 3))}
