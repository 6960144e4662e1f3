import argparse

from mrrc_verify import export
from mrrc_verify.cli import options, status
from mrrc_verify.cli.printing import put


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_file(parser)
    parser.add_argument("--format", required=True, help="hoa, smv, promela, dot, or a plugin's")
    options.add_output(parser)
    model = parser.add_mutually_exclusive_group()
    model.add_argument("--team", action="store_true", help="the team's abstraction T_G")
    model.add_argument("--robot", metavar="NAME", help="this robot's abstraction T_i")
    options.add_acceptance(parser)
    parser.epilog = "By default it writes the automaton of the run under its sync plan."


def run(args: argparse.Namespace) -> int:
    choices = {key: vars(args)[key] for key in ("team", "robot", "acceptance")}
    put(export(options.problem(args), args.format, **choices), args.output)
    return status.DONE
