from mrrc_verify.planning.router import Itinerary
from tests.planning.examples import task_of


def test_the_prefix_joins_the_lap_where_that_is_cheapest():
    router = task_of("true", "a").router
    free, c, e = (router.areas.of(cells) for cells in ("abcde", "c", "e"))
    patrol = Itinerary(prefix=(free,), lap=(free, e, free, c, free))
    cost, join = router.best(0, patrol)
    assert (cost, router.areas.cells[join]) == (2 + 4, "c")
    assert ["".join(leg) for leg in router.route(0, patrol)] == ["abc", "cde", "e", "edc", "c", "c"]
