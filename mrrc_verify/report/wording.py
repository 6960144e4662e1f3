"""The phrases that the terminal's summaries and the report share. Each number has its unit."""

from mrrc_verify.base.display import plural, rounded
from mrrc_verify.planning.criteria import cost_of, time_of
from mrrc_verify.problem import Problem
from mrrc_verify.problem.run import Moment, PlannedSignal, Run, Traffic, parks


def traffic_in_words(run: Run, traffic: Traffic, noun: str) -> str:
    """A count of messages or handshakes, with when they are made if the run has laps."""
    per_lap, once = traffic
    if per_lap and once:
        return f"{plural(per_lap, noun)} a lap and {once} more at the start"
    if per_lap:
        return f"{plural(per_lap, noun)} a lap"
    if once and not parks(run):
        return f"{plural(once, noun)} at the start and none in the laps"
    return plural(once, noun)


def moment_in_words(moment: Moment) -> str:
    """What the robots do at a synchronized moment."""
    who = "the robots" if moment.robots is None else f"those {len(moment.robots)} robots"
    words = f"at moment {moment.at} {who} wait for each other"
    if moment.type == "strong":
        words += ", and then move in the same instant"
    return words


def signal_in_words(problem: Problem, signal: PlannedSignal) -> str:
    """Who waits where, and until when."""
    run = problem.require_run()
    waits_in = run.at(signal.awaited)[problem.team.index(signal.receiver)]
    sends_from = run.at(signal.sent)[problem.team.index(signal.sender)]
    return (
        f"{signal.receiver} waits in {waits_in} (moment {signal.awaited}) "
        f"until {signal.sender} has reached {sends_from} (moment {signal.sent})"
    )


def time_in_words(time: float, decimals: int = 2, *, down: bool = False) -> str:
    """A time of the planner's model, in which a move takes as many units as its weight."""
    number = rounded(time, decimals, down=down)
    return "1 time unit" if number == "1" else f"{number} time units"


def objective_in_words(problem: Problem) -> str:
    """What the objective measures of the problem's run: its time, or else its cost."""
    if _is_timed(problem):
        return time_in_words(time_of(problem, problem.require_run()))
    return _cost_in_words(problem)


def other_measures(problem: Problem) -> list[str]:
    """The run's cost and its number of moves, unless `objective_in_words` has given them."""
    measures = []
    if _is_timed(problem):
        measures.append(_cost_in_words(problem))
    if _is_weighted(problem) or _is_in_metres(problem):
        measures.append(plural(_move_count(problem.require_run()), "move"))
    return measures


def lower_bound_in_words(problem: Problem, bound: float) -> str:
    """A bound on what the objective measures, in the unit of `objective_in_words`."""
    if _is_timed(problem):
        return time_in_words(bound, down=True)
    number = rounded(bound, down=True)
    if _is_in_metres(problem):
        return f"{number} m"
    if _is_weighted(problem):
        return f"weight {number}"
    return "1 move" if number == "1" else f"{number} moves"


def _cost_in_words(problem: Problem) -> str:
    run = problem.require_run()
    if _is_in_metres(problem):
        return f"{rounded(cost_of(problem, run))} m"
    if _is_weighted(problem):
        return f"total weight {rounded(cost_of(problem, run))}"
    return plural(_move_count(run), "move")


def _move_count(run: Run) -> int:
    return sum(len(run.movers(moment)) for moment in run.moments)


def _is_timed(problem: Problem) -> bool:
    return problem.objective == "time" and problem.has_world


def _is_weighted(problem: Problem) -> bool:
    """Whether the user gave weights. Only the user knows their unit."""
    graphs = [problem.graph, *(robot.graph for robot in problem.robots)]
    for graph in graphs:
        if graph is not None and any(edge.weight != 1 for edge in graph.edges):
            return True
    return False


def _is_in_metres(problem: Problem) -> bool:
    """Whether the weights are lengths that were measured on the map, or between positions."""
    if problem.objective != "distance" or not problem.has_world:
        return False
    return bool(problem.map or problem.positions) and not _is_weighted(problem)
