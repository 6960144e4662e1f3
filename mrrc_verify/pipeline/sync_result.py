"""The result of `synchronize`, as data and in words."""

import textwrap
from dataclasses import dataclass, field
from typing import Any

from mrrc_verify.base.display import WIDTH, listing, plural, printable, rounded
from mrrc_verify.pipeline.stage import Stage
from mrrc_verify.problem import Problem
from mrrc_verify.problem.run import Moment, PlannedSignal, SyncPlan, Traffic, parks
from mrrc_verify.problem.specification import plan_of
from mrrc_verify.report.headline import Card
from mrrc_verify.report.wording import (
    moment_in_words,
    signal_in_words,
    time_in_words,
    traffic_in_words,
)
from mrrc_verify.synchronization.signalling.baseline import Baseline
from mrrc_verify.verification.explanation.advice import signals_hint
from mrrc_verify.verification.explanation.vacuity import caveats


@dataclass(frozen=True)
class Synchronization(Stage):
    """A sync plan that the back end has shown to hold. `problem` has it filled in."""

    sync: SyncPlan
    optimal: bool
    """Whether no plan of whole-team moments, or with `signals` none at all, is cheaper."""
    lower_bound: Traffic
    """The handshakes, or with `signals` the messages, that no plan that holds can undercut."""
    method: str
    subteams: bool
    weak_only: bool
    backend: str
    checks: int
    """The number of queries that the back end has answered."""
    notes: tuple[str, ...] = field(default=(), kw_only=True)
    """What the proof does not cover: unchecked bodies, and rules that are never triggered."""

    @property
    def signals(self) -> tuple[PlannedSignal, ...]:
        """They hold beside `sync`."""
        return self.problem.signals or ()

    @property
    def handshakes(self) -> Traffic:
        """1 for each weak moment, and 2 for each strong one."""
        return self.problem.require_run().handshakes(self.sync)

    @property
    def messages(self) -> Traffic:
        """1 for each signal, and n(n − 1) for each handshake of n robots."""
        return self.problem.require_run().messages(self.sync, self.signals)

    @property
    def messages_saved(self) -> Traffic:
        """By sub-teams, against the same moments for the whole team."""
        run = self.problem.require_run()
        whole_team = run.messages(Moment(moment.at, moment.type) for moment in self.sync)
        subteams = run.messages(self.sync)
        return Traffic(whole_team.per_lap - subteams.per_lap, whole_team.once - subteams.once)

    def _result(self) -> dict[str, Any]:
        return sync_result(self)

    def __str__(self) -> str:
        lines = plan_lines(self.problem) or ["Sync plan: no synchronization is needed"]
        if isinstance(self, Signalling):
            lines += _message_lines(self)
        else:
            lines += _handshake_lines(self)
        checks = plural(self.checks, "check")
        lines.append(f"  holds under every timing, by {self.backend} in {checks}")
        lines += caveats(self.problem.mission, self.problem.require_run(), self.notes)
        if not isinstance(self, Signalling):
            lines += signals_hint(self.problem)
        return "\n".join(lines)


@dataclass(frozen=True)
class Signalling(Synchronization):
    """A plan that was sought for the fewest messages, and not the fewest handshakes."""

    _baseline: Baseline | None
    """The dependency graph, if the plan was compared with it."""


def _baseline_of(found: Synchronization) -> Baseline | None:
    return found._baseline if isinstance(found, Signalling) else None


def sync_result(found: Synchronization) -> dict[str, Any]:
    """What synchronization adds to the file's `result`."""
    result: dict[str, Any] = {"handshakes": found.handshakes._asdict(), "optimal": found.optimal}
    if not found.optimal:
        if isinstance(found, Signalling) and not found.messages.per_lap:
            result["lower_bound"] = found.lower_bound.once
        else:
            result["lower_bound"] = found.lower_bound.per_lap
    result["messages"] = found.messages._asdict()
    if found.subteams:
        result["messages_saved"] = found.messages_saved._asdict()
    if found.notes:
        result["notes"] = list(found.notes)
    result["checks"] = found.checks
    result["backend"] = found.backend

    baseline = _baseline_of(found)
    if baseline is not None:
        time_key = "arrival" if parks(found.problem.require_run()) else "lap_time"
        result[time_key] = round(baseline.plan_time, 2)
        result["delay"] = round(baseline.delay, 4)
        result["dependency_graph"] = {
            "messages": baseline.messages._asdict(),
            "rings": baseline.rings,
            time_key: round(baseline.time, 2),
        }
    return result


