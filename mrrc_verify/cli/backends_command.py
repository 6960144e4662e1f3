"""`mrrc-verify backends` lists, installs or tests model checkers."""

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
    install = actions.add_parser("install", help="download a checker")
    install.add_argument("to_install", metavar="NAME")
    check = actions.add_parser("check", help="run the conformance suite")
    check.add_argument("to_check", metavar="NAME")


def run(args: argparse.Namespace) -> int:
    if "to_check" in args:
        return _check_conformance(args.to_check)
    if "to_install" in args:
        get_backend(args.to_install).install()
    _list_backends(as_json=args.json)
    return status.DONE


def _check_conformance(name: str) -> int:
    backend = get_backend(name)
    backend.version()  # raises an error if the checker is missing
    wrong_answers = list(failures(backend))
    if wrong_answers:
        print("\n".join(wrong_answers))
        return status.VIOLATED
    asked = sum(1 for case in CASES if concerns(case, backend))
    print(f"{name} is right on all {asked} cases, and serves sync")
    if asked < len(CASES):
        print(f"{len(CASES) - asked} more need signals or parties, which it does not declare")
    return status.DONE


def _list_backends(as_json: bool) -> None:
    found = backends()
    if as_json:
        print(to_json([backend._asdict() for backend in found]), end="")
        return
    rows = []
    for name, available, detail in found:
        rows.append([name, "ready" if available else "unavailable", detail])
    print("\n".join(table(rows)))
