"""Finds the weak moments that a plan's signals amount to, for the robots that a formula sees.

It takes a projection and the plan's clocks, and gives moments of the reduced run. They allow every
execution that the plan does, and are far cheaper to check, so if they hold there is no more to do.
"""

from bisect import bisect_left
from itertools import count, permutations

from mrrc_verify.problem.run import Moment, SyncPlan
from mrrc_verify.verification.clocks import Clocks
from mrrc_verify.verification.reductions.projection import Projection


def implied_moments(projection: Projection, clocks: Clocks) -> SyncPlan:
    run, unfolding, lap = projection.run, clocks.unfolding, len(projection.run.suffix)
    moves: dict[int, list[int]] = {robot: [] for robot in projection.robots}
    for at in range(1, len(run.tuples) + lap + 1):
        for mover in run.movers(at):
            moves[projection.robots[mover]].append(at)
    for own in moves.values():  # a third lap, in which a moment of the second finds its next move
        own += [at + lap for at in own if at > len(run.tuples)]

    def around(robot: int, at: int) -> tuple[int, int | None]:
        """The robot's steps up to its last seen move before the moment, and up to its next."""
        own, laps = moves[robot], 0
        if own and own[-1] > len(run.tuples):
            laps = max(0, (at - len(run.tuples) - 1) // lap)
        place = bisect_left(own, at - laps * lap)
        ends = [projection.origin(m + laps * lap) + 1 for m in own[max(0, place - 1) : place + 1]]
        steps = [unfolding.before(robot, end) for end in ends]
        return steps[0] if place else 0, steps[-1] if place < len(own) else None

    def is_implied(moment: int) -> bool:
        for at in count(moment, lap):
            ends = {robot: around(robot, at) for robot in moves}
            for (a, (came, _)), (b, (_, goes)) in permutations(ends.items(), 2):
                if goes is not None and clocks.known(b, goes, a) < came:
                    return False
            # Once all come from past the stem, every later lap is the same.
            past = (came > unfolding.stem[r] or goes is None for r, (came, goes) in ends.items())
            if moment < run.suffix_start or all(past):
                break
        return True

    return tuple(Moment(at) for at in run.moments if is_implied(at))
