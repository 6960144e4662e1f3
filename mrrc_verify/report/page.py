"""Assembles the page. Users' text enters only as JSON, and the player sets it only as text."""

import json
from collections.abc import Iterator
from dataclasses import replace
from html import escape
from importlib.resources import files
from typing import TYPE_CHECKING, Any

from mrrc_verify.deadline import Deadline
from mrrc_verify.deployment.strategy import queues
from mrrc_verify.errors import NoAnswerError
from mrrc_verify.problem import Problem
from mrrc_verify.report.scenes import Canvas
from mrrc_verify.results import plural
from mrrc_verify.run import lockstep
from mrrc_verify.verification.backend import Execution
from mrrc_verify.verification.checker import Checker
from mrrc_verify.verification.story import Counterexample, explain

if TYPE_CHECKING:
    from mrrc_verify.simulation.simulate import Simulation
    from mrrc_verify.verification.verify import Verification

_SECONDS_FOR_REASONS = 20


def simulation_page(simulation: "Simulation") -> str:
    problem, canvas = simulation.problem, Canvas(simulation.problem)
    drives = {
        "plan": ("The plan", problem.sync),
        "lockstep": ("Lockstep", lockstep(problem.require_run())),
        "unsynchronized": ("No synchronization", ()),
    }
    scenes = []
    for name, trial in simulation._trials.items():
        title, sync = drives[name]
        scenes.append({"title": title, **canvas.drive(trial, queues(problem.replace(sync=sync)))})
    noise = ", ".join(f"{name} {value:g}" for name, value in vars(simulation.disturbances).items())
    comparison = {
        "rows": simulation._rows(),
        "caption": f"{plural(simulation.laps, 'lap')}, seed {simulation.seed}; {noise}.",
    }
    return _page(canvas, scenes, moments=simulation._reasons, comparison=comparison)


def reasons(simulation: "Simulation", deadline: Deadline) -> list[dict[str, Any]]:
    """For each moment, the execution that breaks the mission without it."""
    return list(_reasons(simulation, deadline.at_most(_SECONDS_FOR_REASONS)))


def _reasons(simulation: "Simulation", deadline: Deadline) -> Iterator[dict[str, Any]]:
    problem, canvas = simulation.problem, Canvas(simulation.problem)
    checker = Checker(problem, simulation._backend, deadline=deadline)
    for moment in problem.sync or ():
        rest = tuple(other for other in problem.sync or () if other != moment)
        reason: dict[str, Any] = {"name": str(moment), "type": moment.type}
        try:
            execution = checker.counterexample(rest)
        except NoAnswerError:
            yield reason | {"why": "Not worked out; run `verify --report` without this moment."}
            continue
        if execution is None:
            yield reason | {"why": "The plan holds without it."}
            continue
        found = explain(replace(checker.query, sync=rest), execution)
        scene = _counterexample(canvas, found, problem.replace(sync=rest))
        scene["title"] = f"Without moment {moment.at}"
        yield reason | {"why": f"Without it, this can break: {found.broken}", "scene": scene}


def verification_page(verification: "Verification") -> str:
    problem, canvas = verification.problem, Canvas(verification.problem)
    if found := verification.counterexample:
        scene = _counterexample(canvas, found, problem) | {"title": "Counterexample"}
    else:
        run = problem.require_run()
        scene = canvas.execution(Execution(run.prefix, run.suffix), problem)
        scene["title"] = "The run in lockstep"
    headline = str(verification).partition("\n")[0]
    return _page(canvas, [scene], verdict=[str(verification.verdict), headline])


def _counterexample(canvas: Canvas, found: Counterexample, problem: Problem) -> dict[str, Any]:
    scene = canvas.execution(found, problem) | {"note": found.story.partition("\n\n")[0]}
    return scene if found.step is None else scene | {"breaks": found.step + 0.5}


def _page(canvas: Canvas, scenes: list[dict[str, Any]], **more: Any) -> str:
    problem = canvas.problem
    data = {
        "formula": problem.formula,
        "robots": problem.team,
        "regions": list(problem.mission.regions),
        "world": canvas.world(),
        "scenes": scenes,
        **more,
    }
    page, style, player = (
        files(__package__).joinpath(name).read_text("utf-8")
        for name in ("page.html", "style.css", "player.js")
    )
    text = json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
    return page.replace("/*STYLE*/", style).replace("/*PLAYER*/", player).replace("/*DATA*/", text)


def framed(page: str) -> str:
    """The page in a frame of its own, for a notebook."""
    style = "width:100%;height:760px;border:0"
    return f'<iframe sandbox="allow-scripts" style="{style}" srcdoc="{escape(page)}"></iframe>'
