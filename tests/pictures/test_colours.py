import json
import re

import pytest
from matplotlib.colors import to_hex

import mrrc_verify as mv
from mrrc_verify import pictures


def colours_in_report(problem, path):
    mv.verify(problem).write_report(path)
    data = json.loads(re.search(r'application/json">(.*?)</script>', path.read_text("utf-8"))[1])
    return dict(zip(data["regions"], data["regionColours"], strict=True))


def colours_of(collection):
    return [to_hex(colour) for colour in collection.get_facecolor()]


def test_a_region_of_a_map_has_one_colour_in_the_picture_and_the_report(tmp_path):
    west, east = ([(x, 0), (x + 1, 0), (x + 1, 1), (x, 1)] for x in (0, 2))
    hall = mv.Map([(0, 0), (3, 0), (3, 1), (0, 1)], {"west": west, "east": east})
    problem = mv.Problem(formula="F east", map=hall, robots=[mv.Robot("ann", (0.2, 0.5))])
    problem = mv.plan(problem).problem
    report = colours_in_report(problem, tmp_path / "report.html")
    drawn = colours_of(pictures.partition(problem).axes[0].collections[0])
    assert drawn == [report["west"], report["east"]]


@pytest.mark.parametrize("unused", [{}, {"empty": []}])
def test_so_has_a_region_of_a_graph(tmp_path, unused):
    problem = mv.Problem(
        formula="F east",
        graph=mv.Graph([("a", "b")]),
        regions={**unused, "west": ["a"], "east": ["b"]},
        run=mv.Run(["a"], ["b"]),
    )
    report = colours_in_report(problem, tmp_path / "report.html")
    drawn = colours_of(pictures.partition(problem).axes[0].collections[-1])
    assert drawn == [report["west"], report["east"]]
