"""Timed paths as CSV: a row a step, and a column a robot."""

import csv
import logging
import re
from itertools import pairwise
from pathlib import Path
from typing import Any, NoReturn

from mrrc_verify.errors import ProblemError
from mrrc_verify.files.shapes import NAME
from mrrc_verify.importing.movingai import cell_name

_CLOCK = re.compile(
    r"(t|time|steps?|time[ _]?(step|stamp)|tick|moment|index|#|)( ?[(\[].*[)\]])?", re.I
)

Rows = list[tuple[int, list[str]]]


def read_paths(path: Path, text: str, lap_from: int | None, on_grid: bool) -> dict[str, Any]:
    """The last row repeats for ever, or the rows from moment `lap_from` do."""

    def fail(line: int, cause: str) -> NoReturn:
        raise ProblemError(cause, source=f"{path}:{line}")

    rows = _table(path, text)
    if clock := next(
        (n for n, name in enumerate(rows[0][1]) if len(name) > 1 and _CLOCK.fullmatch(name)), 0
    ):
        padded = ((line, cells + [""] * (clock + 1 - len(cells))) for line, cells in rows)
        rows = [(line, [c[clock], *c[:clock], *c[clock + 1 :]]) for line, c in padded]
    (line, first), width = rows[0], len(rows[0][1])
    names = [f"r{n}" for n in range(1, width + 1)]
    if _is_header(first, [cells for _, cells in rows[1:]]):
        names = rows.pop(0)[1]
    elif len(rows) > 2 and [c[0] for _, c in rows[1:]] in (
        [str(n + k) for n in range(len(rows) - 1)] for k in (1, 2)
    ):
        fail(
            line, "the first column may count steps; add a header row, and call that column `step`"
        )
    else:
        logging.getLogger("mrrc_verify").warning("%s has no header; its first row is a step", path)
    if not rows:
        fail(line, "there is a header, but no step")
    skipped = int(width > 1 and _CLOCK.fullmatch(names[0]) is not None)
    for line, cells in rows if skipped else ():
        if not _time(cells[0]):
            fail(line, f"the time {cells[0]!r} is no number")
    for (_, before), (line, now) in pairwise(rows) if skipped else ():
        if _time(before[0]) >= _time(now[0]):
            fail(line, f"the time {now[0]!r} does not come after {before[0]!r}; sort the rows")
    tuples: list[list[str]] = []
    ended: dict[int, int] = {}
    for line, cells in rows:
        if len(cells) > width:
            fail(line, f"this row has {len(cells)} columns, but the first has {width}")
        cells = [*cells, *[""] * (width - len(cells))]
        for column in range(skipped, width):
            if not cells[column] and tuples:  # a path that has ended stays in its last cell
                ended.setdefault(column, line)
                cells[column] = tuples[-1][column]
            elif not cells[column] or column in ended:
                fail(ended.get(column, line), f"robot {names[column]!r} has no cell in this step")
            elif on_grid and (
                at := re.fullmatch(r"[(\[]?(\d{1,9})[,; ]+(\d{1,9})[)\]]?", cells[column])
            ):
                cells[column] = cell_name(int(at[1]), int(at[2]))
            elif re.fullmatch(r"#[A-Z/0]+[!?]?", cells[column]):
                fail(line, f"{cells[column]} is a spreadsheet's error, not a cell")
        tuples.append(cells)
    if not 1 <= (lap := len(tuples) if lap_from is None else lap_from) <= len(tuples):
        raise ProblemError(
            f"the lap must start at a moment from 1 to {len(tuples)}", source=str(path)
        )
    run = [cells[skipped:] for cells in tuples]
    return {
        "robots": [{"name": NAME.read(name, ("robots",))} for name in names[skipped:]],
        "run": {"prefix": run[: lap - 1], "suffix": run[lap - 1 :]},
    }


def _table(path: Path, text: str) -> Rows:
    """The rows with their line numbers, without titles, comments and empty rows or margins."""
    lines = [f"{line}\n" for line in text.split("\n")]
    try:
        readings = [_rows(lines, delimiter) for delimiter in ";\t,"]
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


def _is_header(first: list[str], rest: list[list[str]]) -> bool:
    """Robots' names neither come again as cells, nor are all spelt like cells."""
    if len(first) > 1 and _CLOCK.fullmatch(first[0]):
        return True
    cells = {cell for row in rest for cell in row}
    shapes = {re.sub(r"\d+", "0", cell) for cell in cells}
    alike = all(re.sub(r"\d+", "0", name) in shapes for name in first)
    return cells.isdisjoint(first) and len(set(first)) == len(first) and not alike


def _time(text: str) -> list[float]:
    """Numbers and clock times both sort by the numbers in them."""
    return [
        float(n)
        for n in re.findall(r"(?:^-)?\d+\.?\d*(?:e[-+]?\d+)?", text.lower().replace(",", "."))
    ]
