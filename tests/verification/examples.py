"""Short ways to write the runs and plans of the unit tests."""

from mrrc_verify import Execution, Moment, Run
from mrrc_verify.problem.run import Plan
from mrrc_verify.verification.unfolding import Unfolding
from tests.support import signals

R1, R2, R3 = range(3)
"""The indices of the robots r1, r2 and r3."""


def run_of(text):
    """`ax | by cz` has a prefix of one tuple, with r1 in a and r2 in x, and a suffix of two."""
    prefix, suffix = text.split("|")
    return Run(prefix.split(), suffix.split())


def execution_of(text):
    run = run_of(text)
    return Execution(run.prefix, run.suffix)


def unfold(run, *entries):
    """Each entry is a moment, or a signal in the form `sender sent receiver awaited`."""
    if isinstance(run, str):
        run = run_of(run)
    team = [f"r{index + 1}" for index in range(len(run.at(1)))]
    sync = [entry for entry in entries if isinstance(entry, Moment)]
    planned = signals(*(entry for entry in entries if isinstance(entry, str)))
    return Unfolding(run, team, Plan(tuple(sync), tuple(planned)))
