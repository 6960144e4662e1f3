import argparse
import hashlib
import multiprocessing
import os
import threading
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from pathlib import Path

from mrrc_verify import NoAnswerError, ProblemError
from mrrc_verify.cli import options, status
from mrrc_verify.cli.terminal import clear_progress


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
        from mrrc_verify import fuzzing  # needs Hypothesis
    except ImportError as error:
        raise NoAnswerError(str(error)) from error
    subject = {"backend": args.backend, "synchronizer": args.synchronizer}
    if args.replay:
        if len(args.property) != 1:
            raise ProblemError("--replay needs one --property; the file's first lines name it")
        found = fuzzing.replay(args.replay, *args.property, **subject)
        print(f"{args.property[0]}: {found.complaint if found else 'no finding'}")
        return status.VIOLATED if found else status.DONE
    with _executor(args) as executor:
        campaign = fuzzing.fuzz(
            examples=args.examples,
            seed=args.seed,
            properties=args.property,
            executor=executor,
            **subject,
        )
    clear_progress()
    print(campaign)
    for finding in campaign.findings:
        digest = hashlib.sha256(repr(finding.example).encode()).hexdigest()[:8]
        path = args.output / f"finding-{finding.property}-{digest}.yaml"
        print(f"Finding, {finding.property}: {finding.complaint}")
        print(f"Saved as {path}. Replay it with:\n  {finding.save(path)}")
    return status.VIOLATED if campaign.findings else status.DONE


@contextmanager
def _executor(args: argparse.Namespace) -> Iterator[Executor | None]:
    if args.scheduler:
        try:
            from distributed import Client

            client = Client(args.scheduler, timeout=10)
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
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
