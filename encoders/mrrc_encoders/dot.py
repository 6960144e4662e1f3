"""Drawings for Graphviz."""

from mrrc_encoders.explicit import Explicit, ExplicitEncoder


class DotEncoder(ExplicitEncoder):
    def write(self, model: Explicit) -> str:
        mission, atoms = model.mission, model.atoms
        title = [f"robots: {', '.join(mission.robots)}", f"mission: {mission.formula}"]
        if model.sets:
            title.append(f"an execution meets each acceptance set, 0 to {model.sets - 1}, for ever")
        lines = [
            "digraph {",
            f"  label={_label(*title)}; labelloc=t; rankdir=LR;",
            "  node [shape=box, style=rounded];",
            "  start [shape=point]; start -> 0;",
        ]
        for number, cells in enumerate(model.states):
            true = ", ".join(str(atom) for atom in atoms if mission.holds(atom, cells))
            lines.append(f"  {number} [label={_label(', '.join(cells), f'{{{true}}}')}];")
        for source, target, marks in model.edges:
            label = f" [label={_label(' '.join(map(str, marks)))}]" if marks else ""
            lines.append(f"  {source} -> {target}{label};")
        return "\n".join([*lines, "}", ""])


def _label(*lines: str) -> str:
    # Graphviz reads entities in labels, and strings of at most 16 kB.
    escapes = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;", "\n": " "})
    return '"' + "\\n".join(line[:500].translate(escapes) for line in lines) + '"'
