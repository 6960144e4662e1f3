"""`mrrc-verify sync` finds a sync plan for the run."""

import argparse

from mrrc_verify import Synchronization, synchronize
from mrrc_verify.cli import options, status
from mrrc_verify.cli.printing import show


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_file(parser)
    options.add_output(parser)
    options.add_json(parser)
    options.add_method(parser)
    for kind, weight in (("weak", 1), ("strong", 2)):
        parser.add_argument(
            f"--{kind}-weight",
            type=options.positive,
            default=weight,
            metavar="W",
            help=f"the cost of a {kind} moment (default: {weight})",
        )
    options.add_checking(parser)


def run(args: argparse.Namespace) -> int:
    result = synchronize(
        options.problem(args),
        method=args.method,
        subteams=args.subteams,
        weak_only=args.weak_only,
        weak_weight=args.weak_weight,
        strong_weight=args.strong_weight,
        signals=args.signals,
        max_delay=args.max_delay,
        **options.checking(args),
    )
    if args.output:
        result.save(args.output)
        show(result, args, [args.output])
    else:
        show(result, args, more=_hint_if_cut_short(result))
    return status.DONE


def _hint_if_cut_short(result: Synchronization) -> str:
    """Where to find the whole plan, if the summary has no room for its last moment or signal."""
    summary = str(result)
    last_entries = [*result.sync[-1:], *result.signals[-1:]]
    if all(str(entry) in summary for entry in last_entries):
        return ""
    noun = "signal" if result.signals else "moment"
    return f"  (-o or --json has every {noun})"
