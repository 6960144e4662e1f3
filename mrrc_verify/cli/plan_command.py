"""`mrrc-verify plan` finds a cheapest run."""

import argparse

from mrrc_verify import Planning, plan
from mrrc_verify.base.display import excerpt
from mrrc_verify.cli import options, status
from mrrc_verify.cli.printing import show
from mrrc_verify.problem.loading import load_for_planning
from mrrc_verify.problem.numbering import RobotIndex
from mrrc_verify.problem.run import Run, parks

_MOST_ROWS = 18  # with the other lines, they fit a terminal of 24
_SMALL_TEAM = 6  # so many columns are likely to fit


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_file(parser)
    options.add_output(parser)
    options.add_json(parser)
    options.add_objective(parser)
    parser.add_argument(
        "--weak-only", action="store_true", help="plan a run that needs no strong moment"
    )
    options.add_without(parser)
    options.add_limits(parser)


def run(args: argparse.Namespace) -> int:
    problem = load_for_planning(args.file, encoding=args.encoding)
    planning = plan(
        problem,
        objective=args.objective,
        weak_only=args.weak_only,
        without=args.without,
        timeout=options.time_left(args),
    )
    if args.output:
        planning.save(args.output)
        show(planning, args, [args.output])
    else:
        show(planning, args, more=_run_table(planning))
    return status.DONE


def _run_table(planning: Planning) -> str:
    """A row for each moment and a column for each robot, as far as they fit a screen."""
    found = planning.run
    team = planning.problem.team
    robots = _column_order(found, len(team))
    suffix_note = "<- they stay here" if parks(found) else "<- the lap"
    rows = [["moment", *(team[robot] for robot in robots), ""]]
    for moment in found.moments[:_MOST_ROWS]:
        cells = [found.at(moment)[robot] for robot in robots]
        note = suffix_note if moment == found.suffix_start else ""
        rows.append([str(moment), *cells, note])
    lines, has_all_columns = excerpt(rows)
    if len(found.moments) > _MOST_ROWS or not has_all_columns:
        lines.append(f"  (an excerpt of {len(found.moments)} moments; -o or --json has all)")
    return "\n".join(lines)


def _column_order(found: Run, team_size: int) -> list[RobotIndex]:
    """In a large team the robots that move come first, since the last columns may be cut."""
    robots = range(team_size)
    if team_size <= _SMALL_TEAM:
        return list(robots)
    moving = {robot for moment in found.moments for robot in found.movers(moment)}
    return sorted(moving) + [robot for robot in robots if robot not in moving]
