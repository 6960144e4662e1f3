"""Judges the search for signals on parties of more than six robots, too many to interleave.

Each example comes with planted signals that let one robot move at a time, so they have a single
execution. If that keeps the mission, it refutes any claim that there is no plan without a strong
moment, and any lower bound above the planted plan's messages. It is the search that is tested,
so the default back end serves, which is quick enough for so many robots.
"""

import math
from itertools import count

from mrrc_verify.base.errors import InfeasibleError
from mrrc_verify.fuzzing.brute_force import collide
from mrrc_verify.pipeline.synchronize import synchronize
from mrrc_verify.problem import Problem
from mrrc_verify.problem.run import Run, Traffic, parks, repeats


def fault_in_search(problem: Problem) -> str | None:
    """What the search for signals gets wrong, judged by the problem's own plan."""
    run, execution = problem.require_run(), only_execution(problem)
    if execution is None or not _keeps_mission(problem, execution):
        return None  # shrinking has spoilt the planted plan
    if not _keeps_mission(problem, run):
        return None
    planted = run.messages((), problem.signals or ())
    for weak_only in (True, False):
        if fault := _fault(problem, planted, weak_only):
            return fault
    return None


def _fault(problem: Problem, planted: Traffic, weak_only: bool) -> str | None:
    try:
        found = synchronize(problem, signals=True, weak_only=weak_only, max_delay=math.inf)
    except InfeasibleError:
        return "no plan is said to exist, but the planted signals hold"
    if found.lower_bound > planted:
        return f"the lower bound is {found.lower_bound}, but the planted signals are {planted}"
    if weak_only and found.sync:
        return "the plan has a strong moment, although none is allowed"
    return None


def only_execution(problem: Problem) -> Run | None:
    """None unless every robot moves in every step, and the signals leave just one execution."""
    run, team, signals = problem.require_run(), problem.team, problem.signals or ()
    last, lap, parked = len(run.tuples), len(run.suffix), parks(run)
    steps = run.moments[:-1] if parked else run.moments
    if problem.sync or any(len(run.movers(at)) < len(team) for at in steps):
        return None
    if parked and any(signal.awaited >= last for signal in signals):
        return None
    reached = dict.fromkeys(team, 1)

    def may_move(robot: str) -> bool:
        for signal in signals:
            later = reached[robot] - signal.awaited
            again = repeats(run, signal) and later > 0 and later % lap == 0
            due = signal.receiver == robot and (later == 0 or again)
            if due and reached[signal.sender] < signal.sent + later:
                return False
        return not parked or reached[robot] < last

    word: list[list[str]] = []
    seen: dict[tuple[int, ...], int] = {}
    for instant in count():
        # From the third lap on, all laps are alike.
        laps = max(0, (min(reached.values()) - last - 1) // lap - 1)
        state = tuple(at - laps * lap for at in reached.values())
        if state in seen:
            return Run(word[: seen[state]], word[seen[state] :])
        seen[state] = instant
        word.append([run.at(reached[name])[robot] for robot, name in enumerate(team)])
        movers = list(filter(may_move, team))
        if len(movers) != 1:
            break
        reached[movers[0]] += 1
        if max(reached.values()) - min(reached.values()) > last + lap:
            return None  # one robot runs away from the others
    if parked and set(reached.values()) == {last}:
        return Run(word[:-1], word[-1:])
    return None


def _keeps_mission(problem: Problem, word: Run) -> bool:
    if any(collide(problem, word.at(at), word.at(at + 1)) for at in word.moments):
        return False
    return problem.mission.satisfied_by(word.prefix, word.suffix)
