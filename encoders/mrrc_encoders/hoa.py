"""The Hanoi Omega-Automata format, which Spot reads."""

from mrrc_encoders.explicit import Explicit, ExplicitEncoder
from mrrc_verify.formula import Atom, Dialect, Proposition, render


class HoaEncoder(ExplicitEncoder):
    def write(self, model: Explicit) -> str:
        names = _names(model.atoms)
        formula = render(model.mission.formula, Dialect({}), lambda atom: _quoted(names[atom]))
        sets = "&".join(f"Inf({n})" for n in range(model.sets))
        lines = [
            "HOA: v1",
            f"name: {_quoted(formula)}",
            'tool: "mrrc-verify"',
            f"States: {len(model.states)}",
            "Start: 0",
            " ".join([f"AP: {len(names)}", *map(_quoted, names.values())]),
            f"acc-name: generalized-Buchi {model.sets}" if model.sets else "acc-name: all",
            f"Acceptance: {model.sets} {sets or 't'}",
            "properties: state-labels explicit-labels trans-acc",
            "--BODY--",
        ]
        leaving: list[list[str]] = [[] for _ in model.states]
        for source, target, marks in model.edges:
            leaving[source].append(
                f"  {target}" + f" {{{' '.join(map(str, marks))}}}" * bool(marks)
            )
        for number, cells in enumerate(model.states):
            literals = (
                f"{'' if model.mission.holds(a, cells) else '!'}{n}" for n, a in enumerate(names)
            )
            lines.append(
                f"State: [{'&'.join(literals) or 't'}] {number} {_quoted(', '.join(cells))}"
            )
            lines += leaving[number]
        return "\n".join([*lines, "--END--", ""])


def _names(atoms: list[Proposition]) -> dict[Proposition, str]:
    """A region's own name, and for other atoms their text, primed if a region has taken it."""
    names: dict[Proposition, str] = {
        atom: atom.region for atom in atoms if atom == Atom(atom.region)
    }
    taken = set(names.values())
    for atom in atoms:
        if atom not in names:
            names[atom] = str(atom)
            while names[atom] in taken:
                names[atom] += "'"
    return names


def _quoted(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'
