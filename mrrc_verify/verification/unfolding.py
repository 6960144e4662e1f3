"""Each robot's program, unrolled over the laps, and what each of its steps waits for.

A robot's program is a sequence of steps: it awaits a signal, joins a handshake, or moves. A `Walk`
takes the steps that a goal needs and no others, in an order that the plan allows. If the search for
those steps comes back to a robot that is already waiting, the plan has a deadlock.

The programs are endless, but they repeat. The **stem** is the steps that are needed to get every
robot past all that happens only once. Each further lap adds one **block** of steps, and the blocks
count from 1. All blocks are alike, and no step waits for a step of a later block.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

from mrrc_verify.base.errors import InfeasibleError
from mrrc_verify.problem.laps import (
    Timeline,
    lap_of,
    laps_later,
    last_moment,
    occurrences,
    signal_occurrences,
)
from mrrc_verify.problem.numbering import Instant, MomentNumber, RobotIndex, StepCount
from mrrc_verify.problem.run import Cells, Plan, Run
from mrrc_verify.problem.signals import components

StepIndex: TypeAlias = int
"""A step's position in its robot's program, from 0. Once step n is taken, the count is n + 1."""

BlockNumber: TypeAlias = int
"""Which block a step is in, from 1. The stem is 0."""

# These two are plain pairs, since a walk makes several of them for each step.
Event: TypeAlias = tuple[RobotIndex, StepIndex]
"""One step of one robot."""

StepsTaken: TypeAlias = tuple[RobotIndex, StepCount]
"""How far a robot has got: it has taken this many steps."""

Group: TypeAlias = tuple[RobotIndex, ...]
"""Some robots of the team, in ascending order."""

# Within one moment a robot first awaits its signals, then joins its handshake, and then moves.
_PHASES = 3
_AWAIT, _HANDSHAKE, _MOVE = range(_PHASES)
_PHASE_OF_KIND = {"await": _AWAIT, "weak": _HANDSHAKE, "strong": _HANDSHAKE, "move": _MOVE}

# The first lap may have signals that are sent only once. The second is like all later ones.
_LISTED_LAPS = 2

# The message about a long deadlock names only its first and its last robots.
_MOST_LINES = 20
_FIRST_LINES = 16
_LAST_LINES = 2


class Step(NamedTuple):
    """One step of a robot's program. Its moments count on through the laps.

    A `strong` step includes the moves of its party. Sending a signal is no step.
    """

    kind: Literal["await", "weak", "strong", "move"]
    moment: MomentNumber
    party: Group
    """The robots that take it together."""
    sender: RobotIndex = 0
    """For `await`: the robot that sends the signal."""
    sent: MomentNumber = 0
    """For `await`: the moment that the sender must have reached."""


class Deadlock(InfeasibleError):
    """Each of some robots waits for the next, so none goes on. The message names their waits."""


class Unfolding:
    """The steps of all robots under one plan. It raises `Deadlock` if the plan has no execution."""

    def __init__(self, run: Run, robots: Sequence[str], plan: Plan) -> None:
        self.run = run
        self.robots = robots
        self.plan = plan
        self.team = range(len(robots))
        self._last_listed_moment = last_moment(run, _LISTED_LAPS)
        # Working out the stem finds any deadlock, since later blocks only repeat its waits. Only
        # signals can cause one, so without them that work can wait until it is needed.
        if plan.signals:
            _ = self.stem

    @cached_property
    def _steps(self) -> list[list[Step]]:
        return _list_steps(self.run, self.robots, self.plan)

    @cached_property
    def _sort_keys(self) -> list[list[int]]:
        return [[_sort_key(step) for step in steps] for steps in self._steps]

    @cached_property
    def period(self) -> list[StepCount]:
        """The number of steps that each robot takes in a lap."""
        second_lap_start = last_moment(self.run, 1) + 1
        return [
            len(self._steps[robot]) - self.steps_before(robot, second_lap_start)
            for robot in self.team
        ]

    @cached_property
    def stem(self) -> list[StepCount]:
        """The number of each robot's steps that are in the stem."""
        start = self._first_regular_moment()
        counts = [self.steps_before(robot, start) for robot in self.team]
        if not self.plan.signals:
            return counts
        walk = Walk(self)
        walk.reach_all(counts)
        # A handshake may have brought a robot halfway through a moment.
        return [self._to_end_of_moment(robot, walk.done[robot]) for robot in self.team]

    def _first_regular_moment(self) -> MomentNumber:
        """The first moment from which all laps are alike.

        That is the start of the first lap, or of the second if a signal involves a step of a lap.
        """
        for signal in self.plan.signals:
            senders_last_step = signal.sent - 1
            if max(senders_last_step, signal.awaited) >= self.run.suffix_start:
                return last_moment(self.run, 1) + 1
        return self.run.suffix_start

    def _to_end_of_moment(self, robot: RobotIndex, count: StepCount) -> StepCount:
        """Round a count of steps up, so that it includes the whole moment of its last step."""
        if count == 0:
            return 0
        last_step = self.step(robot, count - 1)
        return self.steps_before(robot, last_step.moment + 1)

    @cached_property
    def components(self) -> tuple[Group, ...]:
        """The connected components of the robots that wait for each other in every lap."""
        return components(self.run, self.robots, self.plan)

    def steps_through_block(self, block: BlockNumber) -> list[StepCount]:
        """The number of each robot's steps up to the end of this block."""
        return [stem + block * period for stem, period in zip(self.stem, self.period, strict=True)]

    def step(self, robot: RobotIndex, number: StepIndex) -> Step:
        """The robot's step with this index, in whichever lap."""
        steps = self._steps[robot]
        if number < len(steps):
            return steps[number]
        period = self.period[robot]
        second_lap_start = len(steps) - period
        laps, offset = divmod(number - second_lap_start, period)
        listed = steps[second_lap_start + offset]
        moment = laps_later(self.run, listed.moment, laps)
        sent = laps_later(self.run, listed.sent, laps)
        return Step(listed.kind, moment, listed.party, listed.sender, sent)

    def steps_before(
        self, robot: RobotIndex, moment: MomentNumber, phase: int = _AWAIT
    ) -> StepCount:
        """The robot's awaits, handshakes and moves that come before this phase of this moment.

        By default, that is the steps which it has taken when it reaches the moment.
        """
        if moment <= self._last_listed_moment:
            return bisect_left(self._sort_keys[robot], _PHASES * moment + phase)
        extra_laps = lap_of(self.run, moment) - 1
        in_second_lap = laps_later(self.run, moment, -extra_laps)
        return self.steps_before(robot, in_second_lap, phase) + extra_laps * self.period[robot]

    def needs(self, step: Step) -> list[StepsTaken]:
        """The robots that the step waits for, and how far each must have got."""
        if step.kind == "await":
            return [(step.sender, self.steps_before(step.sender, step.sent))]
        if step.kind == "move":
            return []
        return [
            (member, self.steps_before(member, step.moment, _HANDSHAKE)) for member in step.party
        ]

    def events(self, robot: RobotIndex, number: StepIndex) -> list[Event]:
        """This step, with its index in the program of each robot that takes it."""
        step = self.step(robot, number)
        if len(step.party) == 1:
            return [(robot, number)]
        # The number of steps that a member takes before the handshake is the handshake's index.
        return self.needs(step)

    def move(self, robot: RobotIndex, step: Step) -> tuple[str, str] | None:
        """The cell that the robot leaves in this step and the one that it enters, if it moves."""
        if step.kind in ("await", "weak"):
            return None
        here = self.run.at(step.moment)[robot]
        there = self.run.at(step.moment + 1)[robot]
        if here == there:
            return None
        return here, there

    def execution(self, *goals: StepsTaken, together: Sequence[Event] = ()) -> Run:
        """An execution that first takes the steps that these goals need, and no others.

        The steps `together` then follow in one instant. None of them may wait for another.
        """
        walk = Walk(self)
        word = [self.run.at(1)]

        first_goals = list(goals)
        for robot, number in together:
            first_goals.append((robot, number))
            first_goals += self.needs(self.step(robot, number))
        self._append_moves(word, walk.reach_each(first_goals))
        second_goals = [(robot, number + 1) for robot, number in together]
        self._append_moves(word, walk.reach_each(second_goals))

        # The prefix ends with the block that the furthest robot is in. The next is the cycle.
        block = self._first_block_covering(walk.done)
        self._append_moves(word, walk.reach_all(self.steps_through_block(block)))
        cycle_start = len(word) - 1
        self._append_moves(word, walk.reach_all(self.steps_through_block(block + 1)))
        if len(word) - 1 > cycle_start:
            word.pop()  # it is the first tuple of the cycle again
        return Run(word[:cycle_start], word[cycle_start:])

    def _first_block_covering(self, counts: Sequence[StepCount]) -> BlockNumber:
        block = 0
        while any(
            count > end for count, end in zip(counts, self.steps_through_block(block), strict=True)
        ):
            block += 1
        return block

    def _append_moves(self, word: list[Cells], events: list[Event]) -> None:
        """Extend the word by the moves among these steps, each as early as it can be made."""
        reached_at: dict[StepsTaken, Instant] = {}
        entered_at: list[dict[RobotIndex, str]] = []
        for robot, number in events:
            step = self.step(robot, number)
            needs = [(robot, number), *self.needs(step)]
            instant = max(reached_at.get(need, 0) for need in needs)
            entered = self._cells_entered(step)
            if entered:
                if instant == len(entered_at):
                    entered_at.append({})
                entered_at[instant].update(entered)
                instant += 1
            for member, index in self.events(robot, number):
                reached_at[member, index + 1] = instant
        for entered in entered_at:
            word.append(tuple(entered.get(robot, cell) for robot, cell in enumerate(word[-1])))

    def _cells_entered(self, step: Step) -> dict[RobotIndex, str]:
        entered = {}
        for robot in step.party:
            if move := self.move(robot, step):
                _, entered[robot] = move
        return entered


