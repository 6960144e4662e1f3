import argparse
import sys
from pathlib import Path

from mrrc_verify import Verdict, load, verify
from mrrc_verify.cli import options, status
from mrrc_verify.cli.printing import show


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_file(parser)
    options.add_json(parser)
    parser.add_argument("--report", type=Path, metavar="FILE", help="write a page that plays it")
    options.add_checking(parser)
    parser.epilog = "--backend all asks every back end that is available."


def run(args: argparse.Namespace) -> int:
    result = verify(load(args.file), **options.checking(args))
    if args.report:
        result.write_report(args.report)
    show(result, args, filter(None, [args.report]))
    if result.verdict is Verdict.UNKNOWN:
        if args.json or not sys.stdout.isatty():  # otherwise it is on the screen already
            print(f"mrrc-verify: no answer: {result.reason}", file=sys.stderr)
        return status.NO_ANSWER
    return status.DONE if result else status.VIOLATED
