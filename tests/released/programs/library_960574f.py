"""Uses signals, objectives, weak-only plans, bodies and the imports of 960574f."""

import pickle
from pathlib import Path

import mrrc_verify as mv

INPUTS = Path(__file__).parent / "inputs_960574f"


def raises(error, function, *args, **options):
    try:
        function(*args, **options)
    except error:
        return True
    return False


# Signals that the user wrote.
handover = mv.Problem(
    formula="!bob.bench U ann.shelf",
    regions={"bench": ["bench"], "shelf": ["shelf"]},
    robots=[mv.Robot("ann"), mv.Robot("bob")],
    run=mv.Run([("aisle", "door"), ("shelf", "door")], [("shelf", "bench")]),
)
go = mv.PlannedSignal(sender="ann", sent=2, receiver="bob", awaited=2)
signalled = handover.replace(signals=[go])
assert signalled.to_dict()["version"] == 2 and handover.to_dict()["version"] == 1
assert mv.Problem.from_dict(signalled.to_dict()) == signalled
assert pickle.loads(pickle.dumps(signalled)) == signalled
holds = mv.verify(signalled)
assert holds and holds.warnings == () and holds.constant_atoms == {} and not holds.deadlock
broken = mv.verify(handover)
assert not broken and broken.advice and broken.counterexample.gist
circle = mv.verify(handover.replace(signals=[go, mv.PlannedSignal("bob", 3, "ann", 1)]))
assert circle.verdict is mv.Verdict.VIOLATED and circle.deadlock and circle.to_dict()["deadlock"]
assert handover.run.messages([mv.Moment(1)], signals=[go]) == mv.Traffic(per_lap=0, once=3)
assert len(mv.TeamAutomaton(handover.run, (), handover.team, signals=[go]).states()) == 3
assert mv.export(signalled, "hoa") != mv.export(handover, "hoa")

# Signals that are found.
found = mv.synchronize(handover, signals=True, max_delay=float("inf"))
assert (found.messages, found.optimal, found.sync, found.warnings) == ((0, 1), True, (), ())
assert [(signal.sender, signal.receiver) for signal in found.signals] == [("ann", "bob")]
assert found.problem.signals == found.signals and mv.verify(found.problem)

# Objectives: one robot does both errands in the fewest moves, and two do them sooner.
errands = mv.Problem(
    formula="F a & F b",
    graph=mv.Graph([(str(n), str(n + 1)) for n in range(6)]),
    regions={"a": ["2"], "b": ["3"]},
    robots=[mv.Robot("ann", "0"), mv.Robot("bob", "6")],
)
assert mv.plan(errands, objective="moves").moves == 3
assert mv.plan(errands, objective="paper").moves == 3
assert mv.plan(errands.replace(objective="time")).time == 3
spaced = errands.replace(positions={str(n): (2 * n, 0) for n in range(7)})
shortest = mv.plan(spaced, objective="distance")
assert (shortest.moves, shortest.problem.objective, shortest.warnings) == (6, "distance", ())

# Bodies: on lanes that are 1 m apart, small robots pass each other and large ones take turns.
lanes = mv.Problem(
    formula="F G ann.east & F G bob.west",
    regions={"east": ["a3"], "west": ["b3"]},
    positions={
        "a1": (0, -3),
        "a2": (3, 0),
        "a3": (6, -3),
        "b1": (6, 4),
        "b2": (3, 1),
        "b3": (0, 4),
    },
    robots=[mv.Robot("ann"), mv.Robot("bob")],
    radius=0.3,
    avoid_collisions=True,
    run=mv.Run([("a1", "b1"), ("a2", "b1"), ("a3", "b1"), ("a3", "b2")], [("a3", "b3")]),
)
assert mv.verify(lanes)
wide = lanes.replace(robots=[mv.Robot("ann"), mv.Robot("bob", radius=0.9)])
assert mv.verify(wide).counterexample.places
assert mv.verify(mv.synchronize(wide, signals=True, weak_only=True).problem)

# A fleet's plan, with no strong moment.
crossing = mv.load(mv.example_paths()["crossing"], encoding="utf-8")
planned = mv.plan(crossing, weak_only=True)
assert {moment.type for moment in mv.synchronize(planned.problem, weak_only=True).sync} == {"weak"}
deployment = mv.deploy(
    crossing, signals=True, weak_only=True, max_delay=0.1, objective="time", reduce=True, laps=1
)
assert deployment.verification and deployment.problem.signals and deployment.warnings == ()
assert all(moment.type == "weak" for moment in deployment.problem.sync)
assert deployment.simulation.plan.satisfied
deployment.write("out")
assert mv.load("out/plan.yaml") == deployment.problem
assert tuple(mv.load_strategies("out/strategies.json").values()) == deployment.strategies

# A slip in a name gets a warning.
assert handover.replace(regions={"bench": ["Bench"], "shelf": ["shelf"]}).warnings

# Path finders' solutions.
hall = INPUTS / "hall.map"
run = mv.Run([("x0y1", "x1y0"), ("x1y1", "x1y0"), ("x2y1", "x1y1")], [("x3y1", "x1y2")])
for name, order in (("lacam.txt", None), ("eecbs.txt", "yx"), ("schedule.yaml", "xy")):
    solution = mv.import_files([hall, INPUTS / name], order=order).to_problem()
    assert solution.run == run and solution.avoid_collisions
assert raises(mv.ProblemError, mv.import_files, [hall, INPUTS / "eecbs.txt"], order="xy")
scenario = mv.import_files([hall, INPUTS / "hall.scen"], avoid_collisions=True).to_problem()
assert scenario.avoid_collisions and mv.plan(scenario).moves == 5

# Sites.
building = mv.import_files(INPUTS / "rmf.yaml", level="ground", formula="F ann.pantry", radius=0.3)
assert building.to_problem().radius == 0.3 and mv.plan(building.to_problem()).moves == 7
for vehicle_type, metres in (("tug", 5), ("fork", 7)):
    layout = mv.import_files(
        INPUTS / "lif.json", vehicle_type=vehicle_type, formula="F dock", starts={"ann": "n1"}
    ).to_problem()
    assert mv.plan(layout).moves == metres
    assert layout.map_ids["n1"] == "hall" and layout.positions["n3"] == (4, 3)
    assert ["n1", "n2", "e12"] in layout.to_dict()["edge_ids"] and layout.edge_ids
route = mv.import_files(
    [INPUTS / "floor.yaml", INPUTS / "route.geojson"],
    keepout=INPUTS / "zones.yaml",
    formula="F goal",
    regions={"goal": ["1"]},
    starts={"ann": "0"},
    encoding="utf-8",
).to_problem()
assert max(x for x, _ in route.backdrop.boundary) == 5 and mv.plan(route).moves == 2
