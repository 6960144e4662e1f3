"""`trajectories.csv`: every robot at every sampled time."""

import csv
import io
import re
from functools import lru_cache

from mrrc_verify.simulation.comparison import Comparison
from mrrc_verify.simulation.trace import State, crossings
from mrrc_verify.simulation.trial import trace_of

_MOST_ROWS = 200_000  # on a graph; past that, changes of speed are no sampled times


def trajectories_csv(driven: Comparison) -> str:
    trace, team = trace_of(driven.plan), driven.strategies
    times = trace.times
    if driven.problem.map is None and len(times) * len(team) > _MOST_ROWS:
        times = sorted({trace.end, *(time for track in trace.tracks for time in crossings(track))})
    lines = ["t,robot,x,y,theta,v,omega,cell\n"]
    # Most of the time goes into spelling numbers, and a robot at rest repeats its own.
    shown: list[tuple[State, int, str]] = [((), 0, "")] * len(team)
    for time, samples in zip(map(repr, times), trace.rows(times), strict=True):
        for robot, (_, moves, _, _, state) in enumerate(samples):
            if shown[robot][:2] != (state, moves):
                name, cell = _field(team[robot].name), _field(team[robot].cell(moves))
                shown[robot] = state, moves, f",{name},{','.join(map(str, state))},{cell}\n"
        lines.append("".join([time + rest for _, _, rest in shown]))
    return "".join(lines)


@lru_cache(65536)
def _field(name: str) -> str:
    csv.writer(text := io.StringIO(), lineterminator="\n").writerow([inert(name)])
    return text.getvalue()[:-1]


def inert(name: str) -> str:
    """The name for a CSV cell, with an apostrophe wherever a spreadsheet would start a formula.

    That is also after a semicolon or a tab, which in some countries start a new cell.
    """
    return re.sub(r"""(^|[;\t\n])(?=[\s'"]*[-=+@－＝＋＠])""", r"\1'", name)
