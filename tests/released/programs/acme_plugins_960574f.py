"""A stranger's back end and encoder that declare `understands`, written against 960574f."""

import spot

import mrrc_verify as mv
from mrrc_verify.formula import Dialect, propositions, render


class AcmeBackend(mv.Backend):
    name = "acme"
    understands = ("signals", "parties")

    def version(self):
        return "2.0"

    def check(self, query, timeout):
        mission = query.mission
        team = mv.TeamAutomaton(
            query.run, query.sync, mission.robots, query.acceptance, query.signals
        )
        assert team.initial == query.automaton.initial
        names = {atom: f"p{n}" for n, atom in enumerate(propositions(mission.formula))}
        negation = spot.translate("!" + render(mission.formula, Dialect({}), names.get))
        states = team.states()
        graph = spot.make_twa_graph(negation.get_dict())
        graph.new_states(len(states))
        graph.set_generalized_buchi(team.acceptance_sets)
        for state, following in team.transitions():
            label = spot.buddy.bddtrue
            for atom, name in names.items():
                variable = spot.buddy.bdd_ithvar(graph.register_ap(name))
                label &= variable if mission.holds(atom, team.cells(state)) else -variable
            marks = team.marks(state, following)
            graph.new_edge(states.index(state), states.index(following), label, marks)
        run = graph.intersecting_run(negation)
        if run is None:
            return mv.Answer(mv.Verdict.HOLDS)
        prefix, cycle = (
            tuple(team.cells(states[graph.state_number(step.s)]) for step in steps)
            for steps in (run.prefix, run.cycle)
        )
        return mv.Answer(mv.Verdict.VIOLATED, mv.Execution(prefix, cycle))


class AcmeEncoder(mv.Encoder):
    understands = ("signals",)

    def automaton(self, query):
        lines = [f"signal {s.sender} {s.sent} {s.receiver} {s.awaited}" for s in query.signals]
        for program in query.automaton.programs:
            for each in program:
                if each.kind == "await":
                    places = [place for span in each.sent for place in span]
                    lines.append(f"await {each.cell} {each.sender} {places}")
        return "".join(f"{line}\n" for line in lines)

    def abstraction(self, mission, systems):
        return "".join(f"{system.robot} {system.start}\n" for system in systems)
