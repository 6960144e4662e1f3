"""Short ways, bodies, and a large ROS map."""

import csv
import math
from itertools import combinations
from statistics import fmean

import shapely

import mrrc_verify as mv
from benchmarks import halls
from benchmarks.timing import ours, print_table

MISSIONS = {
    "goals": "F G r0.c2 & F G r1.c3 & F G r2.c0 & F G r3.c1",
    "patrol": "G F (r0.c0 & r1.c1 & r2.c2 & r3.c3) & G F (r0.c2 & r1.c3 & r2.c0 & r3.c1)",
}


def _driven(problem, scratch, **options):
    mv.deploy(problem, **options).write(scratch)
    tracks = {name: [] for name in problem.team}
    with open(scratch / "trajectories.csv") as file:
        for row in csv.DictReader(file):
            tracks[row["robot"]].append((float(row["x"]), float(row["y"])))
    return list(tracks.values())


def _ratios(problem, tracks):
    for n, (robot, track) in enumerate(zip(problem.robots, tracks, strict=True)):
        yield halls.length(track) / halls.shortest(problem, robot.start[:2], f"goal{n}")


def sites(args, scratch):
    def ways():
        for objective, radius in (("moves", None), ("distance", None), ("distance", 0.3)):
            ratios = []
            for seed in range(20):
                trip = seed % 4, (seed + 2) % 4
                problem = halls.hall(seed, [trip], objective=objective, radius=radius)
                ratios += _ratios(problem, _driven(problem, scratch))
            yield (
                1,
                f"{radius} m" if radius else "-",
                objective,
                f"{fmean(ratios):.2f}",
                f"{max(ratios):.2f}",
                "-",
                "-",
            )
        ratios, gaps, walls = [], [], []
        for seed in range(20):
            problem = halls.swap(seed, objective="distance")
            tracks = _driven(problem, scratch, signals=True, seed=seed)
            ratios += _ratios(problem, tracks)
            gaps += (min(map(math.dist, *pair)) for pair in combinations(tracks, 2))
            walls.append(
                halls.free_space(problem).boundary.distance(shapely.MultiLineString(tracks))
            )
        yield (
            4,
            "0.3 m",
            "distance",
            f"{fmean(ratios):.2f}",
            f"{max(ratios):.2f}",
            f"{min(gaps):.2f} m",
            f"{min(walls):.2f} m",
        )

    print_table(
        ["robots", "radius", "objective", "mean", "worst", "least gap", "from a wall"], ways()
    )

    def deployed():
        corners = list(enumerate(halls.CORNERS))
        regions = {f"c{n}": [x - 0.8, y - 0.8, x + 0.8, y + 0.8] for n, (x, y) in corners}
        given = {"regions": regions, "starts": {f"r{n}": corner for n, corner in corners}}
        image, apart = halls.ros_map(scratch), {"avoid_collisions": True}
        teams = {"points": {}, "points kept apart": apart, "bodies": apart | {"radius": 0.25}}
        for name, formula in MISSIONS.items():
            for robots, more in teams.items():
                draft = mv.import_files(
                    [image], formula=formula, unicycle=halls.UNICYCLE, **given, **more
                )
                draft.save(path := scratch / "site.json")
                flags = ["--signals"] if more else []
                timing = ours("deploy", path, "-o", scratch, *flags)
                moments = sum(map(len, timing.data["run"].values()))
                yield name, robots, len(timing.data["map"]["cells"]), moments, timing

    print_table(["mission", "robots", "cells", "moments", "`deploy`"], deployed())
