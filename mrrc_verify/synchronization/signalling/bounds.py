"""A lower bound on the messages of any plan that holds, in whatever order it lets robots pass.

Robots between which no chain of messages leads can be at any places of their runs together. So
those that could break the mission must be linked. If they could break it in any lap, the links
repeat and lead both ways, and each of those robots then receives a message in every lap.
"""

from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import NamedTuple, TypeAlias

import networkx as nx
from networkx.utils import UnionFind

from mrrc_verify.base.bitsets import BitSet, from_flags
from mrrc_verify.base.deadline import Deadline
from mrrc_verify.formula import Formula, Mission, Proposition, propositions
from mrrc_verify.formula.rewriting import normal_form
from mrrc_verify.formula.semantics import Evaluator
from mrrc_verify.formula.syntax import op, operands_of
from mrrc_verify.problem.numbering import RobotIndex
from mrrc_verify.problem.run import Plan, Run, Traffic, visitors_of
from mrrc_verify.verification.checker import Checker
from mrrc_verify.verification.exclusion import Exclusion, Place
from mrrc_verify.verification.parts import Part

_MOST_POSITIONS = 50_000  # of atoms, over all the words that one conjunct is evaluated on

_RobotPair: TypeAlias = tuple[RobotIndex, RobotIndex]
_KnownCells: TypeAlias = dict[RobotIndex, str]
"""Where some robots are at one position of a word. The others may be anywhere."""


class _NeededLinks(NamedTuple):
    pairs: list[_RobotPair]
    """The two robots of each must be linked."""
    larger_sets: list[Sequence[RobotIndex]]
    """Some two robots of each must be linked."""


def message_lower_bound(checker: Checker, eventual: Checker | None) -> Traffic:
    """No plan that holds is cheaper. `eventual` checks what the formula asks of the laps alone."""
    exclusion = checker.parts.exclusion
    laps_only = Run((), checker.run.suffix)
    per_lap = _receivers_per_lap(_needed_links(eventual, laps_only, exclusion))
    if per_lap:
        return Traffic(per_lap, 0)
    return Traffic(0, _messages_to_connect(_needed_links(checker, checker.run, exclusion)))


def _receivers_per_lap(needed: _NeededLinks) -> int:
    """So many robots at least receive a message in every lap."""
    counted = {robot for pair in needed.pairs for robot in pair}
    receivers = len(counted)
    for robots in needed.larger_sets:
        if counted.isdisjoint(robots):
            receivers += 2
        counted.update(robots)
    return receivers


def _messages_to_connect(needed: _NeededLinks) -> int:
    """It takes n - 1 messages to link n robots."""
    components = nx.connected_components(nx.Graph(needed.pairs))
    messages = sum(len(robots) - 1 for robots in components)
    if needed.larger_sets:
        return max(messages, 1)
    return messages


def _needed_links(checker: Checker | None, run: Run, exclusion: Exclusion) -> _NeededLinks:
    """The robots that share a place of this run, or could break a conjunct of the checker's."""
    needed = _NeededLinks(list(_pairs_sharing_a_place(run, exclusion)), [])
    if checker is None or all(len(part.mission.robots) <= 1 for part in checker.parts.formula):
        return needed
    known_pairs: dict[tuple[Formula, Run], list[_RobotPair]] = {}
    for part, _ in checker.failures(checker.clocks(Plan())):
        if part.projection is None:
            continue
        robots = part.projection.robots
        if len(robots) == 2:
            needed.pairs.append((robots[0], robots[1]))
        elif len(robots) > 2:
            needed.larger_sets.append(robots)
            key = part.mission.formula, part.run
            if key not in known_pairs:
                known_pairs[key] = list(_pairs_breaking(part, checker.deadline))
            for ahead, behind in known_pairs[key]:
                needed.pairs.append((robots[ahead], robots[behind]))
    return needed


def _pairs_sharing_a_place(run: Run, exclusion: Exclusion) -> Iterator[_RobotPair]:
    """One visitor of each place that holds one robot, with each of its other visitors."""
    first_visitor: dict[Place, RobotIndex] = {}
    for cell, robots in run.visitors.items():
        for robot in robots:
            for place in exclusion.places(robot, cell):
                first = first_visitor.setdefault(place, robot)
                if first != robot:
                    yield first, robot


def _pairs_breaking(part: Part, deadline: Deadline) -> Iterator[_RobotPair]:
    """Robots of the part that break it if one runs ahead of the other, wherever the rest are."""
    mission, run = part.mission, part.run
    invariant = _eventual_invariant(mission.formula)
    if invariant is None:  # one robot makes its whole run, while the other stays at its start
        formula = normal_form(mission.formula)
        rows = run.tuples
        held_up_rows = run.tuples[:1]
    else:  # the other may be held up anywhere in any lap
        formula = normal_form(invariant)
        rows = run.suffix
        held_up_rows = run.suffix
    entrants = {atom: _entrants(atom, mission, run) for atom in propositions(formula)}
    positions_per_word = len(rows) * len(entrants)
    positions_left = _MOST_POSITIONS
    component = UnionFind()
    for ahead, behind in permutations(range(len(mission.robots)), 2):
        deadline.check()
        for held_up_in in dict.fromkeys(row[behind] for row in held_up_rows):
            if positions_left < positions_per_word or component[ahead] == component[behind]:
                break
            positions_left -= positions_per_word
            beginning = [{ahead: row[ahead], behind: held_up_in} for row in rows]
            if not _might_hold(formula, mission, entrants, beginning):
                component.union(ahead, behind)
                yield ahead, behind


def _eventual_invariant(formula: Formula) -> Formula | None:
    """The `G p` of a formula `F G p`."""
    operands = operands_of("F", formula)
    if operands and operands_of("G", operands[0]):
        return operands[0]
    return None


def _entrants(atom: Proposition, mission: Mission, run: Run) -> set[RobotIndex]:
    """The robots that ever count towards the atom."""
    return visitors_of(run, mission.regions[atom.region]).intersection(mission.concerned(atom))


def _might_hold(
    formula: Formula,
    mission: Mission,
    entrants: dict[Proposition, set[RobotIndex]],
    beginning: Sequence[_KnownCells],
) -> bool:
    """False only if the formula, which is in normal form, fails on every word that begins so.

    An atom and its negation are both taken as true wherever the other robots could make them so.
    After the beginning comes one position that repeats, at which all robots may be anywhere.
    """
    word = [*beginning, {}]
    true_at: dict[Formula, BitSet] = {}
    for atom, robots in entrants.items():
        values = [_possible_values(atom, mission, robots, cells) for cells in word]
        true_at[atom] = from_flags(True in possible for possible in values)
        true_at[op("!", atom)] = from_flags(False in possible for possible in values)
    return Evaluator(len(word), len(beginning), lambda atom: true_at[atom], true_at).holds(formula)


def _possible_values(
    atom: Proposition, mission: Mission, entrants: set[RobotIndex], cells: _KnownCells
) -> set[bool]:
    region = mission.regions[atom.region]
    known = [cell for robot, cell in cells.items() if robot in entrants]
    inside = len([cell for cell in known if cell in region])
    unknown = len(entrants) - len(known)
    return {atom.accepts(inside + more) for more in range(unknown + 1)}
