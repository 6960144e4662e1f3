import argparse

from mrrc_verify import backends
from mrrc_verify.base.display import table
from mrrc_verify.cli import options, status
from mrrc_verify.conformance import CASES, concerns, failures
from mrrc_verify.storage.output import to_json
from mrrc_verify.verification.registry import get_backend


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_json(parser)
    actions = parser.add_subparsers(metavar="ACTION")
    actions.add_parser("install", help="download a checker").add_argument("name", metavar="NAME")
    actions.add_parser("check", help="run the conformance suite").add_argument(
        "checked", metavar="NAME"
    )


def run(args: argparse.Namespace) -> int:
    if "checked" in args:
        (backend := get_backend(args.checked)).version()
        wrong = list(failures(backend))
        asked = sum(concerns(case, backend) for case in CASES)
        right = f"{args.checked} is right on all {asked} cases, and serves sync"
        if asked < len(CASES):
            right += (
                f"\n{len(CASES) - asked} more need signals or parties, which it does not declare"
            )
        print("\n".join(wrong) or right)
        return status.VIOLATED if wrong else status.DONE
    if "name" in args:
        get_backend(args.name).install()
    found = backends()
    if args.json:
        print(to_json([each._asdict() for each in found]), end="")
    else:
        rows = [[name, "ready" if ok else "unavailable", detail] for name, ok, detail in found]
        print("\n".join(table(rows)))
    return status.DONE
