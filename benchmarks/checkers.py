"""Our planner and our search for moments, beside the paper's methods and unreduced checkers."""

import mrrc_verify as mv
from benchmarks import families
from benchmarks.timing import ours, print_table, proof, timed

PATROLS = (3, 6), (4, 14), (6, 32), (20, 45), (100, 100)  # robots, and the grid's side
RUNS = {
    families.pairs: [(4, 20), (8, 40), (40, 200)],  # robots and moments
    families.rendezvous: [(4, 20), (8, 40), (24, 100)],
}
UNREDUCED = "--without", "all", "--memory-limit", 2000


class Peer:
    """Another method. Once it has failed, it is spared the larger instances."""

    def __init__(self, limit):
        self._limit = limit
        self._failed = False

    def beside(self, own, *words):
        if self._failed:
            return "-"
        timing = timed("-m", *words, limit=self._limit)
        self._failed = not timing.answered
        return timing.beside(own)


def paper_planner(args, scratch):
    path, paper = scratch / "patrol.json", Peer(args.limit)

    def row(robots, side):
        families.patrol(robots, side).save(path)
        own = ours("plan", path, repeats=3)
        result = own.data["result"]
        moves = f"{result['moves']}, {proof(result)}"
        theirs = paper.beside(own, "benchmarks.textbook", path)
        return robots, f"{side**2:,}", moves, own, own.memory, theirs

    head = ["robots", "cells", "moves", "`plan`", "memory", "the paper's planner"]
    print_table(head, (row(*size) for size in PATROLS))


def checkers(args, scratch):
    path, synced = scratch / "run.json", scratch / "synced.json"

    def rows_of(name, problems):
        paper, nusmv, spin = (Peer(args.limit) for _ in range(3))
        for problem in problems:
            problem.save(path)
            found = ours("sync", path, "-o", synced, repeats=3)
            checked = ours("verify", synced, repeats=3)
            assert checked.data["verdict"] == "holds"
            result = found.data["result"]
            yield (
                name,
                len(problem.team),
                len(problem.run.tuples),
                f"{result['handshakes']['per_lap']}, {proof(result)}",
                found,
                paper.beside(found, "mrrc_verify", "sync", path, "--method", "paper", *UNREDUCED),
                checked,
                nusmv.beside(checked, "mrrc_verify", "verify", synced, "--backend", "nusmv"),
                spin.beside(checked, "mrrc_verify", "verify", synced, "--backend", "spin"),
            )

    def rows():
        yield from rows_of("paper_run", [mv.load(mv.example_paths()["paper_run"])])
        for family, sizes in RUNS.items():
            yield from rows_of(family.__name__, (family(*size) for size in sizes))

    head = ["run", "robots", "moments", "handshakes a lap", "`sync`", "Algorithm 1"]
    print_table([*head, "`verify`", "NuSMV", "SPIN"], rows())
