"""Options that several subcommands share."""

import argparse
import math
from collections.abc import Callable
from pathlib import Path


def positive(text: str) -> float:
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"expected a positive number, not {text!r}")


def at_least(least: int) -> Callable[[str], int]:
    def whole(text: str) -> int:
        if not text.isdecimal() or int(text) < least:
            raise argparse.ArgumentTypeError(f"expected a whole number from {least}, not {text!r}")
        return int(text)

    return whole


def add_file(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a problem file, YAML or JSON")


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
    parser.add_argument("--timeout", type=positive, metavar="SECONDS", help="limit the time")
    parser.add_argument("--memory-limit", type=at_least(1), metavar="MB", help="limit the memory")
