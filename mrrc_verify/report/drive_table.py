"""The table that compares the simulated drives, for the terminal and for the report."""

from mrrc_verify.base.display import plural, rounded
from mrrc_verify.problem.run import parks
from mrrc_verify.simulation.comparison import Comparison, trials
from mrrc_verify.simulation.trial import Trial


def drive_caption(comparison: Comparison) -> str:
    """How far the robots were driven, and with which seed."""
    if parks(comparison.problem.require_run()):
        extent = "to the mission's end"
    else:
        extent = f"of {plural(comparison.laps, 'lap')}"
    return f"Simulation {extent} (seed {comparison.seed}), timed in seconds"


def drive_table(comparison: Comparison) -> list[list[str]]:
    """A row of headings, and a row for each drive."""
    ends = parks(comparison.problem.require_run())
    pace = "duration" if ends else "lap time"
    rows = [["", "messages", "stops", "waiting", pace, "missed", "skew", "mission"]]
    for name, trial in trials(comparison).items():
        rows.append(
            [
                name,
                str(trial.messages),
                str(trial.stops),
                _seconds(trial.waiting),
                _seconds(trial.duration if ends else trial.lap_time),
                str(trial.missed),
                _seconds(trial.skew),
                _outcome(trial),
            ]
        )
    return rows


def _seconds(time: float) -> str:
    if time >= 1:
        return f"{time:.1f} s"
    return f"{rounded(time, 1)} s"


def _outcome(trial: Trial) -> str:
    if not trial.satisfied:
        return "broken"
    if trial.missed:  # the mission was kept, but only by luck
        return "not assured"
    return "kept"
