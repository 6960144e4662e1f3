"""Reads a mission as errands: who must be where, in which order, and where nobody may go.

It takes the formula in normal form, so the spelling does not matter. What it cannot express it
leaves out. Every run therefore does all the errands, but doing them may not be enough.
"""

from collections.abc import Hashable, Iterable, Sequence
from enum import Enum, auto
from typing import NamedTuple

from mrrc_verify.formula import Atom, Count, Formula, Op, propositions
from mrrc_verify.formula.rewriting import permanence
from mrrc_verify.formula.syntax import TRUE, conjunction, is_temporal, operands_of
from mrrc_verify.planning.normalized import NormalizedMission
from mrrc_verify.planning.numbering import ErrandIndex, NeedIndex
from mrrc_verify.planning.patterns import (
    ResponsePattern,
    UntilPattern,
    and_parts,
    as_response,
    as_until,
    final_part,
    present_part,
)
from mrrc_verify.problem.numbering import RobotIndex

_NO_ERRAND: ErrandIndex = -1  # of a need, until its errand is added


class When(Enum):
    """When an errand is due."""

    ONCE = auto()
    EACH_LAP = auto()
    FOR_GOOD = auto()


class Errand(NamedTuple):
    """Something that must hold at one position of the run."""

    when: When
    goal: Formula
    parent: ErrandIndex | None = None
    """The errand that it follows, if any."""
    hold: Formula = TRUE
    """What must hold from the parent, or else the start, until then."""


class Option(NamedTuple):
    """Some robots and some cells."""

    robots: frozenset[RobotIndex]
    cells: frozenset[str]

    def within(self, other: "Option") -> bool:
        return self.cells <= other.cells and self.robots <= other.robots


class Need(NamedTuple):
    """One robot's part in an errand. Any of an option's robots, in any of its cells, meets it."""

    errand: ErrandIndex
    options: tuple[Option, ...]
    counted_by: Hashable = None
    """The `count` that asks for it, if that asks for several robots."""

    @property
    def robots(self) -> frozenset[RobotIndex]:
        return frozenset().union(*(option.robots for option in self.options))

    def cells_for(self, robot: RobotIndex) -> frozenset[str]:
        return frozenset().union(*(cells for robots, cells in self.options if robot in robots))

    def excludes(self, other: "Need") -> bool:
        """Whether no robot can meet both at once."""
        if self.counted_by is not None and self.counted_by == other.counted_by:
            return True
        return all(a.cells.isdisjoint(b.cells) for a in self.options for b in other.options)

    def implies(self, other: "Need") -> bool:
        """Whether a robot that meets this need also meets the other."""
        return all(any(map(option.within, other.options)) for option in self.options)


class CapacityLimit(NamedTuple):
    """Cells, and the most robots that may be in them at once."""

    cells: frozenset[str]
    capacity: int


class Agenda(NamedTuple):
    """The needs that each robot meets, in order. One that it meets for good ends its prefix."""

    prefixes: tuple[tuple[NeedIndex, ...], ...]
    laps: tuple[tuple[NeedIndex, ...], ...]
    order: tuple[ErrandIndex, ...]
    """The errands, in an order that fits these."""


