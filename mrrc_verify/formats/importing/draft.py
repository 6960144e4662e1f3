"""A problem file that may still lack parts."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from mrrc_verify.base.display import Displayed, plural
from mrrc_verify.problem import Problem
from mrrc_verify.problem.schema import unfilled
from mrrc_verify.storage.output import to_yaml, write_document
from mrrc_verify.world import Graph

_HINTS = {
    "formula": "the mission, such as 'G !wall & G F (a & b)'",
    "regions": "each name with its cells, or on a map, with the corners of its polygon",
    "robots": "such as [{name: r1, start: c1}], or on a map, with start: [x, y, heading]",
}
_NEXT = "Next, find who must wait for whom: mrrc-verify sync FILE --signals"
_MAY_COLLIDE = "The robots may share cells; --avoid-collisions forbids that"
_MAX_NAMES = 6  # of robots, in the summary


@dataclass(frozen=True)
class Draft(Displayed):
    """What `import_files` made of other tools' files. It may still lack parts."""

    _data: dict[str, Any] = field(repr=False)

    @property
    def missing(self) -> list[str]:
        """The keys that must be filled in before any stage can run."""
        return unfilled(self._data)

    def to_dict(self) -> dict[str, Any]:
        return self._data

    def to_problem(self) -> Problem:
        """Raises `ProblemError` while something is missing."""
        return Problem.from_dict(self._data)

    def to_yaml(self) -> str:
        """The problem file, with a comment on each key that is missing."""
        return self._comments() + to_yaml(self._data)

    def save(self, path: str | Path) -> None:
        """Write the problem file: JSON if the name says so, or else YAML."""
        write_document(Path(path), self._data, self._comments())

    def _comments(self) -> str:
        return "".join(f"# TODO {key}: {_HINTS[key]}\n" for key in self.missing)

    def __str__(self) -> str:
        lines = [f"Imported {', '.join(self._contents())}"]
        if self.missing:
            lines.append(f"Still to fill in: {', '.join(self.missing)}")
        if "avoid_collisions" in self._data:
            if "run" in self._data:
                lines.append(_NEXT)
        elif len(self._robot_names()) > 1:
            lines.append(_MAY_COLLIDE)
        return "\n".join(lines)

    def _robot_names(self) -> list[str]:
        if "robots" in self.missing:
            return []
        return [robot["name"] for robot in self._data["robots"]]

    def _contents(self) -> Iterator[str]:
        data = self._data
        if "map" in data:
            yield f"a map with {plural(len(data['map'].get('obstacles', ())), 'obstacle')}"
        if "graph" in data:
            graph = Graph(**data["graph"])
            cells = plural(len(graph.successors), "cell")
            yield f"a graph of {cells} and {plural(len(graph.edges), 'edge')}"
        if "backdrop" in data:
            yield "a map as its backdrop"
        if "run" in data:
            yield f"a run of {plural(sum(map(len, data['run'].values())), 'moment')}"
        regions = data["map"]["regions"] if "map" in data else data["regions"]
        yield plural(len(regions), "region")
        if names := self._robot_names():
            shown = names[:_MAX_NAMES]
            if len(names) > _MAX_NAMES:
                shown.append("...")
            yield f"{plural(len(names), 'robot')} ({', '.join(shown)})"
