"""`mrrc-verify fuzz` searches for faults in algorithms and back ends."""

import argparse
import hashlib
import multiprocessing
import os
import threading
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path

from mrrc_verify import NoAnswerError, ProblemError
from mrrc_verify.cli import options, status
from mrrc_verify.cli.terminal import clear_progress

_SECONDS_TO_CONNECT = 10


def configure(parser: argparse.ArgumentParser) -> None:
    count = options.at_least(1)
    parser.add_argument("--examples", type=count, default=1000, metavar="N", help="default: 1000")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="default: 0")
    options.add_backend(parser)
    parser.add_argument("--synchronizer", metavar="MODULE:FUNCTION", help="test your own algorithm")
    parser.add_argument(
        "--property", action="append", default=[], metavar="NAME", help="check only this one"
    )
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--jobs", type=count, default=1, metavar="N", help="processes to use")
    where.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    parser.add_argument(
        "-o", "--output", type=Path, default=Path(), metavar="DIR", help="save a finding here"
    )
    parser.add_argument("--replay", type=Path, metavar="FILE", help="check a saved finding again")


def run(args: argparse.Namespace) -> int:
    try:
        import_module("mrrc_verify.fuzzing")  # needs Hypothesis, which is optional
    except ImportError as error:
        raise NoAnswerError(str(error)) from error
    if args.replay:
        return _replay(args)
    return _campaign(args)


def _replay(args: argparse.Namespace) -> int:
    from mrrc_verify import fuzzing

    if len(args.property) != 1:
        raise ProblemError("--replay needs one --property; the file's first lines name it")
    name = args.property[0]
    finding = fuzzing.replay(
        args.replay, name, backend=args.backend, synchronizer=args.synchronizer
    )
    if finding:
        print(f"{name}: {finding.complaint}")
        return status.VIOLATED
    print(f"{name}: no finding")
    return status.DONE


def _campaign(args: argparse.Namespace) -> int:
    from mrrc_verify import fuzzing

    with _executor(args) as executor:
        campaign = fuzzing.fuzz(
            examples=args.examples,
            seed=args.seed,
            properties=args.property,
            executor=executor,
            backend=args.backend,
            synchronizer=args.synchronizer,
        )
    clear_progress()
    print(campaign)
    for finding in campaign.findings:
        digest = hashlib.sha256(repr(finding.example).encode()).hexdigest()[:8]
        path = args.output / f"finding-{finding.property}-{digest}.yaml"
        print(f"Finding, {finding.property}: {finding.complaint}")
        replay_command = finding.save(path)
        print(f"Saved as {path}. Replay it with:\n  {replay_command}")
    return status.VIOLATED if campaign.findings else status.DONE


@contextmanager
def _executor(args: argparse.Namespace) -> Iterator[Executor | None]:
    """A Dask cluster, a pool of processes, or None to work in this process."""
    if args.scheduler:
        try:
            from distributed import Client

            client = Client(args.scheduler, timeout=_SECONDS_TO_CONNECT)
        except ImportError as error:
            raise NoAnswerError("--scheduler needs mrrc-verify's extra `dask`") from error
        except (OSError, ValueError) as error:
            raise NoAnswerError(
                f"no Dask scheduler answers at {args.scheduler}: {error}"
            ) from error
        with client:
            yield client.get_executor()
    elif args.jobs > 1:
        with ProcessPoolExecutor(args.jobs, initializer=_end_with_parent) as pool:
            yield pool
    else:
        yield None


def _end_with_parent() -> None:
    """A worker whose parent was killed would otherwise wait for work for ever."""

    def watch() -> None:
        parent = multiprocessing.parent_process()
        if parent is not None:
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