class Errands:
    """The errands of one mission, with their needs and their order."""

    def __init__(self, normalized: NormalizedMission, parked: bool) -> None:
        """`parked` reads the mission for runs in which all robots stop."""
        self._normalized = normalized
        self._parked = parked
        self._team = frozenset(range(len(normalized.mission.robots)))
        self._all_cells = frozenset(normalized.areas.cells)
        self._lasting: list[Formula] = []  # what holds from some position on
        self._responses: list[ResponsePattern] = []
        self.errands: list[Errand] = []
        self.needs: list[Need] = []
        self.barred: list[frozenset[str]] = [frozenset()] * len(self._team)
        """For each robot, the cells that it must never enter."""
        self.zones: list[CapacityLimit] = []

        self._read(normalized.formula, None, When.ONCE, at_once=True)
        self._read_responses()
        in_the_end = final_part(normalized.formula) if parked else conjunction(self._lasting)
        self._add(Errand(When.FOR_GOOD, in_the_end))

        self.before: list[set[ErrandIndex]] = [
            set() if errand.parent is None else {errand.parent} for errand in self.errands
        ]
        """For each errand, those that must not come later. They form no cycle."""
        self._order_by_holds()

    def when(self, need: NeedIndex) -> When:
        return self.errands[self.needs[need].errand].when

    def earlier(self, errand: ErrandIndex) -> set[ErrandIndex]:
        """All errands that must not come after this one."""
        return transitive_closure(self.before, errand)

    # From temporal formulas to errands.

    def _read(
        self, formula: Formula, parent: ErrandIndex | None, when: When, at_once: bool
    ) -> None:
        """Note the errands of a formula that holds when the parent is done, or else at the start.

        Unless `at_once`, the formula only holds at some time after that.
        """
        for part in and_parts(formula):
            if (always := permanence(part)) is not None:
                self._read_always(always, from_the_start=at_once and parent is None)
            elif until := as_until(part):
                self._read_until(until, parent, when, at_once)

    def _read_until(
        self, until: UntilPattern, parent: ErrandIndex | None, when: When, at_once: bool
    ) -> None:
        goal = present_part(until.goal)
        if when is not When.ONCE:
            errand = Errand(when, goal)
        elif at_once:
            errand = Errand(when, goal, parent, present_part(until.hold))
        else:
            errand = Errand(when, goal, parent)
        added = self._add(errand)
        if added is None:
            self._read(until.goal, parent, when, at_once=False)
        else:
            self._read(until.goal, added, when, at_once=True)

    def _read_always(self, formula: Formula, from_the_start: bool) -> None:
        """Note what `G formula` asks for."""
        for part in and_parts(formula):
            if not is_temporal(part):
                self._read_invariant(part, from_the_start)
                continue
            response = as_response(part) if from_the_start else None
            if response:
                self._responses.append(response)
            elif not self._parked:
                self._read(part, None, When.EACH_LAP, at_once=False)

    def _read_invariant(self, rule: Formula, from_the_start: bool) -> None:
        """Note a rule as barred cells or as a capacity, or else as something that lasts."""
        if not from_the_start:
            self._lasting.append(rule)
            return
        if confinement := self._as_confinement(rule):
            self._bar(confinement.robots, self._all_cells - confinement.cells)
            return
        match rule:
            case Op("!", (Count(region, _, bound),)):
                self.zones.append(CapacityLimit(self._normalized.regions[region], bound - 1))
            case _:
                self._lasting.append(rule)

    def _bar(self, robots: frozenset[RobotIndex], cells: frozenset[str]) -> None:
        # Robots with the same barred cells go on sharing one set.
        distinct = {self.barred[robot] for robot in robots}
        widened = {barred: barred | cells for barred in distinct}
        for robot in robots:
            self.barred[robot] = widened[self.barred[robot]]

    def _read_responses(self) -> None:
        """An errand that sets off `G (trigger -> F goal)` brings that goal with it."""
        triggered: set[tuple[ResponsePattern, When]] = set()
        for index, errand in enumerate(self.errands):  # which grow meanwhile
            for response in self._responses:
                key = response, errand.when
                if response.trigger in and_parts(errand.goal) and key not in triggered:
                    triggered.add(key)
                    self._read(response.reaction, index, errand.when, at_once=True)

    def _order_by_holds(self) -> None:
        """In `!b U a`, a comes before whatever needs b."""
        for index, errand in enumerate(self.errands):
            if errand.parent is not None:
                continue
            for rule in and_parts(errand.hold):
                if confinement := self._as_confinement(rule):
                    self._postpone_violations(confinement, until=index)

    def _postpone_violations(self, confinement: Option, until: ErrandIndex) -> None:
        """Put each errand that cannot be done within the confinement after the errand `until`."""

        def violates(option: Option) -> bool:
            is_confined = option.robots <= confinement.robots
            return is_confined and option.cells.isdisjoint(confinement.cells)

        no_later = {until, *self.earlier(until)}
        for need in self.needs:
            can_wait = self.errands[need.errand].when is When.ONCE and need.errand not in no_later
            if can_wait and all(map(violates, need.options)):
                self.before[need.errand].add(until)

    def _add(self, errand: Errand) -> ErrandIndex | None:
        """Add the errand and return its index, unless it needs nobody."""
        needs = self._needs(errand.goal)
        if not needs:
            return None
        index = len(self.errands)
        self.errands.append(errand)
        self.needs += [need._replace(errand=index) for need in needs]
        return index

    # From formulas about the present to needs.

    def _needs(self, formula: Formula) -> list[Need]:
        """What a formula about the present needs."""
        robot_cells: dict[RobotIndex, frozenset[str]] = {}
        team_cells = self._all_cells  # less the regions that must be empty
        unassigned: list[Need] = []
        for part in and_parts(formula):
            confinement = self._as_confinement(part)
            if confinement is None:
                unassigned += self._unassigned_needs(part)
            elif _is_negated_count(part):
                team_cells &= confinement.cells
            else:
                for robot in confinement.robots:
                    so_far = robot_cells.get(robot, confinement.cells)
                    robot_cells[robot] = so_far & confinement.cells
        needs = _without_implied(self._assigned_needs(robot_cells), unassigned)
        if team_cells is self._all_cells:
            return needs
        return [_restricted(need, team_cells) for need in needs]

    def _assigned_needs(self, robot_cells: dict[RobotIndex, frozenset[str]]) -> list[Need]:
        """A need for each of these robots, unless its cells are all that it may ever enter."""
        needs = []
        for robot, cells in robot_cells.items():
            if len(cells) + len(self.barred[robot] - cells) < len(self._all_cells):
                option = Option(frozenset([robot]), cells)
                needs.append(Need(_NO_ERRAND, (option,)))
        return needs

    def _unassigned_needs(self, formula: Formula) -> list[Need]:
        """The needs of a formula that leaves open which robots meet them."""
        if isinstance(formula, Count):
            option = Option(self._team, self._normalized.regions[formula.region])
            counted_by = formula if formula.bound > 1 else None
            return [Need(_NO_ERRAND, (option,), counted_by)] * formula.bound
        cases = [self._needs(case) for case in operands_of("|", formula)]
        if not cases or not all(cases):
            return []
        # Whichever case holds, its first need is met.
        options = tuple(option for needs in cases for option in needs[0].options)
        return [Need(_NO_ERRAND, options)]

    def _as_confinement(self, formula: Formula) -> Option | None:
        """The formula as "each of these robots is in these cells", if it says no more."""
        regions = self._normalized.regions
        match formula:
            case Op("!", (Count(region, _, 1),)):
                return Option(self._team, self._all_cells - regions[region])
            case Count(region, _, bound) if bound == len(self._team):
                return Option(self._team, regions[region])
        names = {getattr(atom, "robot", None) for atom in propositions(formula)}
        name = names.pop() if len(names) == 1 else None
        if name is None:
            return None
        robot = self._normalized.robot_index[name]
        return Option(frozenset([robot]), self._cells_where(formula))

    def _cells_where(self, formula: Formula) -> frozenset[str]:
        """The cells in which a formula about one robot's present holds."""
        if isinstance(formula, Atom):
            return self._normalized.regions[formula.region]
        assert isinstance(formula, Op)
        first, *rest = map(self._cells_where, formula.operands)
        if formula.operator == "!":
            return self._all_cells - first
        if formula.operator == "&":
            return first.intersection(*rest)
        return first.union(*rest)


