"""The command line: one module a subcommand, each with `configure(parser)` and `run(args)`."""

import argparse
import io
import os
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module

from mrrc_verify import __version__
from mrrc_verify.base.errors import InfeasibleError, MrrcError, NoAnswerError, ProblemError
from mrrc_verify.cli import status
from mrrc_verify.cli.limits import within_limits
from mrrc_verify.cli.terminal import StrictWarning, reporting
from mrrc_verify.storage.document import Document

_COMMANDS = {
    "deploy": "run every missing stage, and write the plan, the strategies and a report",
    "plan": "find a cheapest run",
    "sync": "find the fewest synchronizations for the run",
    "verify": "check that no timing breaks the sync plan",
    "explain": "read the mission back in plain words",
    "dispatch": "drive VDA 5050 vehicles through a plan, over MQTT",
    "simulate": "drive a saved plan again, with other disturbances",
    "draw": "draw a map or a graph, even a draft; a controller; or the trajectories",
    "export": "write the automaton or an abstraction for another tool",
    "import": "make a problem file from another tool's map, graph or paths",
    "models": "list or copy the example problems",
    "schema": "print the JSON Schema of the problem file",
    "backends": "list or install model checkers",
    "fuzz": "search for faults in algorithms and back ends",
}


def _parser(words: Sequence[str]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="mrrc-verify",
        description="Plan a robot team's LTL mission, and prove that no timing can break it.",
        epilog="Exit status: 0 holds or done; 1 violated, or no run; 2 bad input; 3 no answer.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    # `main` reads these, whether or not the subcommand has them.
    parser.set_defaults(strict=False, timeout=None, memory_limit=None, on_no_answer=None)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, purpose in _COMMANDS.items():
        command = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        if words and words[0] == name:  # the others' imports would cost start-up time
            module = import_module(f"{__name__}.{name}_command")
            module.configure(command)
            command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    words = sys.argv[1:] if argv is None else list(argv)
    try:
        args = _parser(words).parse_args(words)
        args.started = time.monotonic()
        return _run_within_limits(args)
    except InfeasibleError as error:
        return _fail(str(error), status.VIOLATED)
    except ProblemError as error:
        return _fail(f"error: {error}", status.BAD_INPUT)
    except MrrcError as error:
        return _fail(f"no answer: {error}", status.NO_ANSWER)
    except MemoryError:
        return _fail("no answer: the memory ran out; allow more", status.NO_ANSWER)
    except KeyboardInterrupt:
        return _fail("interrupted", status.INTERRUPTED)
    except BrokenPipeError:
        # Otherwise Python would flush into the closed pipe as it exits, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return status.BROKEN_PIPE
    except Exception as error:  # Python's own status for this, 1, would mean "violated"
        if os.environ.get("MRRC_DEBUG"):
            raise
        cause = f"{type(error).__name__}: {error}"
        return _fail(f"no answer: {cause}; MRRC_DEBUG=1 shows where", status.NO_ANSWER)


def _run_within_limits(args: argparse.Namespace) -> int:
    with reporting(args.strict):
        try:
            return within_limits(lambda: _run(args), args.timeout, args.memory_limit)
        except NoAnswerError:
            if args.on_no_answer:
                args.on_no_answer(args)
            raise


def _run(args: argparse.Namespace) -> int:
    try:
        code = int(args.run(args))
    except StrictWarning as warning:
        raise ProblemError("--strict allows no warning, so nothing was done") from warning
    except ProblemError as error:
        lacks_line = error.path and not error.source
        if lacks_line and "file" in args and args.file.is_file():
            # Raised again in here, the error gains the line of the file at which its key stands.
            with Document(args.file, encoding=args.encoding).located():
                raise
        raise
    sys.stdout.flush()
    return code


def _fail(message: str, code: int) -> int:
    with suppress(OSError):
        print(f"mrrc-verify: {message}", file=sys.stderr)
    return code


def entry() -> None:
    """The program `mrrc-verify`."""
    # The arrays here are small; BLAS threads would only cost start-up time and memory.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    sys.exit(main())
