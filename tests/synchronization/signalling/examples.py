"""A short notation for steps: `a2` is the first robot's step from moment 2, `b2` the second's."""

import numpy as np

from mrrc_verify.synchronization.signalling.order import PartialOrder, Precedence, RobotStep
from mrrc_verify.synchronization.signalling.timing import step_durations
from mrrc_verify.synchronization.signalling.windows import LapWindow, PrefixWindow
from tests.support import bare


def step(text):
    return RobotStep(int(text[1:]), "abc".index(text[0]))


def group(text):
    return frozenset(map(step, text.split()))


def precedences(text):
    """`a1<b2 b3<a4` is two precedences."""
    return frozenset(Precedence(*map(step, pair.split("<"))) for pair in text.split())


def window_on(run, once="", per_lap="", groups=()):
    """The window in which the run's delay is measured. The run is written as for `bare`."""
    problem = bare("true", run)
    order = PartialOrder(precedences(once), precedences(per_lap), frozenset(map(group, groups)))
    kind = PrefixWindow if len(problem.run.suffix) == 1 else LapWindow
    return kind(problem.run, step_durations(problem), order)


def nodes(window, text):
    return np.array([window.nodes.at[step(each)] for each in text.split()])