def sync_proof(found: Synchronization) -> str:
    """What is proven of the plan's cost, in words."""
    if isinstance(found, Signalling):
        return _proof_for_messages(found)
    return _proof_for_handshakes(found)


def _proof_for_handshakes(found: Synchronization) -> str:
    if not found.optimal:
        if parks(found.problem.require_run()):
            return f"not proven minimal, at least {found.lower_bound.once}"
        return f"not proven minimal, at least {found.lower_bound.per_lap} a lap"
    restrictions = []
    if found.weak_only:
        restrictions.append("weak")
    if found.subteams:
        restrictions.append("whole-team")
    if restrictions:
        return f"a proven minimum among {' '.join(restrictions)} plans"
    return "a proven minimum"


def _proof_for_messages(found: Signalling) -> str:
    if found.optimal:
        return "proven least without a strong moment" if found.weak_only else "proven least"
    bound = found.lower_bound
    if bound.per_lap < found.messages.per_lap:
        return f"not proven least, at least {bound.per_lap} a lap"
    if parks(found.problem.require_run()):
        return f"not proven least, at least {bound.once}"
    return f"only the laps proven; at least {bound.once} at the start"


def plan_lines(problem: Problem, remark: str = "") -> list[str]:
    """The problem's moments and its signals, with the first of each put into words."""
    sync, signals = plan_of(problem)
    lines = []
    if sync:
        heading = f"Sync plan{remark}: "
        lines.append(heading + listing(sync, WIDTH - len(heading)))
        lines += _example_lines(moment_in_words(sync[0]), len(sync))
    if signals:
        heading = f"Signals{remark}: "
        lines.append(heading + listing(signals, WIDTH - len(heading)))
        lines += _example_lines(signal_in_words(problem, signals[0]), len(signals))
    return lines


def _example_lines(meaning: str, entries: int) -> list[str]:
    opening = "that is" if entries == 1 else "for example"
    sentence = printable(f"{opening}, {meaning}")
    return textwrap.wrap(
        sentence,
        WIDTH,
        initial_indent="  ",
        subsequent_indent="    ",
        break_on_hyphens=False,
        max_lines=2,
        placeholder=" ...",
    )


def _handshake_lines(found: Synchronization) -> list[str]:
    run = found.problem.require_run()
    handshakes = traffic_in_words(run, found.handshakes, "handshake")
    messages = traffic_in_words(run, found.messages, "message")
    if found.subteams:
        messages += f" (sub-teams save {traffic_in_words(run, found.messages_saved, 'message')})"
    return [f"  {handshakes} ({sync_proof(found)})", f"  {messages}"]


def _message_lines(found: Signalling) -> list[str]:
    run = found.problem.require_run()
    messages = traffic_in_words(run, found.messages, "message")
    if found.sync and found.signals:
        messages = f"in all, {messages}"
    lines = [f"  {messages} ({sync_proof(found)})"]
    baseline = _baseline_of(found)
    if baseline is None:
        return lines

    theirs = baseline.messages
    comparison = f"  the dependency graph sends {traffic_in_words(run, theirs, 'message')}"
    if theirs.per_lap:
        comparison += f"; ours are {found.messages.per_lap / theirs.per_lap:.0%} as many"
    elif theirs.once:
        comparison += f"; ours are {found.messages.once / theirs.once:.0%} as many"
    return [
        *lines,
        comparison,
        f"  {_delay_in_words(found, baseline)}",
        "    (an estimate in which a move of weight 1 takes 1 time unit, and some are held up)",
    ]


def dependency_graph_card(found: Synchronization) -> Card | None:
    """The report's comparison with the dependency graph, if one was made."""
    baseline = _baseline_of(found)
    if baseline is None:
        return None
    messages = traffic_in_words(found.problem.require_run(), baseline.messages, "message")
    remark = f"{_delay_in_words(found, baseline)}; estimated from the moves' weights"
    return Card("Dependency graph", messages, remark)


def _delay_in_words(found: Synchronization, baseline: Baseline) -> str:
    measure = "mean arrival" if parks(found.problem.require_run()) else "lap time"
    ours = time_in_words(baseline.plan_time, 1)
    theirs = rounded(baseline.time, 1)
    return f"our {measure} is {ours} against its {theirs}, a delay of {baseline.delay:.1%}"
