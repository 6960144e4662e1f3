import pytest

import mrrc_verify as mv
from tests.support import bare, signals

FILE = """\
formula: G F a
regions: {a: [a]}
run: {prefix: [[x, y]], suffix: [[a, b], [x, y]]}
signals:
  - {from: r1, sent: 2, to: r2, awaited: 1}
  - %s
"""


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("{from: r9, sent: 1, to: r2, awaited: 1}", "[1].from: unknown robot 'r9'"),
        ("{from: r1, sent: 1, to: R2, awaited: 1}", "[1].to: unknown robot 'R2'; did you mean"),
        ("{from: r1, sent: 1, to: r1, awaited: 1}", "[1].to: 'r1' signals to itself"),
        ("{from: r1, sent: 0, to: r2, awaited: 1}", "[1].sent: moment 0 is out of range"),
        ("{from: r1, sent: 2, to: r2, awaited: 6}", "[1].awaited: moment 6 is out of range"),
        ("{from: r1, sent: 4, to: r2, awaited: 5}", "[1].sent: both moments are in the second"),
        ("{from: r1, sent: 1, to: r2, awaited: 4}", "[1].awaited: a signal with a moment in the"),
        ("{from: r1, sent: 2, to: r2, awaited: 3}", "[1]: this signal repeats, and nothing"),
        ("{from: r1, sent: 1.5, to: r2, awaited: 1}", "[1].sent: expected a whole number"),
        ("{from: r1, sent: 1, to: r2}", "[1]: the key 'awaited' is missing"),
    ],
)
def test_a_bad_signal_is_named_with_its_line(cli, tmp_path, entry, message):
    (tmp_path / "p.yaml").write_text(FILE % entry)
    result = cli("verify", "p.yaml")
    assert result.status == 2 and f"p.yaml:6: signals{message}" in result.err


def test_a_repeating_moment_is_a_way_back_and_one_in_the_prefix_is_not():
    forth = signals("r1 2 r2 3")
    assert bare("true", "xy | ab xy", mv.Moment(3), signals=forth).signals == tuple(forth)
    with pytest.raises(mv.ProblemError, match="laps ahead"):
        bare("true", "xy | ab xy", mv.Moment(1), signals=forth)


def test_parties_at_one_moment_must_be_disjoint():
    for second in (("r2", "r3"), None):
        with pytest.raises(mv.ProblemError, match=r"sync\[1\]: moment 1 is listed twice"):
            bare("true", "| abc", mv.Moment(1, "weak", ("r1", "r2")), mv.Moment(1, "weak", second))


@pytest.mark.parametrize("name", ["p.yaml", "p.json"])
def test_version_2_is_written_only_with_signals(tmp_path, name):
    plain = bare("true", "xy | ab", mv.Moment(1, "weak", ("r1",)), mv.Moment(1, "weak", ("r2",)))
    for problem, version in ((plain, 1), (plain.replace(signals=signals("r1 2 r2 1")), 2)):
        problem.save(tmp_path / name)
        assert (mv.load(tmp_path / name), problem.to_dict()["version"]) == (problem, version)


def test_messages_count_per_lap_and_once():
    plan = signals("r1 2 r2 1", "r1 1 r2 3", "r1 2 r2 2", "r2 4 r1 3")
    assert bare("true", "xy | ab xy").run.messages([mv.Moment(2, "strong")], plan) == (6, 2)
