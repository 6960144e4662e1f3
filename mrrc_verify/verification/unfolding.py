"""Each robot's program, unrolled over the laps, and what each of its steps waits for.

It takes a run and a plan, and gives the steps in an order that the plan allows. A walk takes the
steps that a goal needs and no others, so it meets a robot twice only in a circle of waits.

The **stem** is all that is needed to get every robot past what happens only once. **Block** n is
what is needed for n more laps. All blocks are alike, and no step waits for a later block.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

from mrrc_verify.base.errors import InfeasibleError
from mrrc_verify.problem.run import Plan, Run, repeats
from mrrc_verify.problem.signals import components

Event: TypeAlias = tuple[int, int]
"""A robot, and the number of steps that it has taken before this one."""

_AWAIT, _HANDSHAKE, _MOVE = range(3)  # their order within a moment


class Step(NamedTuple):
    """Its moments count on through the laps."""

    kind: Literal["await", "weak", "strong", "move"]
    moment: int
    party: tuple[int, ...]
    """The robots that take it together."""
    sender: int = 0
    sent: int = 0
    """For `await`: who must have reached which moment."""


class Deadlock(InfeasibleError):
    """Robots wait for each other in a circle. The message tells it."""


class Unfolding:
    """Raises `Deadlock` for a plan that has no execution."""

    def __init__(self, run: Run, robots: Sequence[str], plan: Plan) -> None:
        self.run, self.robots, self.plan = run, robots, plan
        self.team = range(len(robots))
        if plan.signals:  # only they can close a circle, so the rest can wait until it is needed
            _ = self.stem

    @cached_property
    def _steps(self) -> list[list[Step]]:
        return _programs(self.run, self.robots, self.plan)

    @cached_property
    def _keys(self) -> list[list[int]]:
        return [list(map(_key, steps)) for steps in self._steps]

    @cached_property
    def period(self) -> list[int]:
        """Each robot's steps in a lap."""
        return [len(k) - bisect_left(k, 3 * (len(self.run.tuples) + 1)) for k in self._keys]

    @cached_property
    def stem(self) -> list[int]:
        """Each robot's steps in the stem."""
        run, signals = self.run, self.plan.signals
        in_lap = any(max(s.sent - 1, s.awaited) >= run.suffix_start for s in signals)
        end = len(run.tuples) + 1 if in_lap else run.suffix_start
        counts = [self.before(robot, end) for robot in self.team]
        if not signals:
            return counts
        (walk := Walk(self)).reach_all(counts)
        # A handshake may have brought a robot halfway through a moment.
        ends = (done and self.step(robot, done - 1).moment for robot, done in enumerate(walk.done))
        return [self.before(robot, last + 1) for robot, last in enumerate(ends)]

    @cached_property
    def components(self) -> tuple[tuple[int, ...], ...]:
        return components(self.run, self.robots, self.plan)

    def through(self, block: int) -> list[int]:
        """Each robot's steps up to the end of this block."""
        return [stem + block * period for stem, period in zip(self.stem, self.period, strict=True)]

    def step(self, robot: int, number: int) -> Step:
        steps = self._steps[robot]
        if number < len(steps):
            return steps[number]
        laps, place = divmod(number - len(steps), period := self.period[robot])
        step, later = steps[place - period], (laps + 1) * len(self.run.suffix)
        return step._replace(moment=step.moment + later, sent=step.sent + later)

    def before(self, robot: int, moment: int, phase: int = _AWAIT) -> int:
        """The steps that the robot has taken when it reaches this moment."""
        laps = max(0, (moment - len(self.run.tuples) - 1) // len(self.run.suffix))
        key = 3 * (moment - laps * len(self.run.suffix)) + phase
        return bisect_left(self._keys[robot], key) + laps * self.period[robot]

    def needs(self, step: Step) -> list[Event]:
        """The robots that it waits for, each with the steps that it must have taken by then."""
        if step.kind == "await":
            return [(step.sender, self.before(step.sender, step.sent))]
        if step.kind == "move":
            return []
        return [(mate, self.before(mate, step.moment, _HANDSHAKE)) for mate in step.party]

    def events(self, robot: int, number: int) -> list[Event]:
        """This step, as each robot that takes it counts it."""
        step = self.step(robot, number)
        return self.needs(step) if len(step.party) > 1 else [(robot, number)]

    def move(self, robot: int, step: Step) -> tuple[str, str] | None:
        """The cells between which this step takes the robot, if it does."""
        if step.kind in ("await", "weak"):
            return None
        here, there = self.run.at(step.moment)[robot], self.run.at(step.moment + 1)[robot]
        return None if here == there else (here, there)

    def execution(self, *goals: Event, together: Sequence[Event] = ()) -> Run:
        """An execution. It comes by the state in which just these numbers of steps are needed.

        The steps `together`, of which none waits for another, then follow in one instant.
        """
        walk, word = Walk(self), [self.run.at(1)]
        ready = [need for each in together for need in (each, *self.needs(self.step(*each)))]
        for stage in ([*goals, *ready], [(robot, number + 1) for robot, number in together]):
            self._extend(word, [event for goal in stage for event in walk.reach(*goal)])
        block = 0
        while any(done > end for done, end in zip(walk.done, self.through(block), strict=True)):
            block += 1
        self._extend(word, walk.reach_all(self.through(block)))
        loop = len(word) - 1
        self._extend(word, walk.reach_all(self.through(block + 1)))
        return Run(word[:loop], word[loop:-1] or word[-1:])

    def _extend(self, word: list[tuple[str, ...]], events: list[Event]) -> None:
        """Make each move as early as it can be."""
        times: dict[Event, int] = {}
        instants: list[dict[int, str]] = []
        for robot, number in events:
            step = self.step(robot, number)
            time = max(times.get(need, 0) for need in [(robot, number), *self.needs(step)])
            if entered := {r: move[1] for r in step.party if (move := self.move(r, step))}:
                instants += [{}] * (time == len(instants))
                instants[time].update(entered)
                time += 1
            times.update(((r, n + 1), time) for r, n in self.events(robot, number))
        for entered in instants:
            word.append(tuple(entered.get(robot, cell) for robot, cell in enumerate(word[-1])))


def has_deadlock(run: Run, robots: Sequence[str], plan: Plan) -> bool:
    """Whether robots wait for each other in a circle, so that the plan has no execution."""
    try:
        Unfolding(run, robots, plan)
    except Deadlock:
        return True
    return False


class Walk:
    """Takes steps on demand."""

    def __init__(self, unfolding: Unfolding) -> None:
        self._unfolding = unfolding
        self.done = [0] * len(unfolding.team)

    def reach_all(self, counts: Sequence[int]) -> list[Event]:
        return [event for goal in enumerate(counts) for event in self.reach(*goal)]

    def reach(self, robot: int, count: int) -> list[Event]:
        """The steps taken until this robot has taken so many; a handshake is listed once."""
        taken: list[Event] = []
        stack = {robot: self._demands(robot, count, taken)}
        while stack:
            if (demand := next(stack[next(reversed(stack))], None)) is None:
                stack.popitem()
            elif demand[0] in stack:
                raise self._deadlock(tuple(stack)[list(stack).index(demand[0]) :])
            else:
                stack[demand[0]] = self._demands(*demand, taken)
        return taken

    def _demands(self, robot: int, count: int, taken: list[Event]) -> Iterator[Event]:
        done, unfolding = self.done, self._unfolding
        while done[robot] < count:
            step = unfolding.step(robot, done[robot])
            yield from (need for need in unfolding.needs(step) if done[need[0]] < need[1])
            taken.append((robot, done[robot]))
            for mate in step.party:
                done[mate] += 1

    def _deadlock(self, circle: tuple[int, ...]) -> Deadlock:
        names, run, lines = self._unfolding.robots, self._unfolding.run, []
        for robot, other in zip(circle, (*circle[1:], circle[0]), strict=True):
            step = self._unfolding.step(robot, self.done[robot])
            what = f"{names[other]} to join the {step.kind} moment"
            if step.kind == "await":
                what = f"the signal that {names[other]} sends at {step.sent}"
            where = f"in {run.at(step.moment)[robot]}, at moment {step.moment}"
            lines.append(f"  {names[robot]} waits {where}, for {what}")
        if len(lines) > 20:
            lines[16:-2] = [f"  ... and so on, through {len(lines) - 18} more robots"]
        return Deadlock("\n".join(["robots wait for each other in a deadlock.", *lines]))


def _key(step: Step) -> int:
    return 3 * step.moment + {"await": _AWAIT, "move": _MOVE}.get(step.kind, _HANDSHAKE)


def _programs(run: Run, robots: Sequence[str], plan: Plan) -> list[list[Step]]:
    """Each robot's steps, to the end of the second lap."""
    index, lap = {name: robot for robot, name in enumerate(robots)}, len(run.suffix)
    end = len(run.tuples) + lap
    programs: list[list[Step]] = [[] for _ in robots]
    for signal in plan.signals:
        receiver, sender = index[signal.receiver], index[signal.sender]
        for later in (0, lap) if repeats(run, signal) and signal.awaited + lap <= end else (0,):
            step = Step("await", signal.awaited + later, (receiver,), sender, signal.sent + later)
            programs[receiver].append(step)
    for moment in plan.sync:
        party = tuple(sorted(index[name] for name in moment.robots or robots))
        for at in (moment.at, moment.at + lap)[: 1 + (moment.at >= run.suffix_start)]:
            for robot in party:
                programs[robot].append(Step(moment.type, at, party))
    tracks = zip(*run.tuples, *run.suffix, run.suffix[0], strict=True)
    for robot, (program, track) in enumerate(zip(programs, tracks, strict=True)):
        tied, alone = {step.moment for step in program if step.kind == "strong"}, (robot,)
        moves = (at for at in range(1, end + 1) if track[at - 1] != track[at] and at not in tied)
        program += (Step("move", at, alone) for at in moves)
        program.sort(key=_key)
    return programs
