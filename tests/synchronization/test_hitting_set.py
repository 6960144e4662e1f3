from mrrc_verify.base.deadline import Deadline
from mrrc_verify.synchronization.hitting_set import cheapest_hitting_set


def test_the_hitting_set_is_exact_where_greed_is_not():
    ring = [(n, (n + 1) % 5) for n in range(5)]
    chosen = cheapest_hitting_set(ring, lambda item: 2 + (item == 0), Deadline(None))
    assert (len(chosen), 0 in chosen) == (3, False)
    assert all(set(clause) & set(chosen) for clause in ring)
