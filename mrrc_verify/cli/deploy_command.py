"""`mrrc-verify deploy` runs every missing stage, and writes the files."""

import argparse
from pathlib import Path

from mrrc_verify import deploy
from mrrc_verify.cli import options, status
from mrrc_verify.cli.printing import show


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_file(parser)
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="DIR", help="write the files here"
    )
    options.add_json(parser)
    options.add_drive(parser)
    options.add_objective(parser)
    options.add_method(parser)
    parser.add_argument(
        "--alternatives",
        type=options.at_least(0),
        metavar="N",
        help="other runs of the same cost to try for fewer handshakes (default: up to 24 by size; "
        "none for a run in the file)",
    )
    options.add_backend(parser)
    options.add_reduce(parser)
    options.add_limits(parser)


def run(args: argparse.Namespace) -> int:
    problem = options.problem(args)
    deployment = deploy(
        problem,
        objective=args.objective,
        method=args.method,
        subteams=args.subteams,
        weak_only=args.weak_only,
        signals=args.signals,
        max_delay=args.max_delay,
        alternatives=args.alternatives,
        backend=args.backend,
        reduce=args.reduce,
        laps=args.laps,
        seed=args.seed,
        timeout=options.time_left(args),
    )
    written = deployment.write(args.output)
    show(deployment, args, written)
    return status.DONE
