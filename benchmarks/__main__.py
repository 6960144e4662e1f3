"""Prints the tables of docs/performance.md."""

import argparse
import tempfile
from pathlib import Path
from statistics import fmean

import mrrc_verify as mv
from benchmarks import families
from benchmarks.dispatch import dispatch
from benchmarks.planning import errands, paths
from benchmarks.signals import signals, trade
from benchmarks.sites import sites
from benchmarks.timing import floor, ours, print_table, timed

PATROLS = {"3x40": 3, "4x200": 10, "6x1000": 10, "20x2000": 25, "100x10000": 25}
RUNS = {"convoy_4x20": 5, "convoy_8x40": 5, "rendezvous_4x20": 5, "rendezvous_8x40": 5}
RUNS |= {"convoy_40x200": 25, "rendezvous_24x100": 25}
UNREDUCED = "--without", "all", "--memory-limit", 2000


def proof(result):
    return "proven" if result["optimal"] else f"at least {result['lower_bound']:g}"


def instances(args, scratch):
    """Each instance beside the paper's method, and NuSMV and SPIN on the unreduced export."""
    beaten = set()

    def other(method, path, *words):
        """A method that failed on an instance is spared the larger ones of its family."""
        if (key := (method, path.stem.partition("_")[0])) in beaten:
            return "-"
        timing = timed("-m", *words, limit=args.limit)
        if timing.stopped or timing.status:
            beaten.add(key)
        elif method == "textbook":
            return f"{timing} (cost {timing.data['moves']:g})"
        return timing

    def plans():
        for size, target in PATROLS.items():
            path = args.instances / f"patrol_{size}.json"
            own = ours("plan", path, repeats=3)
            answer = f"{own.data['result']['moves']}, {proof(own.data['result'])}"
            paper = other("textbook", path, "benchmarks.textbook", path)
            yield path.stem, answer, target, own, f"{own.megabytes:.0f}", paper

    def syncs():
        paths = {mv.example_paths()["paper_run"]: 2}
        paths |= {args.instances / f"{name}.json": target for name, target in RUNS.items()}
        for path, target in paths.items():
            own = ours("sync", path, "-o", synced := scratch / "synced.json", repeats=3)
            result = own.data["result"]
            paper = other(
                "paper", path, "mrrc_verify", "sync", path, "--method", "paper", *UNREDUCED
            )
            check = ours("verify", synced, repeats=3)
            others = (
                other(b, path, "mrrc_verify", "verify", synced, "--backend", b)
                for b in ("nusmv", "spin")
            )
            answer = f"{result['handshakes']['per_lap']} a lap, {proof(result)}"
            yield (
                path.stem,
                answer,
                target,
                own,
                f"{own.megabytes:.0f}",
                paper,
                f"{check} ({check.data['verdict']})",
                *others,
            )

    print_table(["instance", "moves", "target", "`plan`", "MB", "the paper's planner"], plans())
    head = [
        "instance",
        "handshakes",
        "target",
        "`sync`",
        "MB",
        "Algorithm 1",
        "`verify`",
        "NuSMV",
        "SPIN",
    ]
    print_table(head, syncs())


def hard(args, scratch):
    """For each family, the largest size tried that gets through `plan` and `sync` in a minute."""

    def attempt(problem):
        problem.save(path := scratch / "family.json")
        planned = ours("plan", path, "-o", path, limit=60)
        if planned.status or planned.stopped:
            return "plan"
        synced = ours("sync", path, limit=60 - planned.seconds)
        if synced.status or synced.stopped:
            return "sync"
        run, sync = planned.data["result"], synced.data["result"]
        return (
            f"{run['moves']}, {proof(run)}",
            planned,
            f"{sync['handshakes']['per_lap']}, {proof(sync)}",
            synced,
        )

    def rows():
        for family, sizes in families.SIZES.items():
            best, failure = ["none", *"----"], "not reached"
            for size in sizes:
                if isinstance(outcome := attempt(family(size)), str):
                    failure = f"{size}, in `{outcome}`"
                    break
                best = [size, *outcome]
            yield family.__name__, *best, failure

    print_table(
        ["family", "size", "cost", "`plan`", "handshakes a lap", "`sync`", "gives out at"], rows()
    )


def growth(args, scratch):
    """How the time grows with robots, cells and the run's length."""

    def rows():
        for command, family, sizes in (
            ("plan", families.patrol, [(4, 20), (40, 20), (400, 30), (4, 100), (4, 300)]),
            ("sync", families.convoy, [(8, 40), (24, 96), (60, 120), (8, 400), (8, 4000)]),
        ):
            for robots, size in sizes:
                family(robots, size).save(path := scratch / "grown.json")
                timing = ours(command, path, limit=60)
                extent = f"{size**2:,} cells" if command == "plan" else f"{size:,} moments"
                answer = proof(timing.data["result"]) if timing.data else "-"
                yield f"`{command}`", robots, extent, timing, f"{timing.megabytes:.0f}", answer

    print_table(["command", "robots", "size", "floors", "MB", "optimum"], rows())


def reading(args, scratch):
    """Loading a file of about the largest instance's size, and one ten times as large."""

    def rows():
        for suffix in ("json", "yaml"):
            for side in (65, 205):
                families.patrol(100, side).save(path := scratch / f"large.{suffix}")
                timing = timed(
                    "-c", f"import mrrc_verify; mrrc_verify.load({str(path)!r})", repeats=3
                )
                yield suffix, f"{path.stat().st_size / 1e6:.2f}", timing

    print_table(["format", "MB", "floors"], rows())


def driving(args, scratch):
    """The case study over 3 laps and 100 seeds, in simulated time."""
    problem = mv.deploy(mv.load(mv.example_paths()["paper_map"])).problem
    drives = [mv.simulate(problem, laps=3, seed=seed).to_dict() for seed in range(100)]
    keys = "messages", "stops", "waiting", "lap_time", "missed"
    rows = (
        [name, *(f"{fmean(drive[name][key] for drive in drives):.1f}" for key in keys)]
        for name in ("plan", "lockstep", "unsynchronized")
    )
    print_table(["mean", *keys], rows)
    paths = (mv.example_paths()[name] for name in ("paper_map", "warehouse"))
    print_table(["model", "`deploy`"], ([p.stem, ours("deploy", p, "-o", scratch)] for p in paths))


def main():
    tables = {
        table.__name__: table
        for table in (
            instances,
            errands,
            paths,
            sites,
            hard,
            growth,
            reading,
            driving,
            signals,
            trade,
            dispatch,
        )
    }
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "tables", nargs="*", metavar="TABLE", help=f"of {', '.join(tables)} (default: all)"
    )
    parser.add_argument("--instances", type=Path, default=Path("../shared/bench"), metavar="DIR")
    parser.add_argument("--limit", type=float, default=150, help="seconds for each other method")
    args = parser.parse_args()
    if unknown := set(args.tables) - set(tables):
        parser.error(f"unknown table {min(unknown)!r}")
    print(f"One floor is {floor():.2f} s. Times are in floors.")
    with tempfile.TemporaryDirectory() as scratch:
        for name in args.tables or tables:
            if name in ("instances", "errands", "paths", "trade") and not args.instances.is_dir():
                print(f"\nSkipped: there are no instances in {args.instances}")
                continue
            tables[name](args, Path(scratch))


if __name__ == "__main__":
    main()
