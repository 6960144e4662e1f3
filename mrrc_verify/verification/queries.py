"""What a problem asks, with its ban on collisions spelt out."""

from mrrc_verify.formula import Mission
from mrrc_verify.problem import Problem
from mrrc_verify.problem.run import Run
from mrrc_verify.problem.specification import bodies_of, plan_of
from mrrc_verify.verification.automaton import Acceptance
from mrrc_verify.verification.backend import Query
from mrrc_verify.verification.collisions import forbidding
from mrrc_verify.verification.contacts import first_contact, possible_contacts


def query_of(problem: Problem, acceptance: Acceptance = "fair") -> Query:
    """The problem's own question, with collision freedom in the formula if it is asked for."""
    run = problem.require_run()
    mission = problem.mission
    if problem.avoid_collisions:
        mission = forbidding(mission, possible_contacts(run, bodies_of(problem)))
    sync, signals = plan_of(problem)
    return Query(mission, run, sync, acceptance, signals=signals)


def mission_on(problem: Problem, *words: Run) -> Mission:
    """A mission that these words satisfy exactly when they satisfy the problem's.

    It is short, since it bans only the first collision of each word.
    """
    if not problem.avoid_collisions:
        return problem.mission
    bodies = bodies_of(problem)
    contacts = []
    for word in words:
        if contact := first_contact(word, bodies):
            contacts.append(contact)
    return forbidding(problem.mission, contacts)
