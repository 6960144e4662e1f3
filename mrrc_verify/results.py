"""What results share: they read well in a terminal and show themselves in a notebook."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from html import escape
from pathlib import Path
from typing import Any
from unicodedata import combining, east_asian_width

from mrrc_verify.files.output import write_document
from mrrc_verify.problem import Problem


class Displayed:
    def _repr_html_(self) -> str:
        return f"<pre>{escape(str(self))}</pre>"


@dataclass(frozen=True)
class Stage(Displayed):
    """The result of a stage that adds its part to the problem."""

    problem: Problem = field(repr=False)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What is valid in the problem, but probably not meant."""
        return self.problem.warnings

    def to_dict(self) -> dict[str, Any]:
        """The completed problem file, with its `result`."""
        doubts = {"warnings": list(self.warnings)} if self.warnings else {}
        return self.problem.to_dict() | {"result": self._result() | doubts}

    def save(self, path: str | Path) -> None:
        """Write the completed problem file: JSON if the name says so, or else YAML."""
        write_document(Path(path), self.to_dict())

    def _result(self) -> dict[str, Any]:
        raise NotImplementedError


def plural(count: float, noun: str) -> str:
    return f"{count:.10g} {noun}{'' if count == 1 else 's'}"


def table(rows: Sequence[Sequence[str]]) -> list[str]:
    """Indented lines with the columns aligned."""
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]

    def padded(text: str, width: int) -> str:
        return text + " " * (width - _width(text))

    return ["  ".join(["", *map(padded, row, widths)]).rstrip() for row in rows]


def _width(text: str) -> int:
    """The columns that a terminal gives the text: two for a Chinese character."""
    return sum((east_asian_width(c) in "WF") + (not combining(c)) for c in text)
