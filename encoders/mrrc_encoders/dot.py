"""Drawings for Graphviz."""

from mrrc_encoders.explicit import ExplicitEncoder, ExplicitModel

_LONGEST_LINE = 500  # Graphviz reads strings of at most 16 kB
# Graphviz reads HTML entities in labels.
_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;", "\n": " "})


class DotEncoder(ExplicitEncoder):
    def write(self, model: ExplicitModel) -> str:
        lines = [
            "digraph {",
            f"  label={_label(_title(model))}; labelloc=t; rankdir=LR;",
            "  node [shape=box, style=rounded];",
            "  start [shape=point]; start -> 0;",
        ]
        atoms = model.atoms
        for state, cells in enumerate(model.states):
            true_atoms = [str(atom) for atom in atoms if model.mission.holds(atom, cells)]
            label = _label([", ".join(cells), "{" + ", ".join(true_atoms) + "}"])
            lines.append(f"  {state} [label={label}];")
        for source, target, marks in model.transitions:
            if marks:
                label = _label([" ".join(map(str, marks))])
                lines.append(f"  {source} -> {target} [label={label}];")
            else:
                lines.append(f"  {source} -> {target};")
        lines.append("}")
        return "\n".join(lines) + "\n"


def _title(model: ExplicitModel) -> list[str]:
    lines = [f"robots: {', '.join(model.mission.robots)}", f"mission: {model.mission.formula}"]
    if model.acceptance_sets:
        last = model.acceptance_sets - 1
        lines.append(f"an execution meets each acceptance set, 0 to {last}, for ever")
    return lines


def _label(lines: list[str]) -> str:
    escaped = [line[:_LONGEST_LINE].translate(_ESCAPES) for line in lines]
    return '"' + "\\n".join(escaped) + '"'
