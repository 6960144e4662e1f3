"""Signals beside the dependency graph."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

import mrrc_verify as mv
from benchmarks.fleets import arrival, fleet
from benchmarks.floors import scattered, shelves
from benchmarks.timing import ours, print_table
from mrrc_verify.base.deadline import NEVER
from mrrc_verify.base.isolation import isolated

PUBLIC = {
    "lacam_30": "random-32-32-10",
    "smart_paths_xy": "random-32-32-20",
    "lacam_100": "random-32-32-10",
    "lacam_400": "random-32-32-10",
}
GENERATED = {
    "scattered_32": (60, 32, scattered, 0.2),
    "shelves_42": (150, 42, shelves),
    "scattered_64": (300, 64, scattered, 0.2),
    "jammed_32": (400, 32),
    "open_64": (1000, 64),
    "shelves_122": (1000, 122, shelves),
}
PLOTTED = "scattered_32", "shelves_42", "scattered_64"
DELAYS = 0, 0.005, 0.01, 0.025, 0.05, 0.1, 0.2, 0.4


def fleets(args):
    """What makes each fleet's problem, by name."""

    def read(name):
        files = [args.public / f"{PUBLIC[name]}.map", args.public / f"{name}.txt"]
        return mv.import_files(files).to_problem()

    makers = {name: partial(fleet, *size) for name, size in GENERATED.items()}
    if args.public:
        return {name: partial(read, name) for name in PUBLIC} | makers
    return makers


def signals(args, scratch):
    """Each fleet's messages, delay and time; then `verify` of a large plan, and the warehouse."""

    def row(name, problem, timing):
        result, found = timing.data["result"], mv.Problem.from_dict(timing.data)
        own, graph = result["messages"]["once"], result["dependency_graph"]["messages"]["once"]
        in_rings = (own - len(found.signals)) / graph
        # Under other samples than the search saw, and by another program.
        baseline = arrival(mv.synchronize(problem, signals=True, max_delay=0).problem)
        delay = arrival(found) / baseline - 1
        counts = f"{len(problem.team):,}", f"{graph:,}", f"{in_rings:.0%}", f"{own:,}"
        return name, *counts, f"{own / graph:.0%}", f"{delay:.1%}", str(timing), timing.memory

    def measured(name, make):
        """The rest is done in children, whose memory is then not counted as the command's."""
        path = scratch / "fleet.json"
        isolated(lambda: make().save(path), NEVER)
        timing = ours("sync", path, "--signals")
        return isolated(lambda: row(name, mv.load(path), timing), NEVER)

    head = ["fleet", "robots", "the graph's messages", "in rings", "our messages", "share"]
    rows = (measured(name, make) for name, make in fleets(args).items())
    print_table([*head, "delay", "time", "memory"], rows)

    def others():
        whole = mv.synchronize(fleet(500, 122, shelves), signals=True, max_delay=0).problem
        half = len(whole.signals) // 2
        # Signals that others imply make up the number.
        early = [replace(s, sent=s.sent - 1) for s in whole.signals[: 37_000 - len(whole.signals)]]
        whole = whole.replace(signals=(*whole.signals, *early))
        gap = whole.replace(signals=whole.signals[:half] + whole.signals[half + 1 :])
        for problem in (whole, gap):
            problem.save(path := scratch / "plan.yaml")
            timing = ours("verify", path)
            work = f"`verify` 500 robots with {len(problem.signals):,} signals"
            yield work, timing.data["verdict"], timing
        mv.plan(mv.load(mv.example_paths()["warehouse"])).save(path)
        for flags in ((), ("--signals", "--max-delay", "inf")):
            timing = ours("sync", path, *flags)
            messages = f"{timing.data['result']['messages']['per_lap']} messages a lap"
            yield f"`{' '.join(['sync', *flags])}` on `warehouse`", messages, timing

    print_table(["work", "result", "time"], others())


def trade(args, scratch):
    """Draws the messages against the delay."""
    from matplotlib.figure import Figure
    from matplotlib.ticker import PercentFormatter

    figure = Figure((7, 4), layout="constrained")
    axes, makers = figure.subplots(), fleets(args)
    for name in PLOTTED:
        problem = makers[name]()
        plans = [mv.synchronize(problem, signals=True, max_delay=delay) for delay in DELAYS]
        times, messages = np.array([(arrival(p.problem), p.messages.once) for p in plans]).T
        label = f"{len(problem.team)} robots ({name})"
        axes.plot(times / times[0] - 1, messages / messages[0], marker="o", label=label)
    axes.set(xlabel="delay", ylabel="messages, of the dependency graph's", ylim=(0, 1.02))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(PercentFormatter(1, 0))
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path := Path(__file__).parent.parent / "docs/images/trade.png", dpi=110)
    print(f"\nWrote {path.name}")
