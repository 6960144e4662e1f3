"""Reduces a query to what one formula can see.

It takes a mission and a run, and gives a shorter run of fewer robots, with the same words up to
stuttering. Without "next", only changes of the formula's atoms matter. A move that changes none can
only let others go on, so it may as well be made at once: it drops out of the run.
"""

from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import replace

from mrrc_verify.formula import Atom, Count, Formula, Mission, propositions
from mrrc_verify.formula.syntax import substitute
from mrrc_verify.problem.laps import lap_of
from mrrc_verify.problem.run import SYNC_TYPES, Moment, Run, SyncPlan, SyncType


class Projection:
    """A run as a mission sees it, in names that make like queries equal.

    It serves any plan of whole-team moments, or else the one plan `sync`.
    """

    def __init__(self, mission: Mission, run: Run, sync: SyncPlan = ()) -> None:
        self.original, self._lap = mission, len(run.suffix)
        atoms = propositions(mission.formula)
        numbers = {name: str(n) for n, name in enumerate({a.region: None for a in atoms})}
        looks: dict[int, dict[str, dict[str, None]]] = {}
        for atom in atoms:
            for cell in mission.regions[atom.region]:
                for robot in run.visitors.get(cell, ()):
                    if robot in mission.concerned(atom):
                        seen = looks.setdefault(robot, {}).setdefault(cell, {})
                        seen[numbers[atom.region]] = None
        self._looks = {r: {c: " ".join(s) for c, s in seen.items()} for r, seen in looks.items()}
        named = [mission.concerned(a)[0] for a in atoms if isinstance(a, Atom) and a.robot]
        self.robots = _with_relays(sorted({*looks, *named}) or [0], mission.robots, sync)
        """The robots that remain, by their index in the whole team."""
        self._names = {mission.robots[robot]: f"r{n}" for n, robot in enumerate(self.robots)}
        seen_by = [(self._looks.get(robot, {}), robot) for robot in self.robots]
        tracks = ([look.get(cells[robot], "-") for cells in run.tuples] for look, robot in seen_by)
        tuples = list(zip(*tracks, strict=True))
        # Among sub-teams the order of moments matters, so each keeps its own place.
        partial = any(self._party(moment) is not None for moment in sync)
        ends = {len(run.prefix), len(tuples), *(moment.at for moment in sync if partial)}
        ends.update(at for at in run.moments[:-1] if tuples[at - 1] != tuples[at])
        self._ends = sorted(ends - {0})
        kept = [tuples[at - 1] for at in self._ends]
        loop = bisect_left(self._ends, run.suffix_start)
        self.run = Run(kept[:loop], kept[loop:])

        def rename(node: Formula) -> Formula | None:
            if isinstance(node, Atom) and node.robot is not None:
                return Atom(numbers[node.region], self._names[node.robot])
            return (
                replace(node, region=numbers[node.region])
                if isinstance(node, Atom | Count)
                else None
            )

        cells = {cell for each in kept for cell in each}
        regions = {n: frozenset(c for c in cells if n in c.split()) for n in numbers.values()}
        self.mission = Mission(
            substitute(mission.formula, rename), regions, (*self._names.values(),)
        )

    def look(self, robot: int, cell: str) -> str:
        """The reduced cell: the regions that the formula sees this robot in."""
        return self._looks[robot].get(cell, "-") if robot in self._looks else "-"

    def restrict(self, sync: Iterable[Moment]) -> SyncPlan:
        """The plan for the reduced run that allows the same words."""
        reduced: dict[int, Moment] = {}
        for moment in sorted(sync, key=lambda moment: moment.at):
            party = self._party(moment)
            if len(self.robots if party is None else party) > 1:
                at = bisect_left(self._ends, moment.at) + 1
                moves = self._ends[at - 1] == moment.at and self.run.at(at) != self.run.at(at + 1)
                reduced[at] = Moment(at, moment.type if moves else "weak", party)
        return tuple(reduced.values())

    def origins(self, moment: Moment) -> list[tuple[int, SyncType]]:
        """The whole-team moments that `restrict` turns into this one."""
        last = self._ends[moment.at - 1]
        first = self._ends[moment.at - 2] + 1 if moment.at > 1 else 1
        moves = self.run.at(moment.at) != self.run.at(moment.at + 1)
        if moment.type == "strong":
            return [(last, "strong")] * moves
        every = [(at, kind) for at in range(first, last + 1) for kind in SYNC_TYPES]
        return every[:-1] if moves else every

    def origin(self, at: int) -> int:
        """Where the whole run takes this step of the reduced one. Both count on through laps."""
        return self._ends[self.run.wrap(at) - 1] + lap_of(self.run, at) * self._lap

    def _party(self, moment: Moment) -> tuple[str, ...] | None:
        if moment.robots is None:
            return None
        party = tuple(new for old, new in self._names.items() if old in moment.robots)
        return party if len(party) < len(self.robots) else None


def _with_relays(seen: list[int], team: tuple[str, ...], sync: SyncPlan) -> list[int]:
    """Add the unseen robots that pass an ordering on from one sub-team to another."""
    if not sync:
        return seen
    attends = [{m.at for m in sync if m.robots and name in m.robots} for name in team]
    kept = list(seen)
    for robot in sorted(range(len(team)), key=lambda robot: -len(attends[robot])):
        if len(attends[robot]) > 1 and not any(attends[robot] <= attends[k] for k in kept):
            kept.append(robot)
    return kept
