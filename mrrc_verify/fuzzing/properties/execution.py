"""Properties of robots that carry a plan out: simulated unicycles, and dispatched vehicles."""

from dataclasses import replace
from random import Random

from mrrc_verify.base.errors import InfeasibleError
from mrrc_verify.dispatching.settings import DispatchSettings
from mrrc_verify.fuzzing.properties.common import Example, require
from mrrc_verify.fuzzing.rehearsal import Rehearsal, with_positions
from mrrc_verify.fuzzing.subject import Subject
from mrrc_verify.pipeline.deploy import deploy
from mrrc_verify.problem import Problem
from mrrc_verify.problem.specification import plan_of
from mrrc_verify.simulation.trial import trace_of
from mrrc_verify.storage.output import to_json
from mrrc_verify.verification.unfolding import has_deadlock

_ROUNDING = 1e-9  # the share by which a speed may pass its limit
_FAULT_RATES = 0, 0.1, 0.4


def driving(example: Example, subject: Subject) -> None:
    """The unicycles follow the plan, within their limits on speed and turn rate."""
    problem = Problem.from_dict(example)
    try:
        simulation = deploy(problem, laps=1, alternatives=0, backend=subject.backend).simulation
    except InfeasibleError:
        return
    unicycle = problem.unicycle
    assert unicycle and simulation
    trial = simulation.plan
    require(trial.followed and trial.satisfied and not trial.missed, "the robots leave the plan")
    for samples in trace_of(trial).samples:
        for sample in samples:
            *_, speed, turn_rate = sample.state
            share = max(abs(speed) / unicycle.max_speed, abs(turn_rate) / unicycle.max_turn_rate)
            require(share <= 1 + _ROUNDING, "a robot passes its limits")


def dispatch(example: Example, subject: Subject) -> None:
    """Dispatched vehicles keep to the plan and finish, although messages and processes fail."""
    given = Problem.from_dict(example)
    weak_moments = [replace(moment, type="weak") for moment in given.sync or ()]
    problem = with_positions(given.replace(sync=weak_moments))
    if has_deadlock(problem.require_run(), problem.team, plan_of(problem)):
        return
    seed = to_json(problem.to_dict())  # so that a finding can be replayed
    random = Random(seed)
    holds = not subject.refute(problem, reduce=True)
    settings = DispatchSettings(laps=random.randint(1, 4), ahead=random.choice((1, 2, 5, None)))
    rehearsal = Rehearsal(problem, settings, seed, holds)
    for fault_rate in _FAULT_RATES:  # each drive meets the stale states of those before
        rehearsal.run(fault_rate)
        rehearsal.line_up()
