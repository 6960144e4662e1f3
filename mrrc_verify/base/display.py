"""Text that reads well in a terminal, and shows itself in a notebook."""

from collections.abc import Sequence
from html import escape
from unicodedata import combining, east_asian_width


class Displayed:
    def _repr_html_(self) -> str:
        return f"<pre>{escape(str(self))}</pre>"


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
