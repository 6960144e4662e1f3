"""Decides whether robots that move one at a time can keep the mission.

Only a strong moment makes two robots move in one instant. So any plan without one, whatever its
signals, allows an execution in which the robots move one at a time. If every such execution breaks
the mission, no such plan holds. This searches them all, in any order and not only the run's, within
a fixed amount of work.
"""

from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import groupby, pairwise
from typing import NamedTuple, TypeAlias

from mrrc_verify.base.deadline import Deadline
from mrrc_verify.base.display import shortened
from mrrc_verify.base.errors import InfeasibleError, LimitError
from mrrc_verify.formula import Formula, Mission, Proposition, propositions
from mrrc_verify.formula.rewriting import conjuncts
from mrrc_verify.formula.syntax import conjunction
from mrrc_verify.formula.tableau import Guess, Tableau
from mrrc_verify.problem import Problem
from mrrc_verify.problem.run import Run, parks, visitors_of, with_cell
from mrrc_verify.verification.exclusion import Exclusion, Place
from mrrc_verify.verification.explanation.advice import broken_in_lockstep
from mrrc_verify.verification.fair_lasso import fair_lasso
from mrrc_verify.verification.queries import mission_on

# Work is counted, so that the result does not depend on the machine. A unit is about a microsecond.
_WORK_OF_A_SEARCH, _WORK_OF_ALL_PROOFS, _WORK_OF_AN_EDGE = 1_500_000, 3_000_000, 20
_MOST_NAMES = 6


class StrongMomentNeeded(InfeasibleError):
    """It is proven that no plan of the kind asked for holds for this run without one."""


class NoWeakPlanFound(LimitError):
    """The search for a plan without a strong moment gave up. There may be one."""


class _Label(NamedTuple):
    """All that matters of a robot's cell."""

    atoms: frozenset[Proposition]
    """Those that the robot counts towards."""
    places: frozenset[Place] = frozenset()
    """Those that hold one robot, and that another robot comes to as well."""


class _Graph(NamedTuple):
    """How one robot's label changes. It starts at node 0."""

    labels: tuple[_Label, ...]
    successors: tuple[int, ...]
    """A node at which the robot stays for ever is its own successor."""


_State: TypeAlias = tuple[int, ...]
"""Each robot's node."""
_Node: TypeAlias = tuple[_State, Guess | None]


class _Product:
    """The robots' graphs, interleaved, in product with the formula's tableau."""

    def __init__(self, formula: Formula, graphs: Sequence[_Graph], deadline: Deadline) -> None:
        self._tableau, self._graphs, self._deadline = Tableau(formula), graphs, deadline
        self._alike: dict[_Graph, list[int]] = {}
        for robot, graph in enumerate(graphs):
            self._alike.setdefault(graph, []).append(robot)
        self.work = 0

    def path(self) -> list[_State] | None:
        """The states of a lasso that keeps the formula, or None. It may raise `LimitError`."""
        start: _Node = (0,) * len(self._graphs), None
        lasso = fair_lasso(start, self._edges)
        if lasso is None:
            return None
        prefix, cycle = lasso
        return [state for state, _ in prefix + cycle]

    def _edges(self, node: _Node) -> Iterator[tuple[_Node, frozenset[Hashable]]]:
        state, previous = node
        labels = [graph.labels[at] for graph, at in zip(self._graphs, state, strict=True)]
        inside = Counter(atom for label in labels for atom in label.atoms)
        letter = tuple(atom.accepts(inside[atom]) for atom in self._tableau.atoms)
        steps = list(self._steps(state, labels))
        guesses = self._tableau.successors(previous, letter)
        self._spend((1 + len(guesses)) * len(steps) * (_WORK_OF_AN_EDGE + len(state)))
        for guess in guesses:
            owed = self._tableau.owed(guess)
            untils = {("until", bit) for bit in range(owed.bit_length()) if owed >> bit & 1}
            for following, waiting in steps:
                yield (following, guess), waiting | untils

    def _steps(
        self, state: _State, labels: list[_Label]
    ) -> Iterator[tuple[_State, frozenset[Hashable]]]:
        """Each next state, with the sets of like robots that must still move and do not.

        Like robots are kept sorted, so fairness asks only that some of them moves. That allows more
        paths, which is safe for a proof that there is none.
        """
        taken = {place for label in labels for place in label.places}
        waiting = frozenset(
            robots[0]
            for graph, robots in self._alike.items()
            if any(graph.successors[state[robot]] != state[robot] for robot in robots)
        )
        yield state, waiting
        for graph, robots in self._alike.items():
            nodes = [state[robot] for robot in robots]
            for node in dict.fromkeys(nodes):
                target = graph.successors[node]
                entered = graph.labels[target].places - graph.labels[node].places
                if target == node or not taken.isdisjoint(entered):
                    continue
                moved = list(nodes)
                moved[nodes.index(node)] = target
                following = list(state)
                for robot, at in zip(robots, sorted(moved, reverse=True), strict=True):
                    following[robot] = at
                yield tuple(following), waiting - {robots[0]}

    def _spend(self, work: int) -> None:
        self._deadline.check()
        self.work += work
        if self.work + self._tableau.work > _WORK_OF_A_SEARCH:
            raise LimitError("there are too many orders of the moves to try them all")


