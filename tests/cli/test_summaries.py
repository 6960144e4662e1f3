"""A summary fits a screen, however large the problem."""

import pytest

import mrrc_verify as mv
from tests.support import MODELS, deployed


def relay(robots=30):
    """A long formula, long names, many moments and a wide team: each robot waits for the last."""
    names = [f"delivery_robot_number_{n}" for n in range(robots)]
    rows = [
        [f"{'goal' if n < t else 'start'}_cell_{n}" for n in range(robots)]
        for t in range(robots + 1)
    ]
    orders = (f"(!goal{n + 1} U goal{n})" for n in range(robots - 1))
    return mv.Problem(
        formula=" & ".join([*orders, *(f"F G goal{n}" for n in range(robots))]),
        graph=mv.Graph(zip(rows[0], rows[-1], strict=True)),
        regions={f"goal{n}": [cell] for n, cell in enumerate(rows[-1])},
        robots=list(map(mv.Robot, names, rows[0])),
        run=mv.Run(rows[:-1], rows[-1:]),
    )


@pytest.mark.parametrize(
    "words",
    [["sync"], ["verify"], ["deploy", "-o", "out"], pytest.param(["plan"], marks=pytest.mark.slow)],
)
def test_it_fits(cli, words):
    relay(12 if "plan" in words else 16).save("p.yaml")
    lines = cli(*words, "p.yaml").out.splitlines()
    assert 3 < len(lines) <= 24
    assert max(len(line) for line in lines if "runs ahead" not in line) <= 100


def test_a_mission_that_ends_has_no_lap_time(cli):
    ends, goes_on = str(deployed("two_robots")), str(deployed("paper_map"))
    assert " lap" not in ends and "duration" in ends and "lap time" in goes_on
    assert "they stay here" in cli("plan", MODELS / "two_robots.yaml").out
