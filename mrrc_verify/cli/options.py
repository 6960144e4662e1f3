"""Options that several subcommands share."""

import argparse
import math
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from mrrc_verify import Problem, load
from mrrc_verify.base.reductions import REDUCTIONS
from mrrc_verify.problem.specification import OBJECTIVES


def positive(text: str) -> float:
    """The type of an option that takes a positive, finite number."""
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"expected a positive number, not {text!r}")


def at_least(least: int) -> Callable[[str], int]:
    """The type of an option that takes a whole number, from `least` on."""

    def whole(text: str) -> int:
        if not text.isdecimal() or int(text) < least:
            raise argparse.ArgumentTypeError(f"expected a whole number from {least}, not {text!r}")
        return int(text)

    return whole


def add_file(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a problem file, YAML or JSON")
    add_reading(parser)


def add_reading(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--encoding", metavar="NAME", help="of a legacy file: cp1251, gbk, ...")
    parser.add_argument("--strict", action="store_true", help="stop at a warning, with status 2")


def add_output(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", type=Path, metavar="OUT", help="write to this file")


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the result as JSON")


def add_backend(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--backend", metavar="B", help="the model checker (default: spot, or else reference)"
    )


def add_acceptance(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--acceptance",
        choices=("fair", "paper"),
        default="fair",
        help="fair: no robot is held up for ever (default); paper: Algorithm 2's final sets",
    )


def add_limits(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--timeout", type=positive, metavar="SECONDS", help="limit the whole command's time"
    )
    parser.add_argument("--memory-limit", type=at_least(1), metavar="MB", help="limit the memory")


def add_without(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--without",
        action="append",
        default=[],
        metavar="NAME",
        help=f"switch a reduction off: all, {', '.join(REDUCTIONS)}",
    )


def add_reduce(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--reduce", action="store_true", help="reduce the queries for any back end, as for spot"
    )


def add_checking(parser: argparse.ArgumentParser) -> None:
    add_backend(parser)
    add_acceptance(parser)
    add_reduce(parser)
    add_without(parser)
    add_limits(parser)


def add_objective(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--objective",
        choices=OBJECTIVES,
        help="moves: the fewest, and the robots park if they can (default); distance: the same in "
        "metres; time: the soonest finish; paper: the fewest moves in the prefix and one lap, "
        "even if the robots then circle for ever",
    )


def add_method(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--method",
        choices=("minimum", "paper"),
        default="minimum",
        help="minimum: a proven minimum (default); paper: Algorithm 1",
    )
    parser.add_argument(
        "--subteams", action="store_true", help="leave out the robots that a moment can spare"
    )
    parser.add_argument("--weak-only", action="store_true", help="allow no strong moment")
    parser.add_argument(
        "--signals", action="store_true", help="find the fewest messages, mostly one-way signals"
    )
    parser.add_argument(
        "--max-delay",
        type=float,
        metavar="F",
        help="with --signals, the share by which the robots may be slower than under the "
        "dependency graph, or inf (default: 0.05 with avoid_collisions, and otherwise inf)",
    )


def add_drive(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--laps", type=at_least(1), default=3, metavar="N", help="laps to simulate")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="seeds the disturbances")


def problem(args: argparse.Namespace) -> Problem:
    """The problem in the command's FILE."""
    return load(args.file, encoding=args.encoding)


def time_left(args: argparse.Namespace) -> float | None:
    """The seconds that `--timeout` leaves for the work. Ask after reading the problem.

    Writing is given as long as reading has taken, but at most half of the time that is left.
    """
    if args.timeout is None:
        return None
    reading = time.monotonic() - args.started
    left = args.timeout - reading
    writing = min(reading, left / 2)
    return float(max(0, left - writing))


def checking(args: argparse.Namespace) -> dict[str, Any]:
    """The library's arguments for the options of `add_checking`."""
    return {
        "backend": args.backend,
        "acceptance": args.acceptance,
        "reduce": args.reduce,
        "without": args.without,
        "timeout": time_left(args),
    }
