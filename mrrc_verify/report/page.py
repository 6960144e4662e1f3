"""Assembles the page. Users' text enters only as JSON, and the player sets it only as text."""

import json
from collections.abc import Sequence
from html import escape
from importlib.resources import files
from typing import Any

from mrrc_verify.execution.strategy import queues
from mrrc_verify.problem import Problem
from mrrc_verify.report.headline import Headline
from mrrc_verify.report.scenes import Canvas
from mrrc_verify.simulation.comparison import Comparison, extent, figures, trials
from mrrc_verify.verification.backend import Execution
from mrrc_verify.verification.explanation.necessity import Need
from mrrc_verify.verification.explanation.story import Counterexample

_TITLES = {"plan": "The plan", "lockstep": "Lockstep", "unsynchronized": "No synchronization"}


def simulation_page(driven: Comparison, needs: Sequence[Need], headline: Headline) -> str:
    problem, canvas = driven.problem, Canvas(driven.problem)
    scenes = []
    for name, trial in trials(driven).items():
        strategies = queues(problem, driven._plans[name])
        scenes.append({"title": _TITLES[name], **canvas.drive(trial, strategies)})
    noise = ", ".join(f"{name} {value:g}" for name, value in vars(driven.disturbances).items())
    comparison = {
        "rows": figures(driven),
        "caption": f"A simulation {extent(driven)}; {noise}.",
    }
    return _page(
        canvas, scenes, headline, moments=[_reason(canvas, n) for n in needs], comparison=comparison
    )


def _reason(canvas: Canvas, need: Need) -> dict[str, Any]:
    reason: dict[str, Any] = {"name": str(need.moment), "type": need.moment.type}
    if not need.known:
        return reason | {"why": "Not worked out; run `verify --report` without this moment."}
    if (found := need.without_it) is None:
        return reason | {"why": "The plan holds without it."}
    scene = _counterexample(canvas, found, canvas.problem.replace(sync=need.rest))
    scene["title"] = f"Without moment {need.moment.at}"
    return reason | {"why": f"Without it, there is a timing in which {found.gist}.", "scene": scene}


def verification_page(problem: Problem, found: Counterexample | None, headline: Headline) -> str:
    canvas = Canvas(problem)
    if found:
        scene = _counterexample(canvas, found, problem) | {"title": "Counterexample"}
    else:
        run = problem.require_run()
        scene = canvas.execution(Execution(run.prefix, run.suffix), problem)
        scene["title"] = "The run in lockstep"
    return _page(canvas, [scene], headline)


def _counterexample(canvas: Canvas, found: Counterexample, problem: Problem) -> dict[str, Any]:
    scene = canvas.execution(found, problem)
    scene |= {"note": found.story.partition("\n\n")[0], "places": found.places}
    return scene if found.step is None else scene | {"breaks": found.step + 0.5}


def _page(canvas: Canvas, scenes: list[dict[str, Any]], headline: Headline, **more: Any) -> str:
    problem = canvas.problem
    data = {
        "formula": problem.formula,
        "robots": problem.team,
        "regions": list(problem.mission.regions),
        "world": canvas.world(),
        "scenes": scenes,
        **headline.facts(problem),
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
