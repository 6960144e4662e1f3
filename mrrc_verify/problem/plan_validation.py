"""Checks that a problem's run fits its world, and that its moments and signals fit the run."""

from collections.abc import Collection

from mrrc_verify.base.errors import ProblemError
from mrrc_verify.problem.fitting import check_room
from mrrc_verify.problem.names import check_distinct, check_known
from mrrc_verify.problem.numbering import MomentNumber, RobotIndex
from mrrc_verify.problem.run import SYNC_TYPES, Moment, PlannedSignal, Run
from mrrc_verify.problem.signals import misnumbered, without_way_back
from mrrc_verify.problem.specification import Specification, plan_of
from mrrc_verify.storage.shapes import Place


def _place_of(run: Run, moment: MomentNumber) -> Place:
    if moment < run.suffix_start:
        return "run", "prefix", moment - 1
    return "run", "suffix", moment - run.suffix_start


def remedy_for_run(problem: Specification) -> str:
    if problem.has_world:
        return "correct that, or let `mrrc-verify plan` plan again"
    return "correct that"


def check_tuples(run: Run, robots: int) -> None:
    """`robots` is 0 if the problem lists none. The first tuple then says how many there are."""
    if not run.suffix:
        raise ProblemError("the suffix needs at least one tuple", ("run", "suffix"))
    width = robots or len(run.at(1)) or 1
    for moment, cells in enumerate(run.tuples, 1):
        if len(cells) != width:
            cause = f"moment {moment} has {len(cells)} cells, but there are {width} robots"
            raise ProblemError(cause, _place_of(run, moment))
        if not all(isinstance(cell, str) for cell in cells):
            raise ProblemError("the names of cells are strings", _place_of(run, moment))


def check_steps(problem: Specification) -> None:
    """Each robot keeps to the cells that are open to it, and moves along edges."""
    run = problem.run
    for robot, system in enumerate(problem.abstractions):
        if run is None:
            if system.start not in system.successors:
                _refuse_cell(problem, robot, system.start, ("robots", robot, "start"))
            continue
        track = [cells[robot] for cells in run.tuples]
        for moment, cell in enumerate(track, 1):
            if cell not in system.successors:
                _refuse_cell(problem, robot, cell, _place_of(run, moment))
        for moment, here in enumerate(track, 1):
            following = run.wrap(moment + 1)
            there = track[following - 1]
            if here != there and there not in system.successors[here]:
                raise ProblemError(
                    f"robot {system.robot!r} steps from {here!r} at moment {moment} to "
                    f"{there!r} at moment {following}, along no edge; {remedy_for_run(problem)}",
                    _place_of(run, min(moment + 1, len(track))),
                )


def _refuse_cell(problem: Specification, robot: RobotIndex, cell: str, place: Place) -> None:
    """Raise, with the reason why the cell is not open to the robot."""
    system = problem.abstractions[robot]
    barred = problem.robots[robot].barred if problem.robots else ()
    for region in barred:
        if cell in problem.mission.regions[region]:
            raise ProblemError(f"robot {system.robot!r} is barred from {region!r}", place)
    check_room(problem, robot, cell, place)
    check_known(cell, system.successors, "cell", place)


def check_sync(problem: Specification) -> None:
    if not problem.sync:
        return
    if problem.run is None:
        raise ProblemError("moments refer to a `run`, and there is none", ["sync"])
    team = dict.fromkeys(problem.team)
    participants: dict[MomentNumber, set[str]] = {}
    for number, moment in enumerate(problem.sync):
        _check_moment(moment, problem.run, team, ("sync", number))
        party = moment.robots or team
        taken = participants.setdefault(moment.at, set())
        for name in party:
            if name in taken:
                cause = f"moment {moment.at} is listed twice for {name!r}; parties must be disjoint"
                raise ProblemError(cause, ("sync", number))
        taken.update(party)


def _check_moment(moment: Moment, run: Run, team: Collection[str], place: Place) -> None:
    if not isinstance(moment.at, int) or moment.at not in run.moments:
        cause = f"moment {moment.at} is out of range: the run has 1 to {run.moments[-1]}"
        raise ProblemError(cause, (*place, "at"))
    check_known(moment.type, SYNC_TYPES, "type", (*place, "type"))
    if moment.robots is None:
        return
    place = (*place, "robots")
    if not moment.robots:
        raise ProblemError("nobody is listed; leave `robots` out to mean the whole team", place)
    check_distinct(moment.robots, "robot", place)
    for position, name in enumerate(moment.robots):
        check_known(name, team, "robot", (*place, position))


def check_signals(problem: Specification) -> None:
    if not problem.signals:
        return
    if problem.run is None:
        raise ProblemError("signals refer to a `run`, and there is none", ["signals"])
    team = dict.fromkeys(problem.team)
    for number, signal in enumerate(problem.signals):
        _check_signal(signal, problem.run, team, ("signals", number))
    if one_way := without_way_back(problem.run, problem.team, plan_of(problem)):
        raise ProblemError(
            f"this signal repeats, and nothing that repeats leads back from {one_way.receiver!r} "
            f"to {one_way.sender!r}, who could get any number of laps ahead; add such a signal",
            ("signals", problem.signals.index(one_way)),
        )


def _check_signal(signal: PlannedSignal, run: Run, team: Collection[str], place: Place) -> None:
    if not isinstance(signal, PlannedSignal):
        raise ProblemError("expected a PlannedSignal", place)
    check_known(signal.sender, team, "robot", (*place, "from"))
    check_known(signal.receiver, team, "robot", (*place, "to"))
    if signal.sender == signal.receiver:
        raise ProblemError(f"{signal.sender!r} signals to itself", (*place, "to"))
    if fault := misnumbered(run, signal.sent, signal.awaited):
        raise ProblemError(fault.cause, (*place, fault.key))
