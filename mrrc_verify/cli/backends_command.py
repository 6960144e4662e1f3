import argparse

from mrrc_verify import backends
from mrrc_verify.cli import options, status
from mrrc_verify.files.output import to_json
from mrrc_verify.results import table
from mrrc_verify.verification.registry import get_backend


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_json(parser)
    actions = parser.add_subparsers(metavar="ACTION")
    actions.add_parser("install", help="download a checker").add_argument("name", metavar="NAME")


def run(args: argparse.Namespace) -> int:
    if "name" in args:
        get_backend(args.name).install()
    found = backends()
    if args.json:
        print(to_json([each._asdict() for each in found]), end="")
    else:
        rows = [[name, "ready" if ok else "unavailable", detail] for name, ok, detail in found]
        print("\n".join(table(rows)))
    return status.DONE
