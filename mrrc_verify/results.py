"""What results share: they read well in a terminal and show themselves in a notebook."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from html import escape
from pathlib import Path
from typing import Any

from mrrc_verify.files.output import write_document
from mrrc_verify.problem import Problem


class Displayed:
    def _repr_html_(self) -> str:
        return f"<pre>{escape(str(self))}</pre>"


@dataclass(frozen=True)
class Stage(Displayed):
    """The result of a stage that adds its part to the problem."""

    problem: Problem = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The completed problem file, with its `result`."""
        return self.problem.to_dict() | {"result": self._result()}

    def save(self, path: str | Path) -> None:
        """Write the completed problem file: JSON if the name says so, or else YAML."""
        write_document(Path(path), self.to_dict())

    def _result(self) -> dict[str, Any]:
        raise NotImplementedError


def plural(count: float, noun: str) -> str:
    return f"{count:.10g} {noun}{'' if count == 1 else 's'}"


def table(rows: Sequence[Sequence[str]]) -> list[str]:
    """Indented lines with the columns aligned."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(["", *map(str.ljust, row, widths)]).rstrip() for row in rows]
