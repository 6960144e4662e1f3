import csv
from itertools import groupby, pairwise
from statistics import fmean

import numpy as np
import pytest
import shapely

import mrrc_verify as mv
from benchmarks.fleets import fleet
from tests.support import deployed, model

MEETINGS = {"p1", "p4", "p6"}, {"p2", "p5"}


def meetings(problem, trial):
    sights = [
        {name for name, region in problem.mission.regions.items() if region & set(cells)}
        for cells in trial.word
    ]
    return [
        sum(met for met, _ in groupby(meeting <= sight for sight in sights)) for meeting in MEETINGS
    ]


@pytest.mark.slow
def test_the_case_study_over_a_hundred_seeds():
    problem = deployed("paper_map").problem
    forbidden = shapely.Polygon(problem.map.regions["p3"])
    drives = [mv.simulate(problem, laps=3, seed=seed) for seed in range(100)]
    for drive in drives:
        x, y, _, v, omega = np.array(
            [s.state for samples in drive.plan._trace.samples for s in samples]
        ).T
        assert not shapely.contains_xy(forbidden, x, y).any()
        assert max(abs(v).max() / 1, abs(omega).max() / 3) <= 1 + 1e-9
        assert min(meetings(problem, drive.plan)) >= 3
        assert (drive.plan.followed, drive.plan.missed, drive.plan.messages) == (True, 0, 36)
    some = drives[:20]
    assert fmean(d.plan.lap_time for d in some) < fmean(d.lockstep.lap_time for d in some)
    assert sum(min(meetings(problem, d.unsynchronized)) < 3 for d in some) > 10


def rows_by_robot(deployment, folder):
    deployment.write(folder)
    with (folder / "trajectories.csv").open() as file:
        reader = csv.DictReader(file)
        assert reader.fieldnames == ["t", "robot", "x", "y", "theta", "v", "omega", "cell"]
        rows = [
            {k: v if k in ("robot", "cell") else float(v) for k, v in row.items()} for row in reader
        ]
    return [[row for row in rows if row["robot"] == name] for name in deployment.problem.team]


def test_trajectories_follow_the_kinematics_and_sample_every_crossing(tmp_path):
    from scipy.integrate import solve_ivp

    deployment = deployed("paper_map")
    cells = {name: shapely.Polygon(ring) for name, ring in deployment.problem.map.cells.items()}
    tracks = rows_by_robot(deployment, tmp_path)
    assert len({tuple(row["t"] for row in track) for track in tracks}) == 1
    for before, after in (pair for track in tracks for pair in pairwise(track)):
        here = shapely.Point(after["x"], after["y"])
        assert after["t"] > before["t"]
        assert max(cells[row["cell"]].distance(here) for row in (before, after)) < 1e-8
    for before, after in list(pairwise(tracks[1]))[::25]:

        def axle(_, state, row=before):
            """The unicycle's own equations, with v and ω that keep the nose's velocity."""
            u = complex(row["v"], 0.2 * row["omega"]) * np.exp(1j * (row["theta"] - state[2]))
            return u.real * np.cos(state[2]), u.real * np.sin(state[2]), u.imag / 0.2

        start, end = (
            [r["x"] - 0.2 * np.cos(r["theta"]), r["y"] - 0.2 * np.sin(r["theta"]), r["theta"]]
            for r in (before, after)
        )
        driven = solve_ivp(axle, (before["t"], after["t"]), start, rtol=1e-10, atol=1e-10)
        assert driven.y[:, -1] == pytest.approx(end, abs=1e-6)


def test_the_second_example_enters_p4_and_p5_in_one_instant(tmp_path):
    deployment = deployed("two_robots")
    assert [moment.type for moment in deployment.problem.sync] == ["weak", "strong"]
    rows = [row for track in rows_by_robot(deployment, tmp_path) for row in track]
    regions = deployment.problem.mission.regions
    assert (
        len({min(row["t"] for row in rows if row["cell"] in regions[p]) for p in ("p4", "p5")}) == 1
    )


def test_latency_skews_a_strong_moment(cli):
    deployed("two_robots").save("plan.yaml")
    assert cli("simulate", "plan.yaml", "--seed", 4, "--json").json()["plan"]["skew"] == 0
    late = cli("simulate", "plan.yaml", "--latency", 0.2, "--json")
    assert 0.1 <= late.json()["plan"]["skew"] <= 0.3
    assert (late.status, late.json()["plan"]["followed"]) == (1, False)


@pytest.mark.parametrize("name", ["paper_map", "paper_run"])
def test_weak_moments_survive_a_bad_link(name):
    noise = mv.Disturbances(latency=0.5, loss=0.4)
    for seed in range(5):
        trial = mv.simulate(deployed(name).problem, seed=seed, disturbances=noise).plan
        assert (trial.followed, trial.missed, trial.messages > 36) == (True, 0, True)


def test_a_seed_repeats_a_drive():
    problem = deployed("paper_map").problem
    first, again, other = (mv.simulate(problem, seed=seed).plan for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize(("scale", "shift"), [(1000, 0), (1, 5e6), (0.01, 0)])
def test_units_and_origin_do_not_matter(scale, shift):
    problem = model("two_robots")

    def moved(points):
        return [(x * scale + shift, y * scale + shift) for x, y in points]

    problem = problem.replace(
        map=mv.Map(
            moved(problem.map.boundary), {n: moved(r) for n, r in problem.map.regions.items()}
        ),
        robots=[mv.Robot(robot.name, moved([robot.start[:2]])[0]) for robot in problem.robots],
        unicycle=mv.Unicycle(scale, 3, 0.2 * scale),
    )
    assert mv.deploy(problem, alternatives=0).simulation.plan.satisfied


@pytest.mark.parametrize("width", [1e-2, 1e-4])
def test_a_hair_thin_passage(width):
    boundary = [
        (0, 0),
        (2, 0),
        (2, 1),
        (8, 1),
        (8, 0),
        (10, 0),
        (10, 2),
        (8, 2),
        (8, 1 + width),
        (2, 1 + width),
        (2, 2),
        (0, 2),
    ]
    world = mv.Map(boundary, {"a": [(0, 0), (1, 0), (0, 1)], "b": [(9, 2), (10, 1), (10, 2)]})
    problem = mv.Problem(formula="G F a & G F b", map=world, robots=[mv.Robot("r", (1, 1))])
    assert mv.deploy(problem, laps=2).simulation.plan.followed


@pytest.mark.slow
@pytest.mark.parametrize("name", ["paper_map", "fleet"])
def test_signals_are_honoured_under_a_bad_radio(name):
    problem = fleet(15, 9) if name == "fleet" else deployed(name).problem
    found = mv.synchronize(problem, signals=True, weak_only=True)
    quiet = mv.simulate(found.problem, laps=2)
    assert quiet.plan.messages == 2 * found.messages.per_lap + found.messages.once
    assert quiet.unsynchronized.missed and not quiet.lockstep.missed
    for seed in range(3):
        noise = mv.Disturbances(latency=2, loss=0.4)
        trial = mv.simulate(found.problem, laps=2, seed=seed, disturbances=noise).plan
        assert trial.followed and trial.satisfied and not trial.missed
        assert trial.messages > quiet.plan.messages


def test_a_drive_ends_when_the_last_robot_rests_although_others_pause():
    run = mv.Run([[f"a{robot}" for robot in range(60)]], [[f"b{robot}" for robot in range(60)]])
    trial = mv.simulate(mv.Problem(formula="true", run=run)).plan
    assert trial.duration < trial._trace.times[-2] + 10 and trial.duration < 30
