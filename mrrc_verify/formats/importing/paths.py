"""Timed paths as CSV: a row a step, and a column a robot."""

import re
from collections.abc import Collection
from itertools import pairwise
from pathlib import Path
from typing import Any, NoReturn

from mrrc_verify.base.errors import ProblemError
from mrrc_verify.base.log import warn
from mrrc_verify.formats.importing.movingai import cell_name
from mrrc_verify.formats.importing.results import sign_of_results, unlike_columns
from mrrc_verify.formats.importing.solutions.solution import most_steps
from mrrc_verify.formats.importing.tables import Rows, read_table
from mrrc_verify.storage.shapes import NAME

_CLOCK = re.compile(
    r"(t|time|steps?|time[ _]?(step|stamp)|tick|moment|index|#|)( ?[(\[].*[)\]])?", re.I
)

_UNIT = re.compile(
    r"[(\[][^\d]*[)\]]|[-–—#]?|[mµun]?s|sec(ond)?s?|min(ute)?s?|h|m|steps?|ticks?|units?|n/a"
    r"|(cell|node|location|place|position)([ _]?(id|name))?s?|id|name|text|string|number",
    re.I,
)
_REMARK = re.compile(
    r"(notes?|remarks?|comments?|descriptions?|memo|annotations?|explanation|bemerkung(en)?"
    r"|kommentar|notiz|anmerkung|remarques?|commentaires?|notas?|comentarios?|observaciones"
    r"|примечани[ея]|комментарий|备注|備考|说明|비고):?",
    re.I,
)


def read_paths(
    path: Path, text: str, lap_from: int | None, on_grid: bool, known: Collection[str]
) -> dict[str, Any]:
    """The last row repeats for ever, or the rows from moment `lap_from` do.

    `known` has the cells that another file gives.
    """

    def fail(line: int, cause: str) -> NoReturn:
        raise ProblemError(cause, source=f"{path}:{line}")

    rows = read_table(path, text)
    if clock := next(
        (n for n, name in enumerate(rows[0][1]) if len(name) > 1 and _CLOCK.fullmatch(name)), 0
    ):
        padded = ((line, cells + [""] * (clock + 1 - len(cells))) for line, cells in rows)
        rows = [(line, [c[clock], *c[:clock], *c[clock + 1 :]]) for line, c in padded]
    (line, first), width = rows[0], len(rows[0][1])
    if len(rows) > (most := most_steps(width, sum(len(cells) for _, cells in rows))) + 1:
        fail(
            rows[most][0], f"past the limit of {most:,} steps for this team and a file of this size"
        )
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
        warn("%s has no header; its first row is a step", path)
    if not rows:
        fail(line, "there is a header, but no step")
    skipped = int(width > 1 and _CLOCK.fullmatch(names[0]) is not None)
    if (remarks := _remarks(names, rows)) and len(remarks) < width - skipped:
        for name in (names[column] for column in remarks):
            warn("%s: skipped the column %r, which holds remarks and is no robot", path, name)
        kept = ([c for n, c in enumerate(cells) if n not in remarks] for _, cells in rows)
        rows = [(line, cells) for (line, _), cells in zip(rows, kept, strict=True) if any(cells)]
        names = [name for n, name in enumerate(names) if n not in remarks]
        width = len(names)
    if rows and _is_units(rows, bool(skipped)):
        warn("%s:%d: skipped this row of units", path, rows.pop(0)[0])
    _check_columns(path, names, rows, skipped, known)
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


def _check_columns(
    path: Path, names: list[str], rows: Rows, skipped: int, known: Collection[str]
) -> None:
    """Refuse a table of something else. A column of known cells is always a robot's."""
    columns = {}
    for number, name in enumerate(names[skipped:], skipped):
        values = {cells[number] for _, cells in rows if number < len(cells)} - {""}
        if not all(value in known for value in values):
            columns[name] = values
    if sign := sign_of_results(columns):
        raise ProblemError(
            f"the format is unknown: this is no table of paths, since {sign}. A table of paths "
            "has a row for each step, and for each robot a column of cells under its name",
            source=str(path),
        )
    if unlike := unlike_columns(columns):
        cause = "the column %r holds only numbers, and %r none; took both for robots"
        warn(f"%s: {cause}", path, *unlike)


def _is_units(rows: Rows, clocked: bool) -> bool:
    """Whether the first row holds units. They are no cells: none comes again."""
    units, later = rows[0][1], {cell for _, cells in rows[1:] for cell in cells if cell}
    # Unless a clock without a number gives them away, `s` and `m` may as well be cells.
    clear = (
        not _time(units[0])
        if clocked
        else all(len(unit) > 3 or not unit.isalpha() for unit in units)
    )
    return bool(later) and clear and later.isdisjoint(units) and all(map(_UNIT.fullmatch, units))


def _remarks(names: list[str], rows: Rows) -> list[int]:
    """The columns that hold remarks, by their title or because they are sentences.

    A robot that is wrongly left out could turn "violated" into "holds", so the signs must be clear.
    """
    columns = [{cells[n] for _, cells in rows if n < len(cells)} - {""} for n in range(len(names))]
    wordy = [sum(len(cell.split()) > 2 for cell in column) * 2 > len(column) for column in columns]
    titled = [_REMARK.fullmatch(name) is not None for name in names]
    cells = {c for n, column in enumerate(columns) if not (titled[n] or wordy[n]) for c in column}
    spaced = any(" " in cell for cell in cells if not _time(cell))
    return [
        n
        for n, column in enumerate(columns)
        if (titled[n] and not (column and column <= cells)) or (wordy[n] and cells and not spaced)
    ]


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
