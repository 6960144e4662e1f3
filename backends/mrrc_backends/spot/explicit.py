"""The textbook check: is the product of A_{R,S,τ} with the negated formula's automaton empty?"""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import spot
from spot import buddy

from mrrc_backends.spot.bdds import TRUE, Bdd
from mrrc_encoders.explicit import ExplicitModel
from mrrc_verify import Execution, InternalError, Query
from mrrc_verify.formula import Atom, Dialect, Formula, render
from mrrc_verify.formula.mission import evaluator
from mrrc_verify.formula.rewriting import state_predicates
from mrrc_verify.formula.syntax import substitute
from mrrc_verify.problem.run import Cells


def refute(query: Query) -> Execution | None:
    """An execution that breaks the mission, if there is one."""
    formula = query.mission.formula
    # One proposition for each state predicate keeps the translation independent of the team's size.
    predicates = state_predicates(formula)
    names = {predicate: Atom(f"p{number}") for number, predicate in enumerate(predicates)}
    negation = _translate_negation(render(substitute(formula, names.get), Dialect({}), str))

    model = ExplicitModel.of_query(query, bounded=False)
    team = _spot_automaton(model, names, negation.get_dict())
    if team.is_empty():
        raise InternalError("the team's automaton has no word, yet every plan has an execution")

    product = spot.product(team, negation)
    run = product.accepting_run()
    if run is None:
        return None
    run = run.reduce()
    state_pairs = product.get_product_states()

    def cells_at(step: Any) -> Cells:
        team_state, _ = state_pairs[product.state_number(step.s)]
        cells: Cells = model.states[team_state]
        return cells

    return Execution(tuple(map(cells_at, run.prefix)), tuple(map(cells_at, run.cycle)))


def _spot_automaton(model: ExplicitModel, names: Mapping[Formula, Atom], bdd_dict: Any) -> Any:
    """The model as Spot's automaton. Each edge is labelled with its source's predicates."""
    automaton = spot.make_twa_graph(bdd_dict)
    automaton.new_states(len(model.states))
    labels: list[Bdd] = [TRUE] * len(model.states)
    # Read as a word, the list of states has each predicate evaluated in one pass.
    truth = evaluator(model.mission, (), model.states)
    for predicate, name in names.items():
        variable = automaton.register_ap(name.region)
        literals = {"0": buddy.bdd_nithvar(variable), "1": buddy.bdd_ithvar(variable)}
        digits = _binary_digits(truth.positions(predicate), len(labels))
        labels = [label & literals[digit] for label, digit in zip(labels, digits, strict=True)]
    automaton.set_generalized_buchi(model.acceptance_sets)
    for source, target, marks in model.transitions:
        automaton.new_edge(source, target, labels[source], spot.mark_t(marks))
    return automaton


def _binary_digits(bits: int, count: int) -> str:
    """So many digits, the least significant first."""
    return format(bits, f"0{count}b")[::-1]


@lru_cache(maxsize=256)
def _translate_negation(formula: str) -> Any:
    return spot.translate(f"!{formula}", "GeneralizedBuchi", "small", "low")
