"""`mrrc-verify explain` reads the mission back in plain words."""

import argparse

from mrrc_verify import explain
from mrrc_verify.cli import options, status
from mrrc_verify.cli.printing import show
from mrrc_verify.problem.loading import load_for_planning


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_file(parser)
    options.add_json(parser)


def run(args: argparse.Namespace) -> int:
    problem = load_for_planning(args.file, encoding=args.encoding)
    show(explain(problem), args)
    return status.DONE
