"""Prints the tables of docs/performance.md."""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.checkers import checkers, paper_planner
from benchmarks.dispatch import dispatch
from benchmarks.driving import driving
from benchmarks.planning import errands, impossible, paths
from benchmarks.scaling import growth, hard, long_runs, reading
from benchmarks.signals import signals, trade
from benchmarks.sites import sites
from benchmarks.timing import import_time

TABLES = {
    table.__name__: table
    for table in (
        errands,
        paths,
        impossible,
        sites,
        signals,
        trade,
        dispatch,
        paper_planner,
        checkers,
        hard,
        growth,
        long_runs,
        reading,
        driving,
    )
}


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "tables", nargs="*", metavar="TABLE", help=f"of {', '.join(TABLES)} (default: all)"
    )
    parser.add_argument(
        "--public", type=Path, metavar="DIR", help="MovingAI's maps, and solutions of LaCAM3"
    )
    parser.add_argument("--limit", type=int, default=30, help="seconds for each other method")
    args = parser.parse_args()
    if unknown := set(args.tables) - set(TABLES):
        parser.error(f"unknown table {min(unknown)!r}")
    if args.public and not args.public.is_dir():
        parser.error(f"{args.public} is no folder")
    if len(args.tables) == 1:
        with tempfile.TemporaryDirectory() as scratch:
            TABLES[args.tables[0]](args, Path(scratch))
        return
    print(f"Python loads numpy, scipy and Spot in {import_time():.2f} s.", flush=True)
    options = ["--limit", str(args.limit)]
    if args.public:
        options += ["--public", str(args.public)]
    # A child's peak memory counts its parent's, so each table starts in a fresh process.
    for name in args.tables or TABLES:
        subprocess.run([sys.executable, "-m", "benchmarks", name, *options], check=True)


if __name__ == "__main__":
    main()
