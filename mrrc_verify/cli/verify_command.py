import argparse
import sys
from importlib.util import find_spec
from pathlib import Path

from mrrc_verify import Verdict, verify
from mrrc_verify.cli import options, status
from mrrc_verify.cli.printing import show
from mrrc_verify.pipeline.explain import mission_summary
from mrrc_verify.storage.output import to_json


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_file(parser)
    options.add_json(parser)
    parser.add_argument("--report", type=Path, metavar="FILE", help="write a page that plays it")
    options.add_checking(parser)
    parser.epilog = "--backend all asks every back end that is available."
    parser.set_defaults(unanswered=_unanswered)


def _unanswered(args: argparse.Namespace) -> None:
    """A command that a limit stops still gives its verdict."""
    if args.json:
        backend = args.backend or ("spot" if find_spec("spot") else "reference")
        verdict: dict[str, object] = {
            "verdict": Verdict.UNKNOWN.value,
            "backend": backend,
            "counterexample": None,
        }
        sys.stdout.write(to_json(verdict | {"broken": [], "warnings": [], "constant_atoms": {}}))


def run(args: argparse.Namespace) -> int:
    result = verify(options.problem(args), **options.checking(args))
    if args.report:
        result.write_report(args.report)
    broken = result.counterexample.requirements if result.counterexample else ()
    mission = mission_summary(result.problem, broken) if result.problem.requirements else ""
    show(result, args, filter(None, [args.report]), more=mission)
    if result.verdict is Verdict.UNKNOWN:
        if args.json or not sys.stdout.isatty():  # otherwise it is on the screen already
            print(f"mrrc-verify: no answer: {result.reason}", file=sys.stderr)
        return status.NO_ANSWER
    return status.DONE if result else status.VIOLATED