def transitive_closure(links: Sequence[Iterable[int]], start: int) -> set[int]:
    """The nodes that one or more links lead to from the start: its transitive closure."""
    found = set()
    pending = [start]
    while pending:
        for node in links[pending.pop()]:
            if node not in found:
                found.add(node)
                pending.append(node)
    return found


def _is_negated_count(formula: Formula) -> bool:
    return bool(operands_of("!", formula)) and isinstance(propositions(formula)[0], Count)


def _restricted(need: Need, cells: frozenset[str]) -> Need:
    options = tuple(Option(option.robots, option.cells & cells) for option in need.options)
    return need._replace(options=options)


def _without_implied(assigned: list[Need], unassigned: list[Need]) -> list[Need]:
    """The needs, less each unassigned one that a narrower need meets as well."""
    kept = list(assigned)
    counted: set[tuple[int, Hashable]] = set()  # a position in `kept`, and a count that it serves

    def position_implying(need: Need) -> int | None:
        for position, other in enumerate(kept):
            # One robot adds only one to a count.
            is_counted = need.counted_by is not None and (
                other.counted_by == need.counted_by or (position, need.counted_by) in counted
            )
            if not is_counted and other.implies(need):
                return position
        return None

    for need in sorted(unassigned, key=_number_of_cells):
        position = position_implying(need)
        if position is None:
            kept.append(need)
        else:
            counted.add((position, need.counted_by))
    return kept


def _number_of_cells(need: Need) -> int:
    return sum(len(option.cells) for option in need.options)
