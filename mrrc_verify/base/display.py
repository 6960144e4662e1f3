"""Text that reads well in a terminal, and shows itself in a notebook."""

from collections.abc import Sequence
from html import escape
from unicodedata import combining, east_asian_width

WIDTH = 100
"""The columns of a summary."""


class Displayed:
    def _repr_html_(self) -> str:
        return f"<pre>{escape(str(self))}</pre>"


def figure(number: float) -> str:
    """A whole number with all its digits; any other with ten, or more if it is large."""
    if number % 1 == 0:
        return str(int(number))
    return str(number) if abs(number) >= 1e9 else f"{number:.10g}"


def plural(count: float, noun: str) -> str:
    return f"{figure(count)} {noun}{'' if count == 1 else 's'}"


def excerpt(rows: Sequence[Sequence[str]]) -> tuple[list[str], bool]:
    """A table without those middle columns that do not fit, and whether it has them all."""
    rows = [[shortened(cell, 40) for cell in row] for row in rows]
    kept = min(len(rows[0]), WIDTH // 3)
    while True:
        lines = table([[*row[: kept - 1], row[-1]] for row in rows])
        if kept <= 3 or max(map(text_width, lines)) <= WIDTH:
            return lines, kept == len(rows[0])
        kept -= 1


def table(rows: Sequence[Sequence[str]]) -> list[str]:
    """Indented lines with the columns aligned."""
    widths = [max(map(text_width, column)) for column in zip(*rows, strict=True)]

    def padded(text: str, width: int) -> str:
        return text + " " * (width - text_width(text))

    return ["  ".join(["", *map(padded, row, widths)]).rstrip() for row in rows]


def text_width(text: str) -> int:
    """The columns that a terminal gives the text: two for a Chinese character."""
    return sum((east_asian_width(c) in "WF") + (not combining(c)) for c in text)


def printable(text: str) -> str:
    """The text with a space for each control character, so that it cannot steer a terminal."""
    return "".join(c if c.isprintable() else " " for c in text)


def shortened(text: object, most: int = WIDTH) -> str:
    """The text on one line of at most so many characters."""
    line = " ".join(str(text).split())
    return line if len(line) <= most else line[: most - 4].rstrip() + " ..."


def listing(items: Sequence[object], most: int = WIDTH, separator: str = "; ") -> str:
    """As many of the items as fit into so many characters, and the number of the others."""
    shown = [shortened(item, most - 14) for item in items[: most // 3]]
    while True:
        others = [f"and {len(items) - len(shown)} more"] * (len(shown) < len(items))
        if len(line := separator.join(shown + others)) <= most or len(shown) < 2:
            return line
        shown.pop()
