"""Reduces a query to what one formula can see.

It takes a mission and a run, and gives a shorter run of fewer robots, with the same words up to
stuttering (the repetition of a letter). Without "next", only changes of the formula's atoms matter.
A move that changes one is **visible**. An invisible move can only let others go on, so it may as
well be made at once, and it drops out of the run.

In the reduced run, each cell is replaced by its **label**: the regions that the formula sees the
robot in there. Each moment of the reduced run stands for a **segment** of the whole run, in which
no label changes.
"""

from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TypeAlias

from mrrc_verify.formula import Atom, Count, Formula, Mission, Proposition, propositions
from mrrc_verify.formula.syntax import substitute
from mrrc_verify.problem.laps import lap_of, laps_later, last_moment
from mrrc_verify.problem.numbering import MomentNumber, RobotIndex
from mrrc_verify.problem.run import SYNC_TYPES, Cells, Moment, Run, SyncPlan, SyncType

Label: TypeAlias = str
"""The new names of some regions, with spaces between them. It is a cell of the reduced run."""

_NO_REGION: Label = "-"


class Projection:
    """A run as a mission sees it. Robots and regions are renamed, so that like queries are equal.

    It serves any plan of whole-team moments, or else the one plan `sync`.
    """

    def __init__(self, mission: Mission, run: Run, sync: SyncPlan = ()) -> None:
        self.original = mission
        self._whole_run = run
        atoms = propositions(mission.formula)
        regions = dict.fromkeys(atom.region for atom in atoms)
        self._region_names = {region: str(n) for n, region in enumerate(regions)}
        self._labels = _labels(mission, run, atoms, self._region_names)

        self.robots = _with_relays(self._visible_robots(atoms), mission.robots, sync)
        """The robots that remain, by their index in the whole team."""
        self._robot_names = {mission.robots[robot]: f"r{n}" for n, robot in enumerate(self.robots)}

        tuples = self._labelled_tuples()
        self._segment_ends = self._find_segment_ends(tuples, sync)
        kept = [tuples[at - 1] for at in self._segment_ends]
        prefix_length = bisect_left(self._segment_ends, run.suffix_start)
        self.run = Run(kept[:prefix_length], kept[prefix_length:])
        self.mission = self._reduced_mission(kept)

    def _visible_robots(self, atoms: Sequence[Proposition]) -> list[RobotIndex]:
        """The robots that the formula names, or ever sees in a region."""
        visible = set(self._labels)
        for atom in atoms:
            if isinstance(atom, Atom) and atom.robot:
                visible.add(self.original.concerned(atom)[0])
        if not visible:
            return [0]  # a run needs a robot
        return sorted(visible)

    def _labelled_tuples(self) -> list[Cells]:
        """The labels of the robots that remain, at each moment of the whole run."""
        tracks = []
        for robot in self.robots:
            labels = self._labels.get(robot, {})
            tracks.append(
                [labels.get(cells[robot], _NO_REGION) for cells in self._whole_run.tuples]
            )
        return list(zip(*tracks, strict=True))

    def _find_segment_ends(self, tuples: list[Cells], sync: SyncPlan) -> list[MomentNumber]:
        """The last moment of each segment, in the whole run."""
        run = self._whole_run
        ends = {at for at in run.moments[:-1] if tuples[at - 1] != tuples[at]}
        ends.add(last_moment(run, 1))
        if run.prefix:
            ends.add(last_moment(run, 0))
        # Among sub-teams the order of moments matters, so each gets a segment of its own.
        if any(self._reduced_party(moment) is not None for moment in sync):
            ends.update(moment.at for moment in sync)
        return sorted(ends)

    def _reduced_mission(self, tuples: list[Cells]) -> Mission:
        labels = {label for cells in tuples for label in cells}
        regions = {}
        for name in self._region_names.values():
            regions[name] = frozenset(label for label in labels if name in label.split())
        formula = substitute(self.original.formula, self._renamed_atom)
        return Mission(formula, regions, tuple(self._robot_names.values()))

    def _renamed_atom(self, node: Formula) -> Formula | None:
        if isinstance(node, Atom) and node.robot is not None:
            return Atom(self._region_names[node.region], self._robot_names[node.robot])
        if isinstance(node, Atom | Count):
            return replace(node, region=self._region_names[node.region])
        return None

    def label(self, robot: RobotIndex, cell: str) -> Label:
        """The regions that the formula sees this robot of the whole team in, when in this cell."""
        if robot not in self._labels:
            return _NO_REGION
        return self._labels[robot].get(cell, _NO_REGION)

    def restrict(self, sync: Iterable[Moment]) -> SyncPlan:
        """The plan for the reduced run that allows the same words."""
        reduced: dict[MomentNumber, Moment] = {}
        for moment in sorted(sync, key=lambda moment: moment.at):
            party = self._reduced_party(moment)
            size = len(self.robots) if party is None else len(party)
            if size <= 1:
                continue
            segment = bisect_left(self._segment_ends, moment.at)
            at = segment + 1
            # A strong moment does more than a weak one only where a visible move follows it.
            if self._segment_ends[segment] == moment.at and self._has_move(at):
                reduced[at] = Moment(at, moment.type, party)
            else:
                reduced[at] = Moment(at, "weak", party)
        return tuple(reduced.values())

    def origins(self, moment: Moment) -> list[tuple[MomentNumber, SyncType]]:
        """The whole-team moments that `restrict` turns into this one."""
        segment = moment.at - 1
        first = self._segment_ends[segment - 1] + 1 if segment > 0 else 1
        last = self._segment_ends[segment]
        has_move = self._has_move(moment.at)
        if moment.type == "strong":
            return [(last, "strong")] if has_move else []
        origins = [(at, kind) for at in range(first, last + 1) for kind in SYNC_TYPES]
        if has_move:
            origins.remove((last, "strong"))  # that one stays strong
        return origins

    def origin(self, at: MomentNumber) -> MomentNumber:
        """Where the whole run takes this step of the reduced one. Both count on through laps."""
        in_first_lap = self._segment_ends[self.run.wrap(at) - 1]
        return laps_later(self._whole_run, in_first_lap, lap_of(self.run, at))

    def _has_move(self, at: MomentNumber) -> bool:
        """Whether a robot moves on from this moment of the reduced run."""
        return self.run.at(at) != self.run.at(at + 1)

    def _reduced_party(self, moment: Moment) -> tuple[str, ...] | None:
        """The new names of the participants that remain, or None if all who remain take part."""
        if moment.robots is None:
            return None
        party = tuple(new for old, new in self._robot_names.items() if old in moment.robots)
        return party if len(party) < len(self.robots) else None


