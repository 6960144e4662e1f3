"""A stranger's back end and encoder, written against 4f8c1c1."""

import spot

import mrrc_verify as mv
from mrrc_verify.formula import Dialect, propositions, render


class AcmeBackend(mv.Backend):
    name = "acme"
    reduced = False
    keeps_time = False

    def version(self):
        return "1.0"

    def install(self):
        print("acme needs no installing")

    def check(self, query, timeout):
        mission = query.mission
        team = mv.TeamAutomaton(query.run, query.sync, mission.robots, query.acceptance)
        assert team.initial == query.automaton.initial
        names = {atom: f"p{n}" for n, atom in enumerate(propositions(mission.formula))}
        negation = spot.translate("!" + render(mission.formula, Dialect({}), names.get))
        states = team.states()
        graph = spot.make_twa_graph(negation.get_dict())
        graph.new_states(len(states))
        graph.set_generalized_buchi(team.acceptance_sets)
        for number, state in enumerate(states):
            label = spot.buddy.bddtrue
            for atom, name in names.items():
                variable = spot.buddy.bdd_ithvar(graph.register_ap(name))
                label &= variable if mission.holds(atom, team.cells(state)) else -variable
            for following in team.successors(state):
                graph.new_edge(number, states.index(following), label, team.marks(state, following))
        if (run := graph.intersecting_run(negation)) is None:
            return mv.Answer(mv.Verdict.HOLDS)
        prefix, cycle = (
            tuple(team.cells(states[graph.state_number(step.s)]) for step in steps)
            for steps in (run.prefix, run.cycle)
        )
        return mv.Answer(mv.Verdict.VIOLATED, mv.Execution(prefix, cycle))


class AcmeEncoder(mv.Encoder):
    def automaton(self, query):
        programs = query.automaton.programs
        return "".join(f"{i.kind} {i.moment} {i.cell} {i.next}\n" for p in programs for i in p)

    def abstraction(self, mission, systems):
        return "".join(f"{s.robot} {s.start} {len(s.successors)}\n" for s in systems)
