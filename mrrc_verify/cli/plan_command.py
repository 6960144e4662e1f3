import argparse

from mrrc_verify import plan
from mrrc_verify.base.display import table
from mrrc_verify.cli import options, status
from mrrc_verify.cli.printing import show
from mrrc_verify.problem.loading import load_for_planning


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_file(parser)
    options.add_output(parser)
    options.add_json(parser)
    options.add_without(parser)
    options.add_limits(parser)


def run(args: argparse.Namespace) -> int:
    problem = load_for_planning(args.file, encoding=args.encoding)
    result = plan(problem, timeout=options.time_left(args), without=args.without)
    if args.output:
        result.save(args.output)
        show(result, args, [args.output])
        return status.DONE
    found, rows = result.run, [["moment", *result.problem.team, ""]]
    rows += [
        [str(j), *found.at(j), "<- the lap" * (j == found.suffix_start)] for j in found.moments
    ]
    show(result, args, more="\n".join(table(rows)))
    return status.DONE
