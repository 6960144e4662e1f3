"""A_{R,S,τ}: the automaton whose words are those of all executions of a sync plan.

It takes a run and a plan, and gives states and transitions on demand. Each robot's part is compiled
into a list of instructions, and a state is the place of each in its list. A transition lets any
enabled groups step at once, which is the definition of an execution.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from itertools import chain, combinations, groupby
from typing import Literal, TypeAlias

from mrrc_verify.base.errors import InternalError, ProblemError
from mrrc_verify.problem.run import Cells, Moment, Plan, PlannedSignal, Run
from mrrc_verify.verification.programs import Instruction, programs_of
from mrrc_verify.verification.unfolding import Unfolding

Acceptance: TypeAlias = Literal["fair", "paper"]
State: TypeAlias = tuple[int, ...]
"""For each robot, the index of its next instruction. So a state knows the pending moments."""


class TeamAutomaton:
    """All executions of a run under a sync plan. Nothing is explored until it is asked for.

    A transition moves at least one robot, until nobody has a move left and the state loops.
    A wait after which nobody moves is passed as soon as it can be. An execution is a path that
    meets every acceptance set again and again. A circle of waits raises `InfeasibleError`.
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
        self.individual_runs = tuple(map(run.individual, range(len(robots))))
        index = {name: i for i, name in enumerate(robots)}
        self.participants = {
            at: tuple(sorted(index[name] for m in moments for name in m.robots or robots))
            for at, moments in groupby(self.sync, lambda moment: moment.at)
        }
        """The robots that take part in each moment, by index, whichever their party."""
        plan = Plan(self.sync, tuple(signals))
        check_acceptance(acceptance, plan, len(robots))
        self._lap_moments = [at for at in self.participants if at >= run.suffix_start]
        unfolding = Unfolding(run, self.robots, plan)
        self.crews = unfolding.components
        """Groups that wait for each other in every lap. If one member goes on, all do."""
        self.programs = programs_of(unfolding)
        self.initial = self._settle([0] * len(robots))

    def cells(self, state: State) -> Cells:
        """Where the robots are in this state."""
        return tuple(program[pc].cell for program, pc in zip(self.programs, state, strict=True))

    def positions(self, state: State) -> tuple[int, ...]:
        """Each robot's place in its individual run, counted from 1: the paper's state."""
        return tuple(
            individual.beta[program[pc].moment - 1]
            for individual, program, pc in zip(
                self.individual_runs, self.programs, state, strict=True
            )
        )

    def _passable(self, state: Sequence[int]) -> list[Instruction]:
        """Each signal that has come, and each moment at which a whole party waits."""
        found, waiting = [], Counter[tuple[int, int]]()
        for program, pc in zip(self.programs, state, strict=True):
            if (now := program[pc]).kind == "await":
                if any(state[now.sender] in places for places in now.sent):
                    found.append(now)
            elif now.kind in ("weak", "strong"):
                waiting[key := (now.moment, now.party[0])] += 1
                if waiting[key] == len(now.party):
                    found.append(now)
        return found

    def _is_silent(self, now: Instruction) -> bool:
        if now.kind != "strong":
            return True
        here, there = self.run.at(now.moment), self.run.at(now.moment + 1)
        return all(here[robot] == there[robot] for robot in now.party)

    def _settle(self, state: list[int]) -> State:
        while passed := [now.party for now in self._passable(state) if self._is_silent(now)]:
            for robot in chain.from_iterable(passed):
                state[robot] = self.programs[robot][state[robot]].next
        return tuple(state)

    def enabled(self, state: State) -> list[tuple[int, ...]]:
        """The disjoint groups that can step: single robots, and the parties of strong moments."""
        alone = [(i,) for i, pc in enumerate(state) if self.programs[i][pc].kind == "move"]
        return [*alone, *(now.party for now in self._passable(state))]

    def step(self, state: State, groups: Collection[Sequence[int]]) -> State:
        """The state after these enabled groups step in one instant."""
        following = list(state)
        for robot in chain.from_iterable(groups):
            following[robot] = self.programs[robot][state[robot]].next
        return self._settle(following)

    def successors(self, state: State) -> Iterator[State]:
        """The state after each non-empty choice of the enabled groups."""
        groups = self.enabled(state)
        if not groups:
            if any(p[pc].kind != "rest" for p, pc in zip(self.programs, state, strict=True)):
                raise InternalError("the team's automaton is stuck, yet every plan can be executed")
            yield state
        for size in range(1, len(groups) + 1):
            for chosen in combinations(groups, size):
                yield self.step(state, chosen)

    def transitions(self) -> Iterator[tuple[State, State]]:
        """Every reachable transition, breadth first. There may be exponentially many."""
        queue, seen = [self.initial], {self.initial}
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
        return len(self.crews) if self.acceptance == "fair" else len(self._lap_moments) or 1

    def marks(self, state: State, successor: State) -> list[int]:
        """The acceptance sets that this transition belongs to."""
        if self.acceptance == "fair":
            return [
                number
                for number, crew in enumerate(self.crews)
                if any(state[i] != successor[i] for i in crew)
                or all(self.programs[i][state[i]].kind == "rest" for i in crew)
            ]
        places = list(zip(self.positions(state), self.individual_runs, strict=True))
        if not self._lap_moments:
            return [0] if all(place > len(run.prefix) for place, run in places) else []
        return [
            number
            for number, at in enumerate(self._lap_moments)
            if all(place == run.beta[at - 1] for place, run in places)
        ]


def check_acceptance(acceptance: Acceptance, plan: Plan, robots: int) -> None:
    if acceptance not in ("fair", "paper"):
        raise ProblemError(f"acceptance is 'fair' or 'paper', not {acceptance!r}")
    partial = any(moment.robots and len(moment.robots) < robots for moment in plan.sync)
    if partial or plan.signals:
        refuse_paper_acceptance(acceptance)


def refuse_paper_acceptance(acceptance: Acceptance) -> None:
    """For plans with sub-teams or signals."""
    if acceptance == "paper":
        raise ProblemError("the paper's acceptance is defined for whole-team moments only")
