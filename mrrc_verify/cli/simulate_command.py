"""`mrrc-verify simulate` drives a saved plan with simulated robots."""

import argparse
from pathlib import Path

from mrrc_verify import Disturbances, simulate
from mrrc_verify.cli import options, status
from mrrc_verify.cli.printing import show

_DISTURBANCES = {
    "slowdown": "the largest share of its speed that a robot loses",
    "pauses": "the share of the time that a robot stands still",
    "latency": "a signal's mean delay in seconds",
    "loss": "the share of signals that are lost",
}


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_file(parser)
    parser.add_argument(
        "-o", "--output", type=Path, metavar="DIR", help="write the report and trajectories here"
    )
    options.add_json(parser)
    options.add_drive(parser)
    options.add_limits(parser)
    for name, default in vars(Disturbances()).items():
        meaning = f"{_DISTURBANCES[name]} (default: {default:g})"
        parser.add_argument(f"--{name}", type=float, default=default, metavar="X", help=meaning)


def run(args: argparse.Namespace) -> int:
    disturbances = Disturbances(**{name: vars(args)[name] for name in _DISTURBANCES})
    problem = options.problem(args)
    simulation = simulate(problem, laps=args.laps, seed=args.seed, disturbances=disturbances)
    written = simulation.write(args.output) if args.output else []
    show(simulation, args, written)
    return status.DONE if simulation.plan.satisfied else status.VIOLATED
