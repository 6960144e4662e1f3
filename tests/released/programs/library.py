"""Calls each public function with each of its arguments, and reads the results. For 4f8c1c1."""

import dataclasses
import pickle
from pathlib import Path

import networkx as nx

import mrrc_verify as mv
from mrrc_verify import conformance, formula, fuzzing, pictures

problem = mv.Problem(
    formula="G F (a & b) & G F !a & G F !b",
    graph=nx.path_graph(6),
    regions={"a": [0], "b": [5]},
    robots=[mv.Robot("left", start=1), mv.Robot("right", 4, None, (), ())],
)
assert problem.graph == mv.Graph.from_networkx(nx.path_graph(6), weight="weight")
assert mv.Problem.from_dict(problem.to_dict()) == problem == pickle.loads(pickle.dumps(problem))
assert (problem.team, problem.has_world) == (("left", "right"), True)
assert problem.abstractions[0].successors["1"] == {"0": 1, "2": 1}

planned = mv.plan(problem, timeout=60, without=["symmetry"])
assert (planned.moves, planned.optimal, planned.lower_bound) == (4, True, 4)
assert isinstance(planned.problem, mv.Problem) and planned.problem.require_run() == planned.run
planned.save("run.json")
assert mv.load(Path("run.json")) == planned.problem

checking = {"backend": "reference", "acceptance": "fair", "timeout": 60, "reduce": True}
broken = mv.verify(planned.problem, without=["cache"], **checking)
assert not broken and broken.verdict is mv.Verdict.VIOLATED and broken.verdict == "violated"
found = broken.counterexample
assert isinstance(found, mv.Execution) and found.prefix + found.cycle and found.story
assert (str(found.broken), found.step, found.remedy.type) == ("G F (a & b)", None, "weak")
assert broken.to_dict().keys() >= {"verdict", "backend", "counterexample"}
broken.write_report("broken.html")
assert "<iframe" in broken._repr_html_() and Path("broken.html").stat().st_size

synced = mv.synchronize(
    planned.problem,
    method="minimum",
    subteams=True,
    weak_only=True,
    weak_weight=1,
    strong_weight=3,
    without=(),
    **checking,
)
assert (synced.handshakes, synced.messages.per_lap) == (mv.Traffic(1, 0), 2)
assert (synced.optimal, synced.backend, synced.messages_saved) == (True, "reference", (0, 0))
assert synced.to_dict()["result"]["handshakes"] == {"per_lap": 1, "once": 0}
holds = mv.verify(synced.problem)
assert holds and dataclasses.replace(holds, backend="mine").backend == "mine"
assert mv.Verification(synced.problem, mv.Verdict.UNKNOWN, "mine", None, "why").reason == "why"
assert mv.export(synced.problem, "hoa", acceptance="paper").startswith("HOA: v1")
assert mv.export(problem, "smv", team=True) != mv.export(problem, "smv", robot="left")

noise = mv.Disturbances(slowdown=0.5, pauses=0.1, latency=0.1, loss=0.1)
deployment = mv.deploy(
    mv.load(mv.example_paths()["paper_map"]),
    method="minimum",
    subteams=False,
    weak_only=False,
    alternatives=0,
    backend="spot",
    timeout=300,
    laps=1,
    seed=3,
    disturbances=noise,
)
assert deployment.verification and deployment.planning.moves == 18
assert deployment.synchronization.handshakes == (2, 0)
names = {path.name for path in deployment.write("out")}
assert names == {"plan.yaml", "strategies.json", "trajectories.csv", "report.html"}
assert tuple(mv.load_strategies("out/strategies.json").values()) == deployment.strategies
drive = mv.simulate(deployment.problem, laps=1, seed=3, disturbances=noise, backend="spot")
assert isinstance(drive.plan, mv.Trial) and drive.plan == deployment.simulation.plan
assert drive.plan.satisfied and drive.lockstep.messages > drive.unsynchronized.messages == 0
assert drive.to_dict().keys() >= {"laps", "seed", "plan", "lockstep", "unsynchronized"}
assert len(drive.write("again")) == 2 and "<iframe" in drive._repr_html_()
cell, other = deployment.strategies[0].steps()[0]
assert deployment.strategies[0].cells[cell].exits[other].feedback(0, 0)
pictures.partition(deployment.problem).savefig("cells.svg")
assert pictures.trajectories(drive).axes and pictures.vector_field(drive.problem, cell, other).axes
assert cell in deployment.problem.map.partition.cells

Path("grid.map").write_text("type octile\nheight 2\nwidth 2\nmap\n..\n..\n")
draft = mv.import_files(["grid.map"], regions={"a": ["x1y1"]}, starts={"r": "x0y0"}, diagonal=True)
assert isinstance(draft, mv.Draft) and draft.missing == ["formula"] and "TODO" in draft.to_yaml()
draft.save("draft.json")
filled = mv.import_files("grid.map", formula="F a", regions={"a": ["x1y1"]}, starts={"r": "x0y0"})
assert mv.plan(filled.to_problem()).moves == 2

tree = formula.parse("G (r.a -> count(b) >= 2)", ["a", "b"], ["r"])
assert formula.propositions(tree) == [formula.Atom("a", "r"), formula.Count("b", ">=", 2)]
assert formula.to_text(tree) == str(tree) == "G (r.a -> count(b) >= 2)"
assert formula.render(tree, formula.Dialect({"G": "[] {0}"}), lambda _: "p") == "([] (p -> p))"
assert fuzzing.interleave(synced.problem) is None
assert fuzzing.interleave(planned.problem).kind == "violation"
assert fuzzing.fuzz(examples=4, seed=1, properties=["verdict"], executor=None).findings == []
conformance.CASES[0].check("reference")
assert {status.name for status in mv.backends()} >= {"spot", "nusmv", "spin", "reference"}
assert "formula" in mv.json_schema()["properties"]

for error, call in (
    (mv.FormulaError, lambda: problem.replace(formula="X a")),
    (mv.ProblemError, lambda: mv.load("absent.yaml")),
    (mv.InfeasibleError, lambda: mv.plan(problem.replace(formula="G a"))),
):
    try:
        call()
    except mv.MrrcError as caught:
        assert type(caught) is error
    else:
        raise AssertionError(error)
