from mrrc_verify.execution.facets import facets_of
from mrrc_verify.execution.strategy import Cell, Feedback


def test_depth_counts_inward_from_each_side():
    stay = Feedback(origin=(1, 1), gain=((-1, 0), (0, -1)), offset=(0, 0))
    facets = facets_of(Cell(((0, 0), (4, 0), (4, 2), (0, 2)), stay))
    assert [facet.height for facet in facets] == [1, 3, 1, 1]
    assert [facet.depth(5, 0.5) for facet in facets] == [0.5, -1, 1.5, 5]
