"""Assembles the page. Users' text enters only as JSON, and the player sets it only as text."""

import json
from collections.abc import Sequence
from html import escape
from importlib.resources import files
from typing import Any

from mrrc_verify.base.colours import REGION_OPACITY, region_colour, robot_colour
from mrrc_verify.base.display import listing
from mrrc_verify.problem import Problem
from mrrc_verify.problem.run import Moment, Plan
from mrrc_verify.problem.specification import plan_of
from mrrc_verify.report.canvas import Canvas
from mrrc_verify.report.drive_table import drive_caption, drive_table
from mrrc_verify.report.headline import Headline, headline_data
from mrrc_verify.report.scenes import Scene, drive_scene, execution_scene
from mrrc_verify.report.wording import moment_in_words, signal_in_words
from mrrc_verify.simulation.comparison import Comparison, plans_of, trials
from mrrc_verify.simulation.disturbances import Disturbances
from mrrc_verify.simulation.trial import trace_of
from mrrc_verify.verification.backend import Execution
from mrrc_verify.verification.explanation.necessity import Necessity
from mrrc_verify.verification.explanation.story import Counterexample
from mrrc_verify.verification.unfolding import Deadlock, Unfolding

_TITLES = {"plan": "The plan", "lockstep": "Lockstep", "unsynchronized": "No synchronization"}
_SCRIPTS = ("common.js", "floor.js", "robots.js", "timeline.js", "player.js", "panels.js")
_LONGEST_REASON = 120  # characters; three lines of the side panel


def simulation_page(
    comparison: Comparison,
    necessities: Sequence[Necessity],
    headline: Headline,
    warning: str | None,
) -> str:
    """A page that plays the drives, and says why each moment and signal is needed."""
    canvas = Canvas(comparison.problem)
    scenes = []
    for name, trial in trials(comparison).items():
        plan = plans_of(comparison)[name]
        scene = drive_scene(canvas, trace_of(trial), plan, comparison.laps)
        scenes.append({"title": _TITLES[name], **scene})
    caption = f"{drive_caption(comparison)}. {_disturbances_in_words(comparison.disturbances)}"
    data = _page_data(canvas, scenes, headline)
    data["moments"] = [_wait_data(canvas, necessity) for necessity in necessities]
    data["comparison"] = {"rows": drive_table(comparison), "caption": caption}
    data["warning"] = warning
    return _html(data)


def verification_page(
    problem: Problem, counterexample: Counterexample | None, headline: Headline
) -> str:
    """A page that plays the counterexample, or else one execution of the plan."""
    canvas = Canvas(problem)
    if counterexample:
        scene = _counterexample_scene(canvas, counterexample, plan_of(problem), "Counterexample")
    else:
        scene = _plan_scene(canvas)
    return _html(_page_data(canvas, [scene], headline))


def framed(page: str) -> str:
    """The page in a frame of its own, for a notebook."""
    style = "width:100%;height:760px;border:0"
    return f'<iframe sandbox="allow-scripts" style="{style}" srcdoc="{escape(page)}"></iframe>'


def _disturbances_in_words(disturbances: Disturbances) -> str:
    robots = (
        f"Robots lose up to {_percent(disturbances.slowdown)} of their speed, "
        f"and pause for {_percent(disturbances.pauses)} of the time."
    )
    if not disturbances.delays_signals:
        return f"{robots} Messages arrive at once."
    return (
        f"{robots} Messages take {disturbances.latency:g} s on average, "
        f"and {_percent(disturbances.loss)} are lost."
    )


def _percent(share: float) -> str:
    return f"{100 * share:g}%"


def _wait_data(canvas: Canvas, necessity: Necessity) -> dict[str, Any]:
    """A moment or a signal, why it is needed, and if possible what happens without it."""
    entry = necessity.entry
    data: dict[str, Any] = {"why": _why_needed(necessity)}
    if isinstance(entry, Moment):
        data |= {"name": str(entry), "type": entry.type, "meaning": moment_in_words(entry)}
        title = f"Without moment {entry.at}"
    else:
        name = f"{entry.sender} at {entry.sent} → {entry.receiver} at {entry.awaited}"
        data |= {"name": name, "type": "signal", "meaning": signal_in_words(canvas.problem, entry)}
        title = f"Without the signal {name}"
    if necessity.without_it is not None:
        data["scene"] = _counterexample_scene(canvas, necessity.without_it, necessity.rest, title)
    return data


def _why_needed(necessity: Necessity) -> str:
    if necessity.prevents:
        orders = [
            f"{collision.robots[1]} behind {collision.robots[0]} in {collision.cells[0]}"
            for collision in necessity.prevents
        ]
        return f"It keeps {listing(orders, _LONGEST_REASON)}."
    if not necessity.known:
        noun = "moment" if isinstance(necessity.entry, Moment) else "signal"
        return f"Not worked out; run `verify --report` without this {noun}."
    if necessity.without_it is not None:
        return f"Without it, there is a timing in which {necessity.without_it.gist}."
    if necessity.is_way_back:
        return "It keeps a sender from getting any number of laps ahead."
    return "The plan holds without it."


def _plan_scene(canvas: Canvas) -> Scene:
    """The run in lockstep, or with signals, which may forbid that, the promptest execution."""
    problem = canvas.problem
    run = problem.require_run()
    plan = plan_of(problem)
    captions: dict[str, Any] = {"title": "The run in lockstep"}
    if plan.signals:
        try:
            run = Unfolding(run, problem.team, plan).execution()
            captions["title"] = "The promptest execution"
        except Deadlock as deadlock:
            plan = Plan()
            captions |= {"note": f"The plan cannot be carried out: {deadlock}", "places": []}
    return execution_scene(canvas, Execution(run.prefix, run.suffix), plan) | captions


def _counterexample_scene(
    canvas: Canvas, counterexample: Counterexample, plan: Plan, title: str
) -> Scene:
    scene = execution_scene(canvas, counterexample, plan)
    story_without_table = counterexample.story.partition("\n\n")[0]
    scene |= {"title": title, "note": story_without_table, "places": counterexample.places}
    if counterexample.step is not None:
        scene["breaks"] = counterexample.step + 0.5  # the middle of the step, when all stand still
    return scene


def _page_data(canvas: Canvas, scenes: list[Scene], headline: Headline) -> dict[str, Any]:
    problem = canvas.problem
    regions = list(problem.mission.regions)
    return {
        "formula": problem.formula,
        "robots": problem.team,
        "robotColours": [robot_colour(robot) for robot in range(len(problem.team))],
        "radii": canvas.radii(),
        "regions": regions,
        "regionColours": [region_colour(region) for region in range(len(regions))],
        "regionOpacity": REGION_OPACITY,
        "world": canvas.world(),
        "scenes": scenes,
        **headline_data(headline, problem),
    }


def _html(data: dict[str, Any]) -> str:
    # Without a "<", no name can close the script element that holds the data.
    text = json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
    page = _resource("page.html")
    page = page.replace("/*STYLE*/", _resource("style.css"))
    page = page.replace("/*PLAYER*/", "\n".join(map(_resource, _SCRIPTS)))
    return page.replace("/*DATA*/", text)  # last, since a name could look like a placeholder


def _resource(name: str) -> str:
    return files(__package__).joinpath(name).read_text("utf-8")
