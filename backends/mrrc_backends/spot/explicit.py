"""The textbook check: is the product of A_{R,S,τ} with the negated formula's automaton empty?"""

from functools import lru_cache
from typing import Any

import spot
from spot import buddy

from mrrc_encoders.explicit import Explicit
from mrrc_verify import Execution, InternalError, Query
from mrrc_verify.formula import Atom, Dialect, render
from mrrc_verify.formula.mission import evaluator
from mrrc_verify.formula.rewriting import state_predicates
from mrrc_verify.formula.syntax import substitute


def refute(query: Query) -> Execution | None:
    # One proposition for each state predicate keeps the translation independent of the team's size.
    names = {p: Atom(f"p{n}") for n, p in enumerate(state_predicates(query.mission.formula))}
    negation = _translate(render(substitute(query.mission.formula, names.get), Dialect({}), str))
    model = Explicit.of_query(query, bounded=False)
    word = model.states

    team = spot.make_twa_graph(negation.get_dict())
    team.new_states(len(word))
    labels = [buddy.bddtrue] * len(word)
    truth = evaluator(query.mission, (), word)
    for predicate, name in names.items():
        variable = team.register_ap(name.region)
        literals = {"0": buddy.bdd_nithvar(variable), "1": buddy.bdd_ithvar(variable)}
        bits = format(truth.positions(predicate), f"0{len(word)}b")[::-1]
        labels = [label & literals[bit] for label, bit in zip(labels, bits, strict=True)]
    team.set_generalized_buchi(model.sets)
    for source, target, marks in model.edges:
        team.new_edge(source, target, labels[source], spot.mark_t(marks))
    if team.is_empty():
        raise InternalError("the team's automaton has no word, yet every plan has an execution")

    product = spot.product(team, negation)
    if (run := product.accepting_run()) is None:
        return None
    run, pairs = run.reduce(), product.get_product_states()
    prefix, cycle = (
        tuple(word[pairs[product.state_number(step.s)][0]] for step in steps)
        for steps in (run.prefix, run.cycle)
    )
    return Execution(prefix, cycle)


@lru_cache(maxsize=256)
def _translate(formula: str) -> Any:
    return spot.translate(f"!{formula}", "GeneralizedBuchi", "small", "low")
