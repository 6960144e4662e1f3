"""Text that reads well in a terminal, and shows itself in a notebook."""

from collections.abc import Sequence
from decimal import ROUND_FLOOR, ROUND_HALF_EVEN, Decimal
from html import escape
from unicodedata import combining, east_asian_width

WIDTH = 100
"""The columns of a summary."""

_WIDEST_ENTRY = 40  # of a table, so that one long name leaves room for a second column
_FEWEST_COLUMNS = 3  # an excerpt keeps the first, the last, and at least one between them
_NARROWEST_ITEM = 3  # one character and a separator
_ROOM_FOR_THE_REST = len("; and 999 more")
_ELLIPSIS = " ..."


class Displayed:
    """A result that a notebook shows as the text of `str`."""

    def _repr_html_(self) -> str:
        return f"<pre>{escape(str(self))}</pre>"


def figure(number: float) -> str:
    """A whole number with all its digits; any other with ten, or more if it is large.

    It is for numbers that may differ only slightly. A summary uses `rounded`.
    """
    if number % 1 == 0:
        return str(int(number))
    if abs(number) >= 1e9:
        return str(number)
    return f"{number:.10g}"


def rounded(number: float, decimals: int = 2, *, down: bool = False) -> str:
    """A whole number with all its digits, and any other with so many decimals.

    A number below 1 keeps one significant digit more than that, so it never shows as 0.
    `down` is for a lower bound, which rounding must not raise.
    """
    if number % 1 == 0:
        return str(int(number))
    exact = Decimal(str(number))
    if not exact.is_finite():
        return str(number)
    if abs(exact) < 1:
        decimals -= exact.adjusted()
    last_digit = Decimal(10) ** -decimals
    near = exact.quantize(last_digit, ROUND_FLOOR if down else ROUND_HALF_EVEN)
    return f"{near.normalize():f}"


def plural(count: float, noun: str) -> str:
    """The count with its noun: "1 move", or "2 moves"."""
    if count == 1:
        return f"1 {noun}"
    return f"{figure(count)} {noun}s"


def excerpt(rows: Sequence[Sequence[str]]) -> tuple[list[str], bool]:
    """A table without those middle columns that do not fit, and whether it has them all."""
    rows = [[shortened(entry, _WIDEST_ENTRY) for entry in row] for row in rows]
    columns = len(rows[0])
    kept = min(columns, WIDTH // _NARROWEST_ITEM)
    while True:
        lines = table([[*row[: kept - 1], row[-1]] for row in rows])
        if kept <= _FEWEST_COLUMNS or max(map(text_width, lines)) <= WIDTH:
            return lines, kept == columns
        kept -= 1


def table(rows: Sequence[Sequence[str]]) -> list[str]:
    """Indented lines with the columns aligned."""
    widths = [max(map(text_width, column)) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        line = "  " + "  ".join(map(_padded, row, widths))
        lines.append(line.rstrip())
    return lines


def _padded(text: str, width: int) -> str:
    return text + " " * (width - text_width(text))


def text_width(text: str) -> int:
    """The columns that a terminal gives the text: two for a Chinese character."""
    width = 0
    for character in text:
        if not combining(character):
            width += 1
        if east_asian_width(character) in ("W", "F"):  # wide, or full-width
            width += 1
    return width


def printable(text: str) -> str:
    """The text with a space for each control character, so that it cannot steer a terminal."""
    return "".join(character if character.isprintable() else " " for character in text)


def shortened(text: object, most: int = WIDTH) -> str:
    """The text on one line of at most so many characters."""
    line = " ".join(str(text).split())
    if len(line) <= most:
        return line
    return line[: most - len(_ELLIPSIS)].rstrip() + _ELLIPSIS


def listing(items: Sequence[object], most: int = WIDTH, separator: str = "; ") -> str:
    """As many of the items as fit into so many characters, and the number of the others."""
    candidates = items[: most // _NARROWEST_ITEM]
    shown = [shortened(item, most - _ROOM_FOR_THE_REST) for item in candidates]
    while True:
        parts = list(shown)
        if len(shown) < len(items):
            parts.append(f"and {len(items) - len(shown)} more")
        line = separator.join(parts)
        if len(line) <= most or len(shown) < 2:
            return line
        shown.pop()