def _labels(
    mission: Mission, run: Run, atoms: Sequence[Proposition], region_names: Mapping[str, str]
) -> dict[RobotIndex, dict[str, Label]]:
    """By robot and cell, the label. It leaves out those in which the formula sees no region."""
    regions: dict[tuple[RobotIndex, str], list[str]] = {}
    for atom in atoms:
        concerned = mission.concerned(atom)
        name = region_names[atom.region]
        for cell in mission.regions[atom.region]:
            for robot in run.visitors.get(cell, ()):
                if robot in concerned:
                    regions.setdefault((robot, cell), []).append(name)
    labels: dict[RobotIndex, dict[str, Label]] = {}
    for (robot, cell), names in regions.items():
        labels.setdefault(robot, {})[cell] = " ".join(dict.fromkeys(names))
    return labels


def _with_relays(
    visible: list[RobotIndex], team: tuple[str, ...], sync: SyncPlan
) -> list[RobotIndex]:
    """Add the invisible robots that pass an ordering on from one sub-team to another.

    A robot can do so only if it attends two moments of sub-teams. It adds nothing if a robot that
    is kept attends all of its moments too.
    """
    if not sync:
        return visible
    attended = []
    for name in team:
        attended.append({moment.at for moment in sync if moment.robots and name in moment.robots})
    kept = list(visible)
    busiest_first = sorted(range(len(team)), key=lambda robot: -len(attended[robot]))
    for robot in busiest_first:
        moments = attended[robot]
        if len(moments) > 1 and not any(moments <= attended[other] for other in kept):
            kept.append(robot)
    return kept
