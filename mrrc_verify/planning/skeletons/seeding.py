"""Makes a skeleton of an agenda, so that only what the errands leave out remains to be decided."""

from collections.abc import Iterator

from mrrc_verify.planning.errands import Agenda, When
from mrrc_verify.planning.numbering import ErrandIndex, PhaseIndex
from mrrc_verify.planning.skeletons.skeleton import INSTANT, INTERVAL, Obligation, Phase, Skeleton
from mrrc_verify.planning.task import Task


def skeleton_of_agenda(task: Task, agenda: Agenda) -> Skeleton:
    """A skeleton with an instant for each errand, and the whole mission.

    Raises `Contradiction` if the agenda plainly breaks the mission.
    """
    skeleton, instants = _empty_skeleton(task, agenda)
    for phase, formula in _robot_obligations(task, agenda, skeleton, instants):
        skeleton = skeleton.require(phase, formula)
    for phase, formula in _errand_obligations(task, instants):
        skeleton = skeleton.require(phase, formula)
    return skeleton.require(0, task.normalized.formula)


def _empty_skeleton(task: Task, agenda: Agenda) -> tuple[Skeleton, dict[ErrandIndex, PhaseIndex]]:
    """Instants and intervals by turns, and the instant of each errand that is not for good."""
    instant = Phase(INSTANT, task.router.open_to)
    interval = Phase(INTERVAL, task.router.open_to)
    phases = [instant, interval]
    instants: dict[ErrandIndex, PhaseIndex] = {}

    def due(when: When) -> list[ErrandIndex]:
        return [errand for errand in agenda.order if task.errands.errands[errand].when is when]

    def add_instants(errands: list[ErrandIndex]) -> None:
        for errand in errands:
            instants[errand] = len(phases)
            phases.extend([instant, interval])

    add_instants(due(When.ONCE))
    lap_start = len(phases)
    if each_lap := due(When.EACH_LAP):
        phases.append(interval)
        add_instants(each_lap)
    else:
        phases.append(instant)  # the robots park
    return Skeleton(tuple(phases), lap_start, task.normalized), instants


def _robot_obligations(
    task: Task, agenda: Agenda, skeleton: Skeleton, instants: dict[ErrandIndex, PhaseIndex]
) -> Iterator[Obligation]:
    """Each robot is where its needs are: in the errand's instant, or else throughout the lap."""
    normalized = task.normalized
    for robot, (prefix, lap) in enumerate(zip(agenda.prefixes, agenda.laps, strict=True)):
        for index in (*prefix, *lap):
            need = task.errands.needs[index]
            atom = normalized.inside(robot, normalized.region_of(need.cells_for(robot)))
            if need.errand in instants:
                yield instants[need.errand], atom
            else:
                for phase in skeleton.onward(skeleton.lap_start):
                    yield phase, atom


def _errand_obligations(
    task: Task, instants: dict[ErrandIndex, PhaseIndex]
) -> Iterator[Obligation]:
    """Each errand's goal holds in its instant, and its `hold` in the phases that lead there."""
    for index, instant in instants.items():
        errand = task.errands.errands[index]
        yield instant, errand.goal
        first = 0 if errand.parent is None else instants[errand.parent]
        for phase in range(first, instant):
            yield phase, errand.hold