def has_deadlock(run: Run, robots: Sequence[str], plan: Plan) -> bool:
    """Whether the plan has a deadlock, and so no execution."""
    try:
        Unfolding(run, robots, plan)
    except Deadlock:
        return True
    return False


class Walk:
    """Takes the steps of an unfolding on demand, in a topological order of their waits."""

    def __init__(self, unfolding: Unfolding) -> None:
        self._unfolding = unfolding
        self.done: list[StepCount] = [0] * len(unfolding.team)
        """The number of steps that each robot has taken."""

    def reach_all(self, counts: Sequence[StepCount]) -> list[Event]:
        """Reach a count of steps for every robot, and return the steps that this takes."""
        return self.reach_each(list(enumerate(counts)))

    def reach_each(self, goals: Sequence[StepsTaken]) -> list[Event]:
        """Reach these goals in turn, and return the steps that this takes."""
        taken: list[Event] = []
        for robot, count in goals:
            taken += self.reach(robot, count)
        return taken

    def reach(self, robot: RobotIndex, count: StepCount) -> list[Event]:
        """Go on until the robot has taken `count` steps, and return all steps that this takes.

        A handshake is listed once, for one of its members.
        """
        taken: list[Event] = []
        # A depth-first search. The dict is its stack, in which each robot waits for the next.
        waiting = {robot: self._advance(robot, count, taken)}
        while waiting:
            latest = next(reversed(waiting.values()))
            need = next(latest, None)
            if need is None:
                waiting.popitem()
                continue
            other, others_count = need
            if other in waiting:
                chain = list(waiting)
                raise self._deadlock(chain[chain.index(other) :])
            waiting[other] = self._advance(other, others_count, taken)
        return taken

    def _advance(
        self, robot: RobotIndex, count: StepCount, taken: list[Event]
    ) -> Iterator[StepsTaken]:
        """Take the robot's steps. Yield each need that is not met, for the caller to meet it."""
        done = self.done
        unfolding = self._unfolding
        while done[robot] < count:
            step = unfolding.step(robot, done[robot])
            for other, others_count in unfolding.needs(step):
                if done[other] < others_count:
                    yield other, others_count
            taken.append((robot, done[robot]))
            for member in step.party:
                done[member] += 1

    def _deadlock(self, cycle: list[RobotIndex]) -> Deadlock:
        """The error for these robots, of which each waits for the next, and the last the first."""
        awaited = [*cycle[1:], cycle[0]]
        lines = [self._describe_wait(a, b) for a, b in zip(cycle, awaited, strict=True)]
        if len(lines) > _MOST_LINES:
            left_out = len(lines) - _FIRST_LINES - _LAST_LINES
            lines[_FIRST_LINES:-_LAST_LINES] = [f"  ... and so on, through {left_out} more robots"]
        # The first sentence also serves as a headline.
        return Deadlock("\n".join(["robots wait for each other in a deadlock.", *lines]))

    def _describe_wait(self, robot: RobotIndex, awaited: RobotIndex) -> str:
        names = self._unfolding.robots
        step = self._unfolding.step(robot, self.done[robot])
        cell = self._unfolding.run.at(step.moment)[robot]
        if step.kind == "await":
            what = f"the signal that {names[awaited]} sends at {step.sent}"
        else:
            what = f"{names[awaited]} to join the {step.kind} moment"
        return f"  {names[robot]} waits in {cell}, at moment {step.moment}, for {what}"


