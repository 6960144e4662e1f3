"""The Hanoi Omega-Automata format, which Spot reads."""

from collections.abc import Iterable, Iterator

from mrrc_encoders.explicit import ExplicitEncoder, ExplicitModel
from mrrc_verify.formula import Atom, Dialect, Mission, Proposition, render
from mrrc_verify.problem.run import Cells


class HoaEncoder(ExplicitEncoder):
    def write(self, model: ExplicitModel) -> str:
        names = _proposition_names(model.atoms)
        lines = [*_header(model, names), "--BODY--", *_body(model, list(names)), "--END--"]
        return "\n".join(lines) + "\n"


def _header(model: ExplicitModel, names: dict[Proposition, str]) -> Iterator[str]:
    formula = render(model.mission.formula, Dialect({}), lambda atom: _quoted(names[atom]))
    yield "HOA: v1"
    yield f"name: {_quoted(formula)}"
    yield 'tool: "mrrc-verify"'
    yield f"States: {len(model.states)}"
    yield "Start: 0"
    yield " ".join([f"AP: {len(names)}", *map(_quoted, names.values())])
    sets = model.acceptance_sets
    if sets:
        condition = "&".join(f"Inf({mark})" for mark in range(sets))
        yield f"acc-name: generalized-Buchi {sets}"
        yield f"Acceptance: {sets} {condition}"
    else:
        yield "acc-name: all"
        yield "Acceptance: 0 t"
    yield "properties: state-labels explicit-labels trans-acc"


def _body(model: ExplicitModel, atoms: list[Proposition]) -> Iterator[str]:
    outgoing: list[list[str]] = [[] for _ in model.states]
    for source, target, marks in model.transitions:
        line = f"  {target}"
        if marks:
            line += " {" + " ".join(map(str, marks)) + "}"
        outgoing[source].append(line)
    for state, cells in enumerate(model.states):
        label = _state_label(model.mission, atoms, cells)
        yield f"State: [{label}] {state} {_quoted(', '.join(cells))}"
        yield from outgoing[state]


def _state_label(mission: Mission, atoms: Iterable[Proposition], cells: Cells) -> str:
    """The value of each atom, by its number, such as `0&!1`."""
    literals = []
    for number, atom in enumerate(atoms):
        literals.append(str(number) if mission.holds(atom, cells) else f"!{number}")
    return "&".join(literals) if literals else "t"


def _proposition_names(atoms: list[Proposition]) -> dict[Proposition, str]:
    """A region's own name, and for other atoms their text, primed if a region has taken it."""
    names: dict[Proposition, str] = {
        atom: atom.region for atom in atoms if atom == Atom(atom.region)
    }
    taken = set(names.values())
    for atom in atoms:
        if atom in names:
            continue
        name = str(atom)
        while name in taken:
            name += "'"
        names[atom] = name
    return names


def _quoted(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'
