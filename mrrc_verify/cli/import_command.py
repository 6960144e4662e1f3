"""`mrrc-verify import` makes a problem file from another tool's files."""

import argparse
from pathlib import Path

from mrrc_verify import ProblemError, Unicycle, import_files
from mrrc_verify.cli import options, status
from mrrc_verify.cli.printing import show, write_or_print


def _name_and_values(text: str) -> tuple[str, list[str]]:
    """Parse `NAME=VALUE,VALUE,...`."""
    name, _, values = text.partition("=")
    if not (name.strip() and values.strip()):
        raise argparse.ArgumentTypeError(f"expected NAME=VALUE,VALUE,..., not {text!r}")
    return name.strip(), [value.strip() for value in values.split(",")]


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="+", type=Path, metavar="FILE", help="the files of one world"
    )
    options.add_output(parser)
    options.add_json(parser)
    options.add_reading(parser)
    _add_mission_and_robots(parser)
    _add_options_of_formats(parser)


def _add_mission_and_robots(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--formula", help="the mission")
    for name, meaning in (
        ("region", "its cells; on a map, x,y,x,y for a box, or the corners of a polygon"),
        ("start", "a robot and its cell or place; on a map, x,y or x,y,heading"),
    ):
        parser.add_argument(
            f"--{name}",
            type=_name_and_values,
            action="append",
            default=[],
            metavar="NAME=...",
            help=meaning,
        )
    parser.add_argument(
        "--unicycle",
        type=options.positive,
        nargs=3,
        metavar=("SPEED", "TURN_RATE", "NOSE"),
        help="the robots' limits in m/s and rad/s, and their nose in metres",
    )
    parser.add_argument(
        "--radius", type=options.positive, metavar="R", help="of the robots' bodies, in metres"
    )
    parser.add_argument(
        "--avoid-collisions", action="store_true", help="no two robots may be in one cell"
    )


def _add_options_of_formats(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--agents",
        type=options.at_least(1),
        metavar="N",
        help="scenario or solution: only the first N",
    )
    parser.add_argument("--diagonal", action="store_true", help="MovingAI: allow diagonal steps")
    parser.add_argument(
        "--order",
        choices=("xy", "yx"),
        help="solution: its places are x,y or row,column (default: what fits the map)",
    )
    parser.add_argument(
        "--lap-from",
        type=options.at_least(1),
        metavar="N",
        help="CSV: rows from the N-th repeat (default: the last)",
    )
    parser.add_argument(
        "--level", "--layout", metavar="NAME", help="Open-RMF, LIF: which one (default: the first)"
    )
    parser.add_argument(
        "--vehicle-type", metavar="ID", help="LIF: only the nodes and edges that it may use"
    )
    parser.add_argument(
        "--keepout", type=Path, metavar="FILE", help="ROS: the YAML file of the keep-out mask"
    )
    parser.add_argument(
        "--clearance",
        type=options.positive,
        default=0,
        metavar="M",
        help="ROS: move the walls inward by so many metres; see --radius",
    )
    parser.add_argument(
        "--tolerance",
        type=options.positive,
        metavar="M",
        help="ROS: simplify by so many metres (default: a pixel)",
    )


def run(args: argparse.Namespace) -> int:
    for option, pairs in (("--region", args.region), ("--start", args.start)):
        if len(dict(pairs)) < len(pairs):
            raise ProblemError(f"{option} is given twice for one name")
    draft = import_files(
        args.files,
        formula=args.formula,
        regions=dict(args.region),
        starts=dict(args.start),
        unicycle=Unicycle(*args.unicycle) if args.unicycle else None,
        radius=args.radius,
        avoid_collisions=args.avoid_collisions,
        agents=args.agents,
        diagonal=args.diagonal,
        order=args.order,
        lap_from=args.lap_from,
        level=args.level,
        vehicle_type=args.vehicle_type,
        keepout=args.keepout,
        clearance=args.clearance,
        tolerance=args.tolerance,
        encoding=args.encoding,
    )
    if args.output:
        _refuse_to_overwrite_an_input(args)
        draft.save(args.output)
        show(draft, args, [args.output])
    elif args.json:
        show(draft, args)
    else:
        write_or_print(draft.to_yaml(), None)
    return status.DONE


def _refuse_to_overwrite_an_input(args: argparse.Namespace) -> None:
    inputs = list(args.files)
    if args.keepout:
        inputs.append(args.keepout)
    if args.output.exists() and any(args.output.samefile(path) for path in inputs):
        raise ProblemError("this is an input; write to another file", source=str(args.output))
