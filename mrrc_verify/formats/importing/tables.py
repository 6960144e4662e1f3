"""Finds the table in a CSV or Markdown file, among the things that people put round it."""

import csv
import re
from pathlib import Path
from typing import TypeAlias

from mrrc_verify.base.errors import ProblemError

Rows: TypeAlias = list[tuple[int, list[str]]]

_RULE = re.compile(r"^(?=.*\|)[ |:]*---[-| :]*$", re.MULTILINE)  # under a Markdown table's header
_SYNTAX = re.compile(r"""[={}<>`$]|:(\s|$)|^[-*] |^(//|/\*)|\w\(['"]""")
_SAMPLE = 200_000  # characters
_MOST_WORDS = 6  # of a name
_MOST_TITLES = 10  # lines above the header


def is_table(path: Path, text: str) -> bool:
    """Whether the text is mostly rows of short names. Commas in prose or code make no table."""
    sample = text[:_SAMPLE]
    try:
        rows = read_table(path, sample)
    except ProblemError:
        return False
    (line, header), body = rows[0], [cells for _, cells in rows[1:]]
    if not _mostly([_is_name(cell) for cell in header]):
        return False
    if not _mostly([_is_name(cell) for cells in body for cell in cells]):
        return False
    if path.suffix.lower() in (".csv", ".tsv"):
        return True
    # Under any other name, it must also have a table's shape.
    titles = [text for text in sample.split("\n")[: line - 1] if re.match(r"\s*[^#,;\s]", text)]
    if len(titles) > _MOST_TITLES or len(header) < 2 or not all(map(_is_name, header)):
        return False
    if not any(sum(map(bool, cells)) > 1 for cells in body[:2]):  # units may come first
        return False
    ragged = sum(len(cells) > len(header) or bool(_SYNTAX.search(cells[0])) for cells in body)
    return ragged <= 1


def _is_name(cell: str) -> bool:
    paired = cell.count("(") == cell.count(")") and cell.count("[") == cell.count("]")
    return paired and len(cell.split()) <= _MOST_WORDS and not _SYNTAX.search(cell)


def _mostly(truths: list[bool]) -> bool:
    return 2 * sum(truths) >= len(truths)


def read_table(path: Path, text: str) -> Rows:
    """The rows with their line numbers, without titles, comments and empty rows or margins."""
    lines, delimiters = [f"{line}\n" for line in text.split("\n")], ";\t,"
    if _RULE.search(text):
        lines, delimiters = ["\n" if _RULE.match(line) else line for line in lines], "|"
    try:
        readings = [_rows(lines, delimiter) for delimiter in delimiters]
    except csv.Error as error:
        raise ProblemError(f"not valid CSV: {error}", source=str(path)) from error
    rows = max(readings, key=lambda rows: sum(len(cells) > 1 for _, cells in rows))
    if not rows:
        raise ProblemError("the file is empty", source=str(path))
    margin = min(next(n for n, cell in enumerate(cells) if cell) for _, cells in rows)
    rows = [(line, cells[margin:]) for line, cells in rows]
    wide = (n for n, (_, cells) in enumerate(rows) if sum(map(bool, cells)) > 1)
    return rows[next(wide, 0) :]


def _rows(lines: list[str], delimiter: str) -> Rows:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    rows: Rows = []
    for record in reader:
        cells = [cell.strip() for cell in record]
        while cells and not cells[-1]:
            cells.pop()
        # Below the top, a row such as `#N/A,c1` is data.
        remark = cells and re.match(r"# \S|sep=" if rows else r"#\s*\S|sep=", cells[0])
        if cells and not remark:
            rows.append((reader.line_num, cells))
    return rows
