"""Which moves of a plan must precede which, and so how far each robot may go.

It takes a plan without strong moments, and the moves that robots are known to have made. A move is
cleared once every move of another robot that precedes it in the plan is known. Waits that involve
no further move, such as a parked robot's, hold nobody up.
"""

import math
from collections.abc import Iterator, Sequence

from mrrc_verify.problem import Problem
from mrrc_verify.problem.laps import Timeline
from mrrc_verify.problem.run import Run
from mrrc_verify.problem.specification import plan_of
from mrrc_verify.verification.unfolding import Event, Unfolding, Walk


class Route:
    """One robot's nodes through all laps. Node n is where it is after n moves."""

    def __init__(self, run: Run, robot: int) -> None:
        self._run, self._robot = run, robot
        timeline = Timeline(run.prefix, run.suffix, robot)
        self.moment, self.made = timeline.time, timeline.made
        self.end = math.inf if timeline.repeated else len(timeline.once)
        self.once_round = len(timeline.once) + len(timeline.repeated)
        """The moves of the prefix and one lap."""

    def __getitem__(self, node: int) -> str:
        return self._run.at(int(self.moment(int(min(node, self.end)))) + 1)[self._robot]

    def edges(self, first: int, last: int) -> Iterator[tuple[str, str]]:
        """The edge after each of these nodes. That of the last is only the node itself."""
        return ((self[node], self[min(node + 1, last)]) for node in range(first, last + 1))

    def loops(self, first: int, last: int) -> bool:
        """Whether a cell comes twice in these nodes, so that a position does not tell which."""
        nodes = range(first, int(min(last, self.end)) + 1)
        return len({self[node] for node in nodes}) < len(nodes)


class MovePrecedence:
    def __init__(self, problem: Problem) -> None:
        run = problem.require_run()
        self.unfolding = Unfolding(run, problem.team, plan_of(problem))
        self.routes = [Route(run, robot) for robot in self.unfolding.team]

    def steps(self, robot: int, moves: int) -> int:
        """The robot's steps, waits included, up to and with this move."""
        return self.unfolding.before(robot, int(self.routes[robot].moment(moves)) + 1)

    def _moves(self, robot: int, steps: int) -> int:
        if not steps:
            return 0
        last = self.unfolding.step(robot, steps - 1)
        return self.routes[robot].made(last.moment - (last.kind != "move"))

    def needs(self, robot: int, move: int, seen: dict[int, int]) -> dict[int, int]:
        """The moves that others must have made before this one.

        The search ends at each move, since a move that is made has had all that it needs. It skips
        the steps of each robot that `seen` counts, and adds those that it covers.
        """
        needed: dict[int, int] = {}
        waits: list[Event] = []

        def cover(other: int, steps: int) -> None:
            if steps > (before := seen.get(other, 0)):
                seen[other] = steps
                needed[other] = moves = self._moves(other, steps)
                first = max(before, self.steps(other, moves))
                waits.extend((other, number) for number in range(first, steps))

        cover(robot, self.steps(robot, move) - 1)
        while waits:
            step = self.unfolding.step(*waits.pop())
            for other, steps in self.unfolding.needs(step):
                cover(other, steps)
                if step.kind == "weak":  # one step for the whole party
                    seen[other] = max(seen.get(other, 0), steps + 1)
        return {other: moves for other, moves in needed.items() if moves and other != robot}

    def walk_to(self, moves: Sequence[int]) -> tuple[Walk, list[Event]]:
        """A walk that has made these moves and all that they need, and the steps that it took.

        Laps are alike, so most of a long patrol's are left out.
        """
        unfolding, goals = self.unfolding, [self.steps(*each) for each in enumerate(moves)]
        walk, taken, stem, period = Walk(unfolding), [], unfolding.stem, unfolding.period
        for crew in unfolding.components:
            lead = max(((goals[r] - stem[r]) // period[r] for r in crew if period[r]), default=0)
            # A signal lets its receiver get at most two laps ahead of its sender.
            if (laps := lead - 2 * len(crew)) > 0:
                taken += [event for robot in crew for event in walk.reach(robot, stem[robot])]
                for robot in crew:
                    walk.done[robot] = stem[robot] + laps * period[robot]
        return walk, taken + walk.reach_all(goals)

    def _implied(self, moves: Sequence[int]) -> list[int]:
        """The least moves that each robot has made, once all have made these."""
        return [self._moves(*each) for each in enumerate(self.walk_to(moves)[0].done)]

    def taken(self, moves: Sequence[int]) -> dict[int, int]:
        """The same in steps, as `needs` counts them."""
        return {robot: steps for robot, steps in enumerate(self.walk_to(moves)[0].done) if steps}

    def known(self, made: Sequence[int], released: Sequence[int]) -> list[int]:
        """The least moves that each robot has made, given also that these nodes were released."""
        least, taken = list(made), self.taken(made)
        for robot, last in enumerate(released):
            seen = dict(taken)
            for move in range(made[robot] + 1, last + 1):
                for other, moves in self.needs(robot, move, seen).items():
                    least[other] = max(least[other], moves)
        return self._implied(least)

    def goals(self, laps: int | None) -> list[float]:
        """Where each robot stops: after these laps, or as soon after as the others' allow."""
        if laps is None:
            return [route.end for route in self.routes]
        last = len((run := self.unfolding.run).prefix) + laps * len(run.suffix)
        return [*self._implied([route.made(last) for route in self.routes])]


class Clearance:
    """Keeps, for each robot, the last node that it is cleared for."""

    def __init__(
        self, precedence: MovePrecedence, made: Sequence[int], cleared: Sequence[int]
    ) -> None:
        self._precedence = precedence
        self._made, self._cleared = list(made), list(cleared)
        taken = precedence.taken(made)
        self._seen = [dict(taken) for _ in made]
        self._waiting: list[set[int]] = [set() for _ in made]
        self.missing: list[dict[int, int]] = [{} for _ in made]
        """For each robot, the moves of others that its next node still waits for."""

    def record(self, robot: int, made: int) -> list[int]:
        """Take note of the robot's moves, and return those who are now cleared for more."""
        self._made[robot], freed = made, []
        for other in sorted(self._waiting[robot]):
            if (missing := self.missing[other])[robot] <= made:
                self._waiting[robot].remove(other)
                del missing[robot]
                if not missing:
                    self._cleared[other] += 1
                    freed.append(other)
        return freed

    def cleared(self, robot: int, most: int) -> int:
        """The robot's last cleared node, looking no further than node `most`."""
        last = min(most, self._precedence.routes[robot].end)
        while self._cleared[robot] < last and not self.missing[robot]:
            needs = self._precedence.needs(robot, self._cleared[robot] + 1, self._seen[robot])
            for other, moves in needs.items():
                if self._made[other] < moves:
                    self.missing[robot][other] = moves
                    self._waiting[other].add(robot)
            self._cleared[robot] += not self.missing[robot]
        return min(most, self._cleared[robot])
