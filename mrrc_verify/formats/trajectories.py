"""`trajectories.csv`: every robot at every sampled time."""

import csv
import io
import re
from functools import lru_cache

from mrrc_verify.simulation.comparison import Comparison


def trajectories_csv(driven: Comparison) -> str:
    writer, trace = csv.writer(text := io.StringIO(), lineterminator="\n"), driven.plan._trace
    writer.writerow(["t", "robot", "x", "y", "theta", "v", "omega", "cell"])
    for time, samples in zip(trace.times, trace.samples, strict=True):
        for own, sample in zip(driven.strategies, samples, strict=True):
            writer.writerow([time, inert(own.name), *sample.state, inert(own.cell(sample.moves))])
    return text.getvalue()


@lru_cache(4096)
def inert(name: str) -> str:
    """The name for a CSV cell, with an apostrophe wherever a spreadsheet would start a formula.

    That is also after a semicolon or a tab, which in some countries start a new cell.
    """
    return re.sub(r"""(^|[;\t\n])(?=[\s'"]*[-=+@－＝＋＠])""", r"\1'", name)
