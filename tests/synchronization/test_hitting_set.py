import random
from itertools import combinations

from mrrc_verify.base.deadline import NEVER, Deadline
from mrrc_verify.synchronization import hitting_set
from mrrc_verify.synchronization.hitting_set import cheapest_hitting_set


def test_the_hitting_set_is_exact_where_greed_is_not():
    ring = [(n, (n + 1) % 5) for n in range(5)]
    chosen = cheapest_hitting_set(ring, lambda item: 2 + (item == 0), Deadline(None))
    assert (len(chosen), 0 in chosen) == (3, False)
    assert all(set(clause) & set(chosen) for clause in ring)


def cheapest(clauses, **costs):
    """Each clause is a word, and each letter an item that costs 1 unless it is listed."""
    chosen = cheapest_hitting_set(clauses.split(), lambda item: costs.get(item, 1), NEVER)
    return "".join(sorted(chosen))


def test_no_clauses_need_no_items():
    assert cheapest("") == ""


def test_one_item_that_meets_every_clause_is_enough():
    assert cheapest("ax bx cx") == "x"


def test_several_cheap_items_beat_one_dear_item():
    assert cheapest("ax bx cx", x=4) == "abc"
    assert cheapest("ax bx cx", x=2) == "x"


def test_the_solver_is_spared_when_the_greedy_choice_meets_the_bound(monkeypatch):
    monkeypatch.delattr(hitting_set, "_solve_integer_program")
    assert cheapest("ab bc de ef") == "be"


def test_against_every_subset():
    chance, items = random.Random(0), range(6)
    subsets = [set(subset) for size in range(7) for subset in combinations(items, size)]
    for _ in range(30):
        costs = [chance.randint(1, 4) for _ in items]
        clauses = [chance.sample(items, chance.randint(1, 3)) for _ in range(7)]
        hitting = [s for s in subsets if all(s.intersection(clause) for clause in clauses)]
        chosen = set(cheapest_hitting_set(clauses, costs.__getitem__, NEVER))
        assert chosen in hitting
        assert sum(costs[item] for item in chosen) == min(sum(costs[i] for i in s) for s in hitting)
