"""How time and memory grow with the size of a problem."""

from benchmarks import families
from benchmarks.timing import ours, print_table, proof, timed
from mrrc_verify.base.deadline import NEVER
from mrrc_verify.base.isolation import isolated

_MINUTE = 60


def _save(path, family, *size):
    """In a child, since this process's memory would count towards the command's."""
    isolated(lambda: family(*size).save(path), NEVER)


def hard(args, scratch):
    """Each family through `plan` and then `sync`, within a minute."""
    path = scratch / "family.json"

    def row(family, size):
        _save(path, family, size)
        planned = ours("plan", path, "-o", path, limit=_MINUTE)
        if planned.data is None:
            return family.__name__, size, "-", planned, "-", "-"
        run = planned.data["result"]
        synced = ours("sync", path, limit=_MINUTE - planned.seconds)
        handshakes = "-"
        if synced.data is not None:
            sync = synced.data["result"]
            handshakes = f"{sync['handshakes']['per_lap']}, {proof(sync)}"
        return family.__name__, size, f"{run['moves']:,}, {proof(run)}", planned, handshakes, synced

    head = ["family", "size", "cost", "`plan`", "handshakes a lap", "`sync`"]
    print_table(head, (row(family, size) for family, size in families.SIZES.items()))


def growth(args, scratch):
    """With robots, cells and the run's length."""
    path = scratch / "grown.json"

    def row(command, robots, extent):
        timing = ours(command, path, limit=_MINUTE)
        optimum = proof(timing.data["result"]) if timing.data else "-"
        return f"`{command}`", robots, extent, timing, timing.memory, optimum

    def rows():
        for robots, side in (4, 20), (40, 20), (400, 30), (4, 100), (4, 300):
            _save(path, families.patrol, robots, side)
            yield row("plan", robots, f"{side**2:,} cells")
        for robots, moments in (8, 40), (24, 96), (60, 120), (8, 400), (8, 4000):
            _save(path, families.convoy, robots, moments)
            yield row("sync", robots, f"{moments:,} moments")

    print_table(["command", "robots", "size", "time", "memory", "optimum"], rows())


def long_runs(args, scratch):
    """`verify` of a plan that is violated only near its end."""
    path = scratch / "long.json"

    def row(moments):
        _save(path, families.late_collision, moments)
        timing = ours("verify", path)
        assert timing.status == 1
        return f"{moments:,}", timing, timing.memory

    print_table(["moments", "`verify`", "memory"], map(row, (10_000, 40_000)))


def reading(args, scratch):
    """Loading a graph problem, and one ten times as large."""

    def rows():
        for suffix in ("json", "yaml"):
            for side in (65, 205):
                path = scratch / f"large.{suffix}"
                _save(path, families.patrol, 100, side)
                program = f"import mrrc_verify; mrrc_verify.load({str(path)!r})"
                size = f"{path.stat().st_size / 1e6:.1f} MB"
                yield suffix.upper(), f"{side**2:,}", size, timed("-c", program, repeats=3)

    print_table(["format", "cells", "file", "time"], rows())
