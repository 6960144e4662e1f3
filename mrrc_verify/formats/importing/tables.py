"""Finds the table in a CSV or Markdown file, among the things that people put round it."""

import csv
import re
from pathlib import Path
from typing import NamedTuple

from mrrc_verify.base.errors import ProblemError

_RULE = re.compile(r"^(?=.*\|)[ |:]*---[-| :]*$", re.MULTILINE)  # under a Markdown table's header
# Signs of code, YAML or Markdown, which the name of a robot or a cell does not have.
_SYNTAX = re.compile(r"""[={}<>`$]|:(\s|$)|^[-*] |^(//|/\*)|\w\(['"]""")
_COMMENT = re.compile(r"# \S|sep=")
_COMMENT_AT_TOP = re.compile(r"#\s*\S|sep=")
_SAMPLE = 200_000  # characters
_MOST_WORDS = 6  # of a name
_MOST_TITLES = 10  # lines above the header


class TableRow(NamedTuple):
    line: int
    cells: list[str]

    @property
    def is_wide(self) -> bool:
        """Whether it has several filled cells, which a title has not."""
        return sum(map(bool, self.cells)) > 1


def is_table(path: Path, text: str) -> bool:
    """Whether the text is mostly rows of short names. Commas in prose or code make no table."""
    sample = text[:_SAMPLE]
    try:
        header, *body = read_table(path, sample)
    except ProblemError:
        return False
    if not _mostly_names(header.cells):
        return False
    if not _mostly_names([cell for row in body for cell in row.cells]):
        return False
    if path.suffix.lower() in (".csv", ".tsv"):
        return True

    # Under any other name, it must also have a table's shape.
    above_header = sample.split("\n")[: header.line - 1]
    titles = [line for line in above_header if re.match(r"\s*[^#,;\s]", line)]
    width = len(header.cells)
    if len(titles) > _MOST_TITLES or width < 2 or not all(map(_is_name, header.cells)):
        return False
    if not any(row.is_wide for row in body[:2]):  # units may come first
        return False
    misfits = [row for row in body if len(row.cells) > width or _SYNTAX.search(row.cells[0])]
    return len(misfits) <= 1


def _is_name(cell: str) -> bool:
    paired = cell.count("(") == cell.count(")") and cell.count("[") == cell.count("]")
    return paired and len(cell.split()) <= _MOST_WORDS and not _SYNTAX.search(cell)


def _mostly_names(cells: list[str]) -> bool:
    return 2 * sum(map(_is_name, cells)) >= len(cells)


def read_table(path: Path, text: str) -> list[TableRow]:
    """The rows with their line numbers, without titles, comments and empty rows or margins."""
    lines = [f"{line}\n" for line in text.split("\n")]
    delimiters = ";\t,"
    if _RULE.search(text):
        lines = ["\n" if _RULE.match(line) else line for line in lines]
        delimiters = "|"
    try:
        readings = [_split(lines, delimiter) for delimiter in delimiters]
    except csv.Error as error:
        raise ProblemError(f"not valid CSV: {error}", source=str(path)) from error
    # The right delimiter splits the most rows.
    rows = max(readings, key=lambda rows: sum(len(row.cells) > 1 for row in rows))
    if not rows:
        raise ProblemError("the file is empty", source=str(path))
    if margin := min(_leading_blanks(row) for row in rows):
        rows = [TableRow(row.line, row.cells[margin:]) for row in rows]
    titles = next((index for index, row in enumerate(rows) if row.is_wide), 0)
    return rows[titles:]


def _leading_blanks(row: TableRow) -> int:
    return next(column for column, cell in enumerate(row.cells) if cell)


def _split(lines: list[str], delimiter: str) -> list[TableRow]:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    rows: list[TableRow] = []
    for record in reader:
        cells = [cell.strip() for cell in record]
        while cells and not cells[-1]:
            cells.pop()
        # Below the top, a row such as `#N/A,c1` is data.
        comment = _COMMENT if rows else _COMMENT_AT_TOP
        if cells and not comment.match(cells[0]):
            rows.append(TableRow(reader.line_num, cells))
    return rows