class SequentialSearch:
    """For the moves of a problem's run."""

    def __init__(self, problem: Problem, deadline: Deadline) -> None:
        self._problem, self._deadline = problem, deadline
        self._run, self._mission = problem.require_run(), problem.mission
        self._exclusion = Exclusion.of(problem, self._run, {})
        self._team = range(len(problem.team))
        self._paths: dict[tuple[Formula, tuple[int, ...]], list[_State] | None] = {}
        self._work = 0

    def obstacle(self, parties: Iterable[Collection[int]] = ()) -> str | None:
        """Why no order of single moves keeps the mission; None if that could not be proven.

        It is enough that one conjunct fails, or some robots among themselves. `parties` are the
        robots to try that for. The whole team comes last.
        """
        for formula, robots in self._questions(parties):
            if self._work > _WORK_OF_ALL_PROOFS:
                break
            with suppress(LimitError):
                if self._path(formula, robots) is None:
                    return self._in_words(formula, robots)
        self._deadline.check()
        return None

    def retimed(self) -> Run | None:
        """The moves one at a time, in an order that keeps the mission. Only if the run parks."""
        if not parks(self._run):
            return None
        try:
            path = self._path(self._mission.formula, self._team)
        except LimitError:
            return None
        if path is None:
            return None
        run = self._run_along(path)
        # The search does not see bodies that touch while one of them is under way.
        if broken_in_lockstep(mission_on(self._problem, run), run) is not None:
            return None
        return run

    @cached_property
    def _conjuncts(self) -> dict[Formula, set[int]]:
        """Each with the robots that it sees."""
        seen: dict[Formula, set[int]] = {}
        for part in conjuncts(self._mission.formula):
            seen[part] = set()
            for atom in propositions(part):
                visitors = visitors_of(self._run, self._mission.regions[atom.region])
                seen[part] |= visitors.intersection(self._mission.concerned(atom))
        return seen

    def _questions(
        self, parties: Iterable[Collection[int]]
    ) -> Iterator[tuple[Formula, Collection[int]]]:
        for part, robots in self._conjuncts.items():
            if len(robots) > 1:
                yield part, robots
        for party in parties:
            among = [part for part, robots in self._conjuncts.items() if robots.issubset(party)]
            yield conjunction(among), party
        yield self._mission.formula, self._team

    def _path(self, formula: Formula, robots: Collection[int]) -> list[_State] | None:
        key = formula, tuple(sorted(robots))
        if key not in self._paths:
            graphs = [_graph_of(track, len(self._run.prefix)) for track in self._tracks(*key)]
            product = _Product(formula, graphs, self._deadline)
            try:
                self._paths[key] = product.path()
            finally:
                self._work += product.work
        return self._paths[key]

    def _tracks(self, formula: Formula, robots: Sequence[int]) -> list[list[_Label]]:
        """Each of these robots' labels, by moment."""
        atoms, exclusion = propositions(formula), self._exclusion
        cells = {robot: [row[robot] for row in self._run.tuples] for robot in robots}
        visitors: Counter[Place] = Counter()
        for robot, own in cells.items():
            visitors.update({place for cell in own for place in exclusion.places(robot, cell)})

        def label(robot: int, cell: str) -> _Label:
            shared = frozenset(p for p in exclusion.places(robot, cell) if visitors[p] > 1)
            return _Label(_counted(self._mission, atoms, robot, cell), shared)

        return [[label(robot, cell) for cell in own] for robot, own in cells.items()]

    def _run_along(self, path: list[_State]) -> Run:
        """A move that changes no label is made just before the robot's next one that does."""
        run, tracks = self._run, self._tracks(self._mission.formula, self._team)
        rows, reached = [run.at(1)], [0] * len(tracks)

        def advance(robot: int) -> None:
            label = tracks[robot][reached[robot]]
            while reached[robot] + 1 < len(run.tuples) and tracks[robot][reached[robot]] == label:
                reached[robot] += 1
                cell = run.tuples[reached[robot]][robot]
                if cell != rows[-1][robot]:
                    rows.append(with_cell(rows[-1], robot, cell))

        for before, after in pairwise(path):
            for robot in self._team:
                if before[robot] != after[robot]:
                    advance(robot)
        for robot in self._team:
            advance(robot)
        return Run(rows[:-1], rows[-1:])

    def _in_words(self, formula: Formula, robots: Collection[int]) -> str:
        names = some_names([self._problem.team[robot] for robot in sorted(robots)])
        outcomes = []
        if self._problem.avoid_collisions:
            outcomes.append("collide")
        if propositions(formula):
            outcomes.append(f"break {shortened(formula, 70)}")
        return f"if {names} move one at a time, in any order, they {' or '.join(outcomes)}"


def some_names(names: Sequence[str]) -> str:
    if len(names) > _MOST_NAMES:
        return f"{', '.join(names[:_MOST_NAMES])} and {len(names) - _MOST_NAMES} more"
    return ", ".join(names)


def _counted(
    mission: Mission, atoms: Iterable[Proposition], robot: int, cell: str
) -> frozenset[Proposition]:
    return frozenset(
        atom
        for atom in atoms
        if cell in mission.regions[atom.region] and robot in mission.concerned(atom)
    )


def _graph_of(track: list[_Label], loop: int) -> _Graph:
    """The labels in turn, without repetitions. The lap begins at index `loop` of the track."""
    prefix = [label for label, _ in groupby(track[:loop])]
    lap = [label for label, _ in groupby(track[loop:])]
    if len(lap) > 1 and lap[-1] == lap[0]:
        lap.pop()
    if prefix and prefix[-1] == lap[0]:
        prefix.pop()
    labels = (*prefix, *lap)
    return _Graph(labels, (*range(1, len(labels)), len(prefix)))
