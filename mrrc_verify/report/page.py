"""Assembles the page. Users' text enters only as JSON, and the player sets it only as text."""

import json
from collections.abc import Sequence
from html import escape
from importlib.resources import files
from typing import Any

from mrrc_verify.base.display import listing
from mrrc_verify.problem import Problem
from mrrc_verify.problem.run import Moment, Plan
from mrrc_verify.problem.specification import plan_of
from mrrc_verify.report.headline import Headline
from mrrc_verify.report.scenes import Canvas
from mrrc_verify.simulation.comparison import Comparison, extent, figures, plans_of, trials
from mrrc_verify.simulation.trial import trace_of
from mrrc_verify.verification.backend import Execution
from mrrc_verify.verification.explanation.necessity import Necessity
from mrrc_verify.verification.explanation.story import Counterexample
from mrrc_verify.verification.unfolding import Deadlock, Unfolding

_TITLES = {"plan": "The plan", "lockstep": "Lockstep", "unsynchronized": "No synchronization"}


def simulation_page(
    driven: Comparison, needs: Sequence[Necessity], headline: Headline, warning: str | None
) -> str:
    canvas, scenes = Canvas(driven.problem), []
    for name, trial in trials(driven).items():
        scene = canvas.drive(trace_of(trial), plans_of(driven)[name], driven.laps)
        scenes.append({"title": _TITLES[name], **scene})
    noise = ", ".join(f"{name} {value:g}" for name, value in vars(driven.disturbances).items())
    comparison = {
        "rows": figures(driven),
        "caption": f"A simulation {extent(driven)}; {noise}.",
    }
    moments = [_reason(canvas, need) for need in needs]
    return _page(canvas, scenes, headline, moments=moments, comparison=comparison, warning=warning)


def _reason(canvas: Canvas, need: Necessity) -> dict[str, Any]:
    entry, found = need.entry, need.without_it
    if isinstance(entry, Moment):
        reason, title = {"name": str(entry), "type": entry.type}, f"Without moment {entry.at}"
    else:
        name = f"{entry.sender} at {entry.sent} → {entry.receiver} at {entry.awaited}"
        reason, title = {"name": name, "type": "signal"}, f"Without the signal {name}"
    if need.prevents:
        apart = [f"{c.robots[1]} behind {c.robots[0]} in {c.cells[0]}" for c in need.prevents]
        return reason | {"why": f"It keeps {listing(apart, 120)}."}
    if not need.known:
        noun = "moment" if isinstance(entry, Moment) else "signal"
        return reason | {"why": f"Not worked out; run `verify --report` without this {noun}."}
    if found is None:
        way_back = "It keeps a sender from getting any number of laps ahead."
        return reason | {"why": way_back if need.is_way_back else "The plan holds without it."}
    scene = _counterexample(canvas, found, need.rest) | {"title": title}
    return reason | {"why": f"Without it, there is a timing in which {found.gist}.", "scene": scene}


def verification_page(problem: Problem, found: Counterexample | None, headline: Headline) -> str:
    canvas, run, plan = Canvas(problem), problem.require_run(), plan_of(problem)
    if found:
        return _page(
            canvas, [_counterexample(canvas, found, plan) | {"title": "Counterexample"}], headline
        )
    title, more = "The run in lockstep", dict[str, Any]()
    try:
        if plan.signals:  # they may forbid lockstep
            run, title = Unfolding(run, problem.team, plan).execution(), "The promptest execution"
    except Deadlock as circle:
        plan, more = Plan(), {"note": f"The plan cannot be carried out: {circle}", "places": []}
    scene = canvas.execution(Execution(run.prefix, run.suffix), plan) | {"title": title, **more}
    return _page(canvas, [scene], headline)


def _counterexample(canvas: Canvas, found: Counterexample, plan: Plan) -> dict[str, Any]:
    scene = canvas.execution(found, plan)
    scene |= {"note": found.story.partition("\n\n")[0], "places": found.places}
    return scene if found.step is None else scene | {"breaks": found.step + 0.5}


def _page(canvas: Canvas, scenes: list[dict[str, Any]], headline: Headline, **more: Any) -> str:
    problem = canvas.problem
    data = {
        "formula": problem.formula,
        "robots": problem.team,
        "radii": canvas.radii(),
        "regions": list(problem.mission.regions),
        "world": canvas.world(),
        "scenes": scenes,
        **headline.facts(problem),
        **more,
    }
    page, style, *scripts = (
        files(__package__).joinpath(name).read_text("utf-8")
        for name in ("page.html", "style.css", "map.js", "player.js")
    )
    player = "".join(scripts)
    text = json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
    return page.replace("/*STYLE*/", style).replace("/*PLAYER*/", player).replace("/*DATA*/", text)


def framed(page: str) -> str:
    """The page in a frame of its own, for a notebook."""
    style = "width:100%;height:760px;border:0"
    return f'<iframe sandbox="allow-scripts" style="{style}" srcdoc="{escape(page)}"></iframe>'
