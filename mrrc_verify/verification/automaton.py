"""A_{R,S,τ}: the automaton whose words are those of all executions of a sync plan.

R is the run, S the set of its moments that are marked, and τ says which are weak and which strong.
Each robot's part of the plan is compiled into a list of instructions, and a state holds the program
counter of each robot. A transition lets any enabled groups step at once, which is the definition of
an execution.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from itertools import chain, combinations
from typing import Literal, TypeAlias

from mrrc_verify.base.errors import InternalError, ProblemError
from mrrc_verify.problem.numbering import MomentNumber, RobotIndex
from mrrc_verify.problem.run import Cells, Moment, Plan, PlannedSignal, Run, SyncPlan
from mrrc_verify.verification.programs import Instruction, ProgramCounter, programs_of
from mrrc_verify.verification.unfolding import Group, Unfolding

Acceptance: TypeAlias = Literal["fair", "paper"]
State: TypeAlias = tuple[ProgramCounter, ...]
"""For each robot, the index of its next instruction. So a state knows the pending moments."""

_HandshakeKey: TypeAlias = tuple[MomentNumber, RobotIndex]
"""A moment, and the first robot of a party. The parties of one moment share no robot."""


class TeamAutomaton:
    """All executions of a run under a sync plan. Nothing is explored until it is asked for.

    A transition moves at least one robot, until nobody has a move left and the state loops.
    A wait after which nobody moves is passed as soon as it can be. An execution is a path that
    meets every acceptance set again and again. A plan with a deadlock raises `InfeasibleError`.
    """

    def __init__(
        self,
        run: Run,
        sync: Sequence[Moment],
        robots: Sequence[str],
        acceptance: Acceptance = "fair",
        signals: Sequence[PlannedSignal] = (),
    ) -> None:
        self.run = run
        self.robots = tuple(robots)
        self.acceptance = acceptance
        self.sync = tuple(sorted(sync, key=lambda moment: moment.at))
        self.individual_runs = tuple(run.individual(robot) for robot in range(len(robots)))
        self.participants = _participants(self.sync, self.robots)
        """The robots that take part in each moment, by index, whichever their party."""
        self._lap_moments = [at for at in self.participants if at >= run.suffix_start]

        plan = Plan(self.sync, tuple(signals))
        check_acceptance(acceptance, plan, len(robots))
        unfolding = Unfolding(run, self.robots, plan)
        self.crews = unfolding.components
        """The connected components of the robots that wait for each other in every lap.

        If one member of a component goes on for ever, all do.
        """
        self.programs = programs_of(unfolding)
        self.initial = self._pass_silent_waits([0] * len(robots))

    def cells(self, state: State) -> Cells:
        """Where the robots are in this state."""
        return tuple(program[pc].cell for program, pc in zip(self.programs, state, strict=True))

    def positions(self, state: State) -> tuple[int, ...]:
        """Each robot's place in its individual run, counted from 1: the paper's state."""
        positions = []
        for individual, program, pc in zip(self.individual_runs, self.programs, state, strict=True):
            positions.append(individual.beta[program[pc].moment - 1])
        return tuple(positions)

    def _finished_waits(self, state: Sequence[ProgramCounter]) -> list[Instruction]:
        """Each wait whose signal has come, and each handshake whose whole party is there."""
        finished = []
        arrived: Counter[_HandshakeKey] = Counter()
        for program, pc in zip(self.programs, state, strict=True):
            instruction = program[pc]
            if instruction.kind == "await":
                senders_pc = state[instruction.sender]
                if any(senders_pc in span for span in instruction.sent):
                    finished.append(instruction)
            elif instruction.kind in ("weak", "strong"):
                handshake = (instruction.moment, instruction.party[0])
                arrived[handshake] += 1
                if arrived[handshake] == len(instruction.party):
                    finished.append(instruction)
        return finished

    def _is_silent(self, wait: Instruction) -> bool:
        """Whether passing this wait moves no robot."""
        if wait.kind != "strong":
            return True
        here = self.run.at(wait.moment)
        there = self.run.at(wait.moment + 1)
        return all(here[robot] == there[robot] for robot in wait.party)

    def _pass_silent_waits(self, state: list[ProgramCounter]) -> State:
        while True:
            silent = [wait for wait in self._finished_waits(state) if self._is_silent(wait)]
            if not silent:
                return tuple(state)
            for wait in silent:
                for robot in wait.party:
                    state[robot] = self.programs[robot][state[robot]].next

    def _is_resting(self, state: State, robots: Sequence[RobotIndex]) -> bool:
        return all(self.programs[robot][state[robot]].kind == "rest" for robot in robots)

    def enabled(self, state: State) -> list[tuple[int, ...]]:
        """The disjoint groups that can step: single robots, and the parties of strong moments."""
        alone = [
            (robot,) for robot, pc in enumerate(state) if self.programs[robot][pc].kind == "move"
        ]
        parties = [wait.party for wait in self._finished_waits(state)]
        return [*alone, *parties]

    def step(self, state: State, groups: Collection[Sequence[int]]) -> State:
        """The state after these enabled groups step in one instant."""
        following = list(state)
        for robot in chain.from_iterable(groups):
            following[robot] = self.programs[robot][state[robot]].next
        return self._pass_silent_waits(following)

    def successors(self, state: State) -> Iterator[State]:
        """The state after each non-empty choice of the enabled groups."""
        groups = self.enabled(state)
        if not groups:
            if not self._is_resting(state, range(len(self.robots))):
                raise InternalError("the team's automaton is stuck, yet every plan can be executed")
            yield state
        for size in range(1, len(groups) + 1):
            for chosen in combinations(groups, size):
                yield self.step(state, chosen)

    def transitions(self) -> Iterator[tuple[State, State]]:
        """Every reachable transition, breadth first. There may be exponentially many."""
        queue = [self.initial]
        seen = {self.initial}
        for state in queue:
            for successor in self.successors(state):
                if successor not in seen:
                    seen.add(successor)
                    queue.append(successor)
                yield state, successor

    def states(self) -> list[State]:
        """Every reachable state, the initial one first."""
        return list(dict.fromkeys(state for state, _ in self.transitions()))

    @property
    def acceptance_sets(self) -> int:
        """The number of acceptance sets. They are numbered from 0."""
        if self.acceptance == "fair":
            return len(self.crews)
        return max(1, len(self._lap_moments))

    def marks(self, state: State, successor: State) -> list[int]:
        """The acceptance sets that this transition belongs to."""
        if self.acceptance == "fair":
            return self._fair_marks(state, successor)
        return self._paper_marks(state)

    def _fair_marks(self, state: State, successor: State) -> list[int]:
        """There is a set for each component. It is met when a member steps, or when all rest."""
        marks = []
        for number, component in enumerate(self.crews):
            steps = any(state[robot] != successor[robot] for robot in component)
            if steps or self._is_resting(state, component):
                marks.append(number)
        return marks

    def _paper_marks(self, state: State) -> list[int]:
        """The final sets of the paper's Algorithm 2.

        There is one for each marked moment of the suffix, met when all robots are at that moment.
        Without such a moment there is a single set, met when all robots are in their suffixes.
        """
        robots = list(zip(self.positions(state), self.individual_runs, strict=True))
        if not self._lap_moments:
            all_in_suffix = all(position > len(run.prefix) for position, run in robots)
            return [0] if all_in_suffix else []
        marks = []
        for number, at in enumerate(self._lap_moments):
            if all(position == run.beta[at - 1] for position, run in robots):
                marks.append(number)
        return marks


def _participants(sync: SyncPlan, robots: Sequence[str]) -> dict[MomentNumber, Group]:
    index = {name: robot for robot, name in enumerate(robots)}
    members: dict[MomentNumber, list[RobotIndex]] = {}
    for moment in sync:
        party = [index[name] for name in moment.robots or robots]
        members.setdefault(moment.at, []).extend(party)
    return {at: tuple(sorted(indices)) for at, indices in members.items()}


def check_acceptance(acceptance: Acceptance, plan: Plan, robots: int) -> None:
    """Refuse an acceptance that is unknown, or not defined for this plan of so many robots."""
    if acceptance not in ("fair", "paper"):
        raise ProblemError(f"acceptance is 'fair' or 'paper', not {acceptance!r}")
    has_subteams = any(moment.robots and len(moment.robots) < robots for moment in plan.sync)
    if has_subteams or plan.signals:
        refuse_paper_acceptance(acceptance)


def refuse_paper_acceptance(acceptance: Acceptance) -> None:
    """Refuse the paper's acceptance, where a plan has sub-teams or signals."""
    if acceptance == "paper":
        raise ProblemError("the paper's acceptance is defined for whole-team moments only")
