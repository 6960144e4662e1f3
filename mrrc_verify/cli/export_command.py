"""`mrrc-verify export` writes a model for another tool."""

import argparse

from mrrc_verify import export
from mrrc_verify.cli import options, status
from mrrc_verify.cli.printing import write_or_print


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_file(parser)
    parser.add_argument("--format", required=True, help="hoa, smv, promela, dot, or a plugin's")
    options.add_output(parser)
    model = parser.add_mutually_exclusive_group()
    model.add_argument("--team", action="store_true", help="all moves open to the team (T_G)")
    model.add_argument("--robot", metavar="NAME", help="all moves open to this robot (T_i)")
    options.add_acceptance(parser)
    parser.epilog = "By default it writes the automaton of the run under its sync plan."


def run(args: argparse.Namespace) -> int:
    problem = options.problem(args)
    text = export(
        problem, args.format, team=args.team, robot=args.robot, acceptance=args.acceptance
    )
    write_or_print(text, args.output)
    return status.DONE
