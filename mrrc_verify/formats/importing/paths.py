"""Timed paths as CSV: a row a step, and a column a robot."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

from mrrc_verify.base.errors import ProblemError
from mrrc_verify.base.log import warn
from mrrc_verify.formats.importing.movingai import cell_name
from mrrc_verify.formats.importing.results import sign_of_results, unlike_columns
from mrrc_verify.formats.importing.solutions.solution import most_steps
from mrrc_verify.formats.importing.tables import TableRow, read_table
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
_GRID_POINT = re.compile(r"[(\[]?(\d{1,9})[,; ]+(\d{1,9})[)\]]?")
_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]?")


@dataclass
class _PathTable:
    """The table under its header, while what is no step or no robot is taken out of it."""

    path: Path
    names: list[str]
    rows: list[TableRow]
    has_clock: bool
    """Whether the first column gives the time."""

    @property
    def robot_columns(self) -> range:
        return range(1 if self.has_clock else 0, len(self.names))

    def values(self, column: int) -> set[str]:
        """The different things that are written in a column."""
        return {row.cells[column] for row in self.rows if column < len(row.cells)} - {""}


def read_paths(
    path: Path, text: str, lap_from: int | None, on_grid: bool, known: Collection[str]
) -> dict[str, Any]:
    """The last row repeats for ever, or the rows from moment `lap_from` do.

    `known` has the cells that another file gives.
    """
    rows = _with_clock_first(read_table(path, text))
    _check_length(path, rows)
    table = _split_off_header(path, rows)
    _drop_remarks(table)
    if _begins_with_units(table):
        units = table.rows.pop(0)
        warn("%s:%d: skipped this row of units", path, units.line)
    _check_columns(table, known)
    if table.has_clock:
        _check_clock(table)

    tuples = _read_tuples(table, on_grid)
    suffix_start = len(tuples) if lap_from is None else lap_from
    if not 1 <= suffix_start <= len(tuples):
        cause = f"the lap must start at a moment from 1 to {len(tuples)}"
        raise ProblemError(cause, source=str(path))
    names = [NAME.read(table.names[column], ("robots",)) for column in table.robot_columns]
    return {
        "robots": [{"name": name} for name in names],
        "run": {"prefix": tuples[: suffix_start - 1], "suffix": tuples[suffix_start - 1 :]},
    }


def _error(path: Path, line: int, cause: str) -> ProblemError:
    return ProblemError(cause, source=f"{path}:{line}")


def _padded(cells: list[str], width: int) -> list[str]:
    return cells + [""] * (width - len(cells))


def _with_clock_first(rows: list[TableRow]) -> list[TableRow]:
    """Move the column of times to the front. Elsewhere, a title as short as `t` may be a robot."""
    titles = enumerate(rows[0].cells)
    clock = next(
        (column for column, title in titles if len(title) > 1 and _CLOCK.fullmatch(title)), 0
    )
    if clock == 0:
        return rows
    moved = []
    for row in rows:
        cells = _padded(row.cells, clock + 1)
        cells.insert(0, cells.pop(clock))
        moved.append(TableRow(row.line, cells))
    return moved


def _check_length(path: Path, rows: list[TableRow]) -> None:
    limit = most_steps(len(rows[0].cells), listed=sum(len(row.cells) for row in rows))
    if len(rows) > limit + 1:  # one may be the header
        cause = f"past the limit of {limit:,} steps for this team and a file of this size"
        raise _error(path, rows[limit].line, cause)


def _split_off_header(path: Path, rows: list[TableRow]) -> _PathTable:
    """Without a header, the robots are `r1`, `r2`, and so on."""
    first, *rest = rows
    if _is_header(first.cells, rest):
        if not rest:
            raise _error(path, first.line, "there is a header, but no step")
        has_clock = len(first.cells) > 1 and _CLOCK.fullmatch(first.cells[0]) is not None
        return _PathTable(path, first.cells, rest, has_clock)
    if _counts_steps(rest):
        cause = "the first column may count steps; add a header row, and call that column `step`"
        raise _error(path, first.line, cause)
    warn("%s has no header; its first row is a step", path)
    names = [f"r{column + 1}" for column in range(len(first.cells))]
    return _PathTable(path, names, rows, has_clock=False)


def _is_header(first: list[str], rest: list[TableRow]) -> bool:
    """Robots' names neither come again as cells, nor are all spelt like cells."""
    if len(first) > 1 and _CLOCK.fullmatch(first[0]):
        return True
    cells = {cell for row in rest for cell in row.cells}
    spellings = {_without_numbers(cell) for cell in cells}
    spelt_like_cells = all(_without_numbers(name) in spellings for name in first)
    return cells.isdisjoint(first) and len(set(first)) == len(first) and not spelt_like_cells


def _without_numbers(name: str) -> str:
    return re.sub(r"\d+", "0", name)


def _counts_steps(later_rows: list[TableRow]) -> bool:
    """Whether the first column goes on counting from a first row of 0 or of 1."""
    if len(later_rows) < 2:
        return False
    return any(
        all(row.cells[0] == str(step) for step, row in enumerate(later_rows, second_step))
        for second_step in (1, 2)
    )


