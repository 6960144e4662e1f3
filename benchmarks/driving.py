"""The paper's case study in simulation."""

from statistics import fmean

import mrrc_verify as mv
from benchmarks.timing import ours, print_table

_COLUMNS = {"messages": "", "stops": "", "waiting": " s", "lap_time": " s", "missed": ""}


def driving(args, scratch):
    """Means over 100 seeds of 3 laps, in simulated time; and then the time of `deploy` itself."""
    examples = mv.example_paths()
    problem = mv.deploy(mv.load(examples["paper_map"])).problem
    drives = [mv.simulate(problem, laps=3, seed=seed).to_dict() for seed in range(100)]

    def row(name):
        means = {key: fmean(drive[name][key] for drive in drives) for key in _COLUMNS}
        return name, *(f"{means[key]:.1f}{unit}" for key, unit in _COLUMNS.items())

    head = ["mean of", "messages", "stops", "waiting", "lap time", "missed meetings"]
    print_table(head, map(row, ("plan", "lockstep", "unsynchronized")))
    models = "paper_map", "warehouse"
    rows = ([name, ours("deploy", examples[name], "-o", scratch)] for name in models)
    print_table(["model", "`deploy`"], rows)