def _sort_key(step: Step) -> int:
    """Orders steps by moment and then by phase. One integer is quicker to search than a pair."""
    return _PHASES * step.moment + _PHASE_OF_KIND[step.kind]


def _list_steps(run: Run, robots: Sequence[str], plan: Plan) -> list[list[Step]]:
    """Each robot's steps, to the end of the second lap."""
    index = {name: robot for robot, name in enumerate(robots)}
    end = last_moment(run, _LISTED_LAPS)
    programs: list[list[Step]] = [[] for _ in robots]
    for signal in plan.signals:
        receiver = index[signal.receiver]
        sender = index[signal.sender]
        for message in signal_occurrences(run, signal, end):
            step = Step("await", message.awaited, (receiver,), sender, message.sent)
            programs[receiver].append(step)
    for moment in plan.sync:
        party = tuple(sorted(index[name] for name in moment.robots or robots))
        for at in occurrences(run, moment.at, end):
            step = Step(moment.type, at, party)
            for robot in party:
                programs[robot].append(step)
    for robot, program in enumerate(programs):
        strong_moments = {step.moment for step in program if step.kind == "strong"}
        program += _move_steps(run, robot, strong_moments)
        program.sort(key=_sort_key)
    return programs


def _move_steps(run: Run, robot: RobotIndex, strong_moments: set[MomentNumber]) -> list[Step]:
    """The robot's moves to the end of the second lap, except those that a strong step includes."""
    timeline = Timeline(run.prefix, run.suffix, robot)
    second_lap = [laps_later(run, at, 1) for at in timeline.repeated]
    moments = timeline.once + timeline.repeated + second_lap
    alone = (robot,)
    return [Step("move", at, alone) for at in moments if at not in strong_moments]