def _drop_remarks(table: _PathTable) -> None:
    """Take out the columns of remarks, unless no robot would be left."""
    remarks = _remark_columns(table)
    if not remarks or len(remarks) >= len(table.robot_columns):
        return
    for column in remarks:
        name = table.names[column]
        warn("%s: skipped the column %r, which holds remarks and is no robot", table.path, name)

    def without_remarks(cells: list[str]) -> list[str]:
        return [cell for column, cell in enumerate(cells) if column not in remarks]

    rows = [TableRow(row.line, without_remarks(row.cells)) for row in table.rows]
    table.rows = [row for row in rows if any(row.cells)]
    table.names = without_remarks(table.names)


def _remark_columns(table: _PathTable) -> list[int]:
    """The columns that hold remarks, by their title or because they are sentences.

    A robot that is wrongly left out could turn "violated" into "holds", so the signs must be clear.
    """
    columns = [table.values(column) for column in range(len(table.names))]
    titled = {column for column, name in enumerate(table.names) if _REMARK.fullmatch(name)}
    wordy = {column for column, values in enumerate(columns) if _mostly_sentences(values)}
    cells: set[str] = set()  # what the columns that are above suspicion hold
    for column, values in enumerate(columns):
        if column not in titled and column not in wordy:
            cells |= values
    cells_have_spaces = any(" " in cell for cell in cells if not _numbers_in(cell))
    cells_are_single_words = bool(cells) and not cells_have_spaces

    remarks = []
    for column, values in enumerate(columns):
        holds_cells = bool(values) and values <= cells
        by_title = column in titled and not holds_cells
        by_content = column in wordy and cells_are_single_words
        if by_title or by_content:
            remarks.append(column)
    return remarks


def _mostly_sentences(values: set[str]) -> bool:
    sentences = [value for value in values if len(value.split()) > 2]
    return 2 * len(sentences) > len(values)


def _begins_with_units(table: _PathTable) -> bool:
    """Whether the first row holds units. They are no cells: none comes again."""
    later = {cell for row in table.rows[1:] for cell in row.cells if cell}
    if not later:
        return False
    units = table.rows[0].cells
    # Unless a clock without a number gives them away, `s` and `m` may as well be cells.
    if table.has_clock:
        is_clear = not _numbers_in(units[0])
    else:
        is_clear = all(len(unit) > 3 or not unit.isalpha() for unit in units)
    return is_clear and later.isdisjoint(units) and all(map(_UNIT.fullmatch, units))


def _check_columns(table: _PathTable, known: Collection[str]) -> None:
    """Refuse a table of something else. A column of known cells is always a robot's."""
    doubtful = {}
    for column in table.robot_columns:
        values = table.values(column)
        if not all(value in known for value in values):
            doubtful[table.names[column]] = values
    if sign := sign_of_results(doubtful):
        raise ProblemError(
            f"the format is unknown: this is no table of paths, since {sign}. A table of paths "
            "has a row for each step, and for each robot a column of cells under its name",
            source=str(table.path),
        )
    if unlike := unlike_columns(doubtful):
        numeric, wordy = unlike
        cause = f"the column {numeric!r} holds only numbers, and {wordy!r} none"
        warn("%s: %s; took both for robots", table.path, cause)


def _check_clock(table: _PathTable) -> None:
    for row in table.rows:
        if not _numbers_in(row.cells[0]):
            raise _error(table.path, row.line, f"the time {row.cells[0]!r} is no number")
    for previous, row in pairwise(table.rows):
        before, now = previous.cells[0], row.cells[0]
        if _numbers_in(before) >= _numbers_in(now):
            cause = f"the time {now!r} does not come after {before!r}; sort the rows"
            raise _error(table.path, row.line, cause)


def _numbers_in(text: str) -> list[float]:
    """Numbers and clock times both sort by the numbers in them."""
    numbers = re.findall(r"(?:^-)?\d+\.?\d*(?:e[-+]?\d+)?", text.lower().replace(",", "."))
    return [float(number) for number in numbers]


def _read_tuples(table: _PathTable, on_grid: bool) -> list[list[str]]:
    """The robots' cells in each step. A path that has ended stays in its last cell."""
    width = len(table.names)
    tuples: list[list[str]] = []
    first_blank_line: dict[int, int] = {}  # of each column that has ended
    for line, written in table.rows:
        if len(written) > width:
            cause = f"this row has {len(written)} columns, but the first has {width}"
            raise _error(table.path, line, cause)
        written = _padded(written, width)
        cells = []
        for robot, column in enumerate(table.robot_columns):
            text = written[column]
            if not text and tuples:
                first_blank_line.setdefault(column, line)
                cells.append(tuples[-1][robot])
            elif not text or column in first_blank_line:
                cause = f"robot {table.names[column]!r} has no cell in this step"
                raise _error(table.path, first_blank_line.get(column, line), cause)
            elif _SPREADSHEET_ERROR.fullmatch(text):
                raise _error(table.path, line, f"{text} is a spreadsheet's error, not a cell")
            else:
                cells.append(_grid_cell(text) if on_grid else text)
        tuples.append(cells)
    return tuples


def _grid_cell(text: str) -> str:
    """On a grid, `(3,5)` is the cell `x3y5`."""
    point = _GRID_POINT.fullmatch(text)
    return cell_name(int(point[1]), int(point[2])) if point else text
