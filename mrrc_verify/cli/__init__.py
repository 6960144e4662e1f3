"""The command line: one module a subcommand, each with `configure(parser)` and `run(args)`."""

import argparse
import sys
from collections.abc import Sequence
from importlib import import_module

from mrrc_verify.cli import status
from mrrc_verify.cli.terminal import reporting
from mrrc_verify.errors import InfeasibleError, MrrcError, ProblemError

_COMMANDS = {
    "deploy": "run every missing stage, and write the plan, the strategies and a report",
    "plan": "find a cheapest run",
    "sync": "find the fewest synchronizations for the run",
    "verify": "check that no timing breaks the sync plan",
    "simulate": "drive a saved plan again, with other disturbances",
    "export": "write the automaton or an abstraction for another tool",
    "import": "make a problem file from another tool's map, graph or paths",
    "models": "list or copy the example problems",
    "schema": "print the JSON Schema of the problem file",
    "backends": "list or install model checkers",
    "fuzz": "search for faults in algorithms and back ends",
}


def _parser(words: Sequence[str]) -> argparse.ArgumentParser:
    from mrrc_verify import __version__

    parser = argparse.ArgumentParser(
        prog="mrrc-verify",
        description="Plan a robot team's LTL mission, and prove that no timing can break it.",
        epilog="Exit status: 0 holds or done; 1 violated, or no run; 2 bad input; 3 no answer.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, purpose in _COMMANDS.items():
        command = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        if name in words[:1]:  # the others' imports would cost start-up time
            module = import_module(f"{__name__}.{name}_command")
            module.configure(command)
            command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    words = sys.argv[1:] if argv is None else list(argv)
    args = _parser(words).parse_args(words)
    try:
        with reporting():
            return int(args.run(args))
    except InfeasibleError as error:
        return _fail(str(error), status.VIOLATED)
    except ProblemError as error:
        return _fail(f"error: {error}", status.BAD_INPUT)
    except MrrcError as error:
        return _fail(f"no answer: {error}", status.NO_ANSWER)
    except KeyboardInterrupt:
        return _fail("interrupted", status.INTERRUPTED)


def _fail(message: str, code: int) -> int:
    print(f"mrrc-verify: {message}", file=sys.stderr)
    return code


def entry() -> None:
    sys.exit(main())
