"""`trajectories.csv`: every robot at every sampled time."""

import csv
import io
import re
from functools import lru_cache

from mrrc_verify.problem.numbering import MoveCount
from mrrc_verify.simulation.comparison import Comparison
from mrrc_verify.simulation.trace import State, crossings
from mrrc_verify.simulation.trial import trace_of

_MOST_ROWS = 200_000  # on a graph; past that, changes of speed are no sampled times


def trajectories_csv(driven: Comparison) -> str:
    trace = trace_of(driven.plan)
    team = driven.strategies
    times = trace.times
    if driven.problem.map is None and len(times) * len(team) > _MOST_ROWS:
        times = sorted({trace.end, *(time for track in trace.tracks for time in crossings(track))})
    lines = ["t,robot,x,y,theta,v,omega,cell\n"]
    # Most of the time goes into printing numbers, and a robot at rest repeats its own.
    # So each robot's row is kept, without its time, along with the state and moves that it shows.
    rows = [""] * len(team)
    shown: list[tuple[State, MoveCount] | None] = [None] * len(team)
    for time, samples in zip(map(repr, times), trace.rows(times), strict=True):
        for robot, sample in enumerate(samples):
            if shown[robot] != (sample.state, sample.moves):
                shown[robot] = sample.state, sample.moves
                name = _field(team[robot].name)
                cell = _field(team[robot].cell(sample.moves))
                rows[robot] = f",{name},{','.join(map(str, sample.state))},{cell}\n"
        lines.append("".join([time + row for row in rows]))
    return "".join(lines)


@lru_cache(65536)
def _field(name: str) -> str:
    """The name as one CSV field, in quotes if it needs them."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow([inert(name)])
    return text.getvalue().removesuffix("\n")


def inert(name: str) -> str:
    """The name for a CSV cell, with an apostrophe wherever a spreadsheet would start a formula.

    That is also after a semicolon or a tab, which in some countries start a new cell.
    """
    return re.sub(r"""(^|[;\t\n])(?=[\s'"]*[-=+@－＝＋＠])""", r"\1'", name)
