import argparse

from mrrc_verify import synchronize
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
    summary, lasts = str(result), (*result.sync[-1:], *result.signals[-1:])
    cut = not args.output and any(str(last) not in summary for last in lasts)
    what = "signal" if result.signals else "moment"
    show(result, args, filter(None, [args.output]), f"  (-o or --json has every {what})" * cut)
    return status.DONE
