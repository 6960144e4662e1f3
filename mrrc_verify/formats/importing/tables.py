"""Finds the table in a CSV or Markdown file, among the things that people put round it."""

import csv
import re
from pathlib import Path
from typing import TypeAlias

from mrrc_verify.base.errors import ProblemError

Rows: TypeAlias = list[tuple[int, list[str]]]

_RULE = re.compile(r"^(?=.*\|)[ |:]*---[-| :]*$", re.MULTILINE)  # under a Markdown table's header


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
