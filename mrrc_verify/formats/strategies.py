"""`strategies.json`: what each robot loads."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from mrrc_verify.base.errors import ProblemError
from mrrc_verify.base.log import warn
from mrrc_verify.execution.strategy import Cell, Entry, Exit, Feedback, Strategy
from mrrc_verify.problem.schema import POINT, UNICYCLE, check_version
from mrrc_verify.storage.document import Document
from mrrc_verify.storage.output import to_json
from mrrc_verify.storage.shapes import FLAG, NAME, WHOLE, choice, list_of, named, record, row

VERSION = 1

_NAMES = list_of(NAME, "names")
_FEEDBACK = record(
    Feedback,
    {"origin": POINT, "gain": row([POINT, POINT], 2, "a 2 by 2 matrix"), "offset": POINT},
    {},
)
_EXIT = record(Exit, {"facet": WHOLE, "feedback": _FEEDBACK}, {})
_CELL = record(
    Cell,
    {"corners": list_of(POINT, "points"), "stay": _FEEDBACK, "exits": named(_EXIT, "exits")},
    {},
)
_ENTRY = record(
    Entry,
    {
        "moment": WHOLE,
        "type": choice("weak", "strong"),
        "after_moves": WHOLE,
        "moves": FLAG,
        "repeats": FLAG,
        "mates": _NAMES,
    },
    {},
)
_STRATEGY = record(
    Strategy,
    {"name": NAME, "prefix": _NAMES, "suffix": _NAMES, "queue": list_of(_ENTRY, "moments")},
    {"unicycle": UNICYCLE, "cells": named(_CELL, "cells")},
)
_FILE = record(dict, {"version": WHOLE, "robots": list_of(_STRATEGY, "robots")}, {})


def strategies_json(strategies: Iterable[Strategy]) -> str:
    entries = (asdict(strategy).items() for strategy in strategies)
    robots = [{key: value for key, value in each if value not in (None, {})} for each in entries]
    return to_json({"version": VERSION, "robots": robots})


def load_strategies(path: str | Path) -> dict[str, Strategy]:
    """The strategies in a `strategies.json`, by the robots' names."""
    document = Document(Path(path))
    with document.located():
        return read_strategies(document.data)


def read_strategies(data: Any) -> dict[str, Strategy]:
    check_version(data, VERSION)
    strategies: Sequence[Strategy] = _FILE.read(data, ())["robots"]
    names = Counter(strategy.name for strategy in strategies)
    for number, strategy in enumerate(strategies):
        twice = names[strategy.name] > 1 and f"robot {strategy.name!r} is listed twice"
        if cause := twice or _flaw(strategy):
            raise ProblemError(f"{cause}; deploy again", ("robots", number))
    mates = {mate for own in strategies for entry in own.queue for mate in entry.mates}
    if len(names) > 1 and (absent := mates.difference(names)):  # one alone is a robot's own copy
        warn("the strategies wait for %r, who has none in this file", min(absent))
    return {strategy.name: strategy for strategy in strategies}


def _flaw(strategy: Strategy) -> str | None:
    if not strategy.suffix:
        return "the suffix is empty"
    order = [(entry.moment, entry.after_moves, entry.repeats) for entry in strategy.queue]
    if any(list(column) != sorted(column) for column in zip(*order, strict=True)):
        return "the queue is out of order"
    if strategy.unicycle is None:
        return None
    for name in strategy.prefix + strategy.suffix:
        if name not in strategy.cells or len(set(strategy.cells[name].corners)) < 3:
            return f"cell {name!r} has no polygon"
    for name, other in strategy.steps():
        cell = strategy.cells[name]
        if other not in cell.exits or not 0 <= cell.exits[other].facet < len(cell.corners):
            return f"there is no controller from {name!r} to {other!r}"
    return None
