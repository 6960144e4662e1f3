"""A_{R,S,τ}: the automaton whose words are those of all executions of a sync plan.

It takes a run and a sync plan, and gives states and transitions on demand. Each robot's part is
compiled into a list of instructions, and a state is the place of each in its list. A transition
lets any enabled groups step at once, which is the definition of an execution.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, combinations
from typing import Literal, TypeAlias

from mrrc_verify.base.errors import InternalError, ProblemError
from mrrc_verify.problem.run import Cells, Moment, Run

Acceptance: TypeAlias = Literal["fair", "paper"]
State: TypeAlias = tuple[int, ...]
"""For each robot, the index of its next instruction. So a state knows the pending moments."""


@dataclass(frozen=True)
class Instruction:
    """What a robot does next, from `cell`.

    `move` goes on alone. `weak` waits for the others and stays. `strong` waits and then steps
    with them, into the next instruction's cell, which may be the same. `rest` stays for good.
    """

    kind: Literal["move", "weak", "strong", "rest"]
    moment: int
    cell: str
    next: int
    """The index of the following instruction."""


class TeamAutomaton:
    """All executions of a run under a sync plan. Nothing is explored until it is asked for.

    A transition moves at least one robot, until nobody has a move left and the state loops.
    A moment at which nobody moves is passed as soon as all its participants wait for it.
    An execution is a path that meets every acceptance set again and again.
    """

    def __init__(
        self,
        run: Run,
        sync: Sequence[Moment],
        robots: Sequence[str],
        acceptance: Acceptance = "fair",
    ) -> None:
        self.run = run
        self.robots = tuple(robots)
        self.acceptance = acceptance
        self.sync = tuple(sorted(sync, key=lambda moment: moment.at))
        self.individual_runs = tuple(map(run.individual, range(len(robots))))
        index = {name: i for i, name in enumerate(robots)}
        self.participants = {
            moment.at: tuple(sorted(index[name] for name in moment.robots or robots))
            for moment in self.sync
        }
        """The robots that take part in each moment, by index."""
        if acceptance not in ("fair", "paper"):
            raise ProblemError(f"acceptance is 'fair' or 'paper', not {acceptance!r}")
        if acceptance == "paper" and any(len(p) < len(robots) for p in self.participants.values()):
            raise ProblemError("the paper's acceptance is defined for whole-team moments only")
        self._lap_moments = [at for at in self.participants if at >= run.suffix_start]
        self.crews = self._crews()
        """Groups that moments of the suffix tie together. If one member goes on, all do."""
        self.programs = tuple(map(self._program, range(len(robots))))
        self.initial = self._settle([0] * len(robots))

    def _crews(self) -> tuple[tuple[int, ...], ...]:
        crews = [{robot} for robot in range(len(self.robots))]
        for party in {self.participants[at] for at in self._lap_moments}:
            joined = set().union(*(crew for crew in crews if not crew.isdisjoint(party)))
            crews = [crew for crew in crews if crew.isdisjoint(joined)] + [joined]
        return tuple(sorted(tuple(sorted(crew)) for crew in crews))

    def _program(self, robot: int) -> tuple[Instruction, ...]:
        run = self.run
        crew = next(crew for crew in self.crews if robot in crew)
        parked = all(len(self.individual_runs[mate].suffix) == 1 for mate in crew)
        types = {m.at: m.type for m in self.sync if robot in self.participants[m.at]}
        track = [cells[robot] for cells in (*run.tuples, run.suffix[0])]
        steps: list[tuple[Literal["move", "weak", "strong", "rest"], int]] = []
        for at in run.moments:
            if at == run.suffix_start:
                loop = len(steps)
                if parked:  # its handshakes go on, but can hold nobody up
                    steps.append(("rest", at))
                    break
            if at in types:
                steps.append((types[at], at))
            if types.get(at) != "strong" and track[at - 1] != track[at]:
                steps.append(("move", at))
        return tuple(
            Instruction(kind, at, track[at - 1], i + 1 if i + 1 < len(steps) else loop)
            for i, (kind, at) in enumerate(steps)
        )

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

    def _gathered(self, state: Sequence[int]) -> list[Instruction]:
        """For each moment at which all participants wait, the instruction of one of them."""
        waiting: dict[int, list[Instruction]] = {}
        for program, pc in zip(self.programs, state, strict=True):
            if program[pc].kind in ("weak", "strong"):
                waiting.setdefault(program[pc].moment, []).append(program[pc])
        return [each[0] for at, each in waiting.items() if len(each) == len(self.participants[at])]

    @cached_property
    def _silent(self) -> set[int]:
        return {
            moment.at
            for moment in self.sync
            if moment.type == "weak"
            or set(self.run.movers(moment.at)).isdisjoint(self.participants[moment.at])
        }

    def _settle(self, state: list[int]) -> State:
        while passed := [i.moment for i in self._gathered(state) if i.moment in self._silent]:
            for robot in chain.from_iterable(self.participants[at] for at in passed):
                state[robot] = self.programs[robot][state[robot]].next
        return tuple(state)

    def enabled(self, state: State) -> list[tuple[int, ...]]:
        """The disjoint groups that can step: single robots, and the parties of strong moments."""
        alone = [(i,) for i, pc in enumerate(state) if self.programs[i][pc].kind == "move"]
        return [*alone, *(self.participants[i.moment] for i in self._gathered(state))]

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
