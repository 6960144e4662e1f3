"""The planner beside specialists for routing and for path finding."""

from functools import partial
from importlib.util import find_spec
from random import Random

import mrrc_verify as mv
from benchmarks import families, floors
from benchmarks.peers import moves, sum_of_costs
from benchmarks.timing import ours, print_table, timed
from mrrc_verify.base.deadline import NEVER
from mrrc_verify.base.isolation import isolated

ERRANDS = [  # the kind, robots, goals, the grid's side, and the objective
    ("visits", 4, 12, 32, "moves"),
    ("visits", 6, 30, 32, "moves"),
    ("visits", 10, 80, 32, "moves"),
    ("visits", 20, 300, 64, "moves"),
    ("tour", 5, 30, 32, "moves"),
    ("sequence", 4, 20, 32, "moves"),
    ("visits", 6, 30, 32, "time"),
    ("visits", 10, 80, 32, "time"),
]
FLEETS = {
    "scattered_32": (400, 32),
    "scattered_64": (300, 64, floors.scattered, 0.2),
    "rooms_64": (300, 64, floors.rooms),
    "aisles_161": (300, 161, floors.aisles),
    "maze_32": (100, 32, floors.maze),
}
MOVINGAI = "random-32-32-10"
LACAM_SOLUTIONS = {100: "lacam_100.txt", 400: "lacam_400_13s.txt"}
_OR_TOOLS_SECONDS = 10


def _peer(solver, library, path, seconds, own):
    """What the peer found, if anything, and its time beside ours."""
    if not find_spec(library):
        return None, "not installed"
    timing = timed("-m", "benchmarks.peers", solver, path, seconds, limit=2 * seconds)
    return timing.data, timing.beside(own)


def errands(args, scratch):
    path = scratch / "errands.json"

    def row(kind, robots, goals, side, objective):
        random = Random(0)
        problem = floors.visits(floors.scattered(side, 0.2, random), robots, goals, random)
        problem.replace(formula=_formula(kind, problem.regions), objective=objective).save(path)
        own = ours("plan", path)
        result = own.data["result"]
        bound = result.get("lower_bound", result[objective])
        solver = "cp_sat" if kind == "sequence" else "or_tools"
        cost, time = _peer(solver, "ortools", path, _OR_TOOLS_SECONDS, own)
        return kind, robots, goals, objective, result[objective], bound, own, cost or "-", time

    head = ["mission", "robots", "goals", "objective", "our cost", "lower bound", "our time"]
    print_table([*head, "OR-tools' cost", "its time"], (row(*case) for case in ERRANDS))


def _formula(kind, goals):
    if kind == "sequence":
        return " & ".join(f"F ({goal}" for goal in goals) + ")" * len(goals)
    operator = "G F" if kind == "tour" else "F"
    return " & ".join(f"{operator} {goal}" for goal in goals)


def _measures(tuples):
    tracks = list(zip(*tuples, strict=True))
    return f"{moves(tracks):,}", f"{sum_of_costs(tracks):,}"


def paths(args, scratch):
    """LaCAM3's solutions are read from files. pymapf's LaCAM is run, for a first solution."""
    path, beside_lacam = scratch / "trips.json", []

    def row(name, make):
        isolated(lambda: make().save(path), NEVER)
        own = ours("plan", path)
        result, run, robots = own.data["result"], own.data["run"], len(own.data["robots"])
        measures = _measures(run["prefix"] + run["suffix"])
        if name == MOVINGAI and robots in LACAM_SOLUTIONS:
            beside_lacam.append((robots, measures))
        bound = result.get("lower_bound", result["moves"])
        found, time = _peer("pymapf_lacam", "pymapf", path, args.limit, own)
        theirs = [f"{measure:,}" for measure in found] if found else ["-", "-"]
        return name, robots, f"{bound:,}", *measures, own, own.memory, *theirs, time

    def rows():
        if args.public:
            for robots in (100, 300, 400, 461):
                yield row(MOVINGAI, partial(_scenario, args.public, robots))
        for name, size in FLEETS.items():
            yield row(name, partial(floors.trips, *size))

    def lacam_row(robots, measures):
        files = [args.public / f"{MOVINGAI}.map", args.public / LACAM_SOLUTIONS[robots]]
        return robots, *measures, *_measures(mv.import_files(files).to_problem().run.tuples)

    head = ["map", "robots", "lower bound", "our moves", "our sum of costs", "our time", "memory"]
    print_table([*head, "pymapf's moves", "its sum of costs", "its time"], rows())
    if beside_lacam:
        head = ["robots", "our moves", "our sum of costs", "LaCAM3's moves", "its sum of costs"]
        print_table(head, (lacam_row(*case) for case in beside_lacam))


def _scenario(folder, robots):
    files = [folder / f"{MOVINGAI}.map", folder / f"{MOVINGAI}-random-1.scen"]
    return mv.import_files(files, agents=robots, avoid_collisions=True).to_problem()


def impossible(args, scratch):
    """The time until `plan` has proven that no run exists, or has given up."""
    path = scratch / "impossible.json"

    def row(family, robots):
        family(robots).save(path)
        timing = ours("plan", path)
        return family.__name__, robots, timing.status, f"{timing.seconds:.1f} s"

    print_table(["case", "robots", "status", "time"], (row(*each) for each in families.IMPOSSIBLE))
