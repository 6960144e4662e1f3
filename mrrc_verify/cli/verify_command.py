"""`mrrc-verify verify` checks the sync plan."""

import argparse
import sys
from importlib.util import find_spec
from pathlib import Path

from mrrc_verify import Verdict, verify
from mrrc_verify.cli import options, status
from mrrc_verify.cli.printing import show
from mrrc_verify.pipeline.explain import mission_summary
from mrrc_verify.pipeline.verify import broken_requirements
from mrrc_verify.storage.output import to_json


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_file(parser)
    options.add_json(parser)
    parser.add_argument("--report", type=Path, metavar="FILE", help="write a page that plays it")
    options.add_checking(parser)
    parser.epilog = "--backend all asks every back end that is available."
    parser.set_defaults(on_no_answer=_print_unknown)


def _print_unknown(args: argparse.Namespace) -> None:
    """With `--json`, a command that a limit stops still gives its verdict."""
    if not args.json:
        return
    default_backend = "spot" if find_spec("spot") else "reference"
    result: dict[str, object] = {
        "verdict": Verdict.UNKNOWN.value,
        "backend": args.backend or default_backend,
        "counterexample": None,
        "broken": [],
        "warnings": [],
        "constant_atoms": {},
    }
    sys.stdout.write(to_json(result))


def run(args: argparse.Namespace) -> int:
    result = verify(options.problem(args), **options.checking(args))
    written = []
    if args.report:
        result.write_report(args.report)
        written.append(args.report)
    mission = ""
    if result.problem.requirements:
        mission = mission_summary(result.problem, broken_requirements(result))
    show(result, args, written, more=mission)
    if result.verdict is Verdict.UNKNOWN:
        if args.json or not sys.stdout.isatty():  # otherwise it is on the screen already
            print(f"mrrc-verify: no answer: {result.reason}", file=sys.stderr)
        return status.NO_ANSWER
    return status.DONE if result else status.VIOLATED
