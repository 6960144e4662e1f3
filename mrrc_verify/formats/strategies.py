"""`strategies.json`: what each robot loads."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from mrrc_verify.base.errors import ProblemError
from mrrc_verify.base.log import warn
from mrrc_verify.execution.strategy import (
    Cell,
    Entry,
    Exit,
    Feedback,
    Overrun,
    SignalEntry,
    Strategy,
)
from mrrc_verify.problem.schema import POINT, UNICYCLE, check_version
from mrrc_verify.storage.document import Document
from mrrc_verify.storage.output import to_json
from mrrc_verify.storage.shapes import FLAG, NAME, WHOLE, choice, list_of, named, record, row

VERSION = 1
LATEST = 2
"""A file has the later version only if it has signals or short ways."""

_RANKS = {"send": 0, "await": 1, "weak": 2, "strong": 2}
"""The order of a queue's entries at one moment."""


def _entry(first_lap: int = 0, other_end: Any = None, **keys: Any) -> Entry:
    if other_end:
        return SignalEntry(**keys, first_lap=first_lap, other_end=other_end)
    return Entry(**keys)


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
    _entry,
    {
        "moment": WHOLE,
        "type": choice("weak", "strong", "send", "await"),
        "after_moves": WHOLE,
        "moves": FLAG,
        "repeats": FLAG,
        "mates": _NAMES,
    },
    {"first_lap": WHOLE, "other_end": row([WHOLE, WHOLE], 2, "[laps later, moment]")},
)
_OVERRUN = record(Overrun, dict.fromkeys(Overrun._fields, WHOLE), {})
_STRATEGY = record(
    Strategy,
    {"name": NAME, "prefix": _NAMES, "suffix": _NAMES, "queue": list_of(_ENTRY, "moments")},
    {
        "unicycle": UNICYCLE,
        "cells": named(_CELL, "cells"),
        "overrun": _OVERRUN,
        "way": list_of(POINT, "points"),
    },
)
_FILE = record(dict, {"version": WHOLE, "robots": list_of(_STRATEGY, "robots")}, {})


def strategies_json(strategies: Iterable[Strategy]) -> str:
    robots = list(map(_plain, strategies))
    signals = any("other_end" in entry for robot in robots for entry in robot["queue"])
    ways = any("way" in robot for robot in robots)
    return to_json({"version": LATEST if signals or ways else VERSION, "robots": robots})


def _plain(strategy: Strategy) -> dict[str, Any]:
    """The strategy as JSON values, without the optional keys that say nothing."""
    data = asdict(replace(strategy, queue=()))
    data["queue"] = [vars(entry) for entry in strategy.queue]  # much faster than `asdict`
    data["overrun"] = strategy.overrun._asdict() if any(strategy.overrun) else None
    data["way"] = strategy.way or None
    return {key: value for key, value in data.items() if value not in (None, {})}


def load_strategies(path: str | Path) -> dict[str, Strategy]:
    """The strategies in a `strategies.json`, by the robots' names."""
    document = Document(Path(path))
    with document.located():
        return read_strategies(document.data)


def read_strategies(data: Any) -> dict[str, Strategy]:
    check_version(data, LATEST)
    strategies: Sequence[Strategy] = _FILE.read(data, ())["robots"]
    names = Counter(strategy.name for strategy in strategies)
    for number, strategy in enumerate(strategies):
        if names[strategy.name] > 1:
            flaw: str | None = f"robot {strategy.name!r} is listed twice"
        else:
            flaw = _flaw(strategy)
        if flaw:
            raise ProblemError(f"{flaw}; deploy again", ("robots", number))
    if len(strategies) > 1:  # one alone is a robot's own copy
        _warn_of_absent_mates(strategies)
    return {strategy.name: strategy for strategy in strategies}


def _warn_of_absent_mates(strategies: Sequence[Strategy]) -> None:
    mates: set[str] = set()
    for strategy in strategies:
        for entry in strategy.queue:
            mates.update(entry.mates)
    if absent := mates.difference(strategy.name for strategy in strategies):
        warn("the strategies wait for %r, who has none in this file", min(absent))


def _flaw(strategy: Strategy) -> str | None:
    """Why no robot could run this strategy, if there is a reason."""
    if not strategy.suffix:
        return "the suffix is empty"
    for entry in strategy.queue:
        if flaw := _flaw_in_entry(entry):
            return flaw
    if not _is_in_order(strategy.queue):
        return "the queue is out of order"
    if strategy.unicycle is None:
        return None
    return _flaw_in_controllers(strategy)


def _flaw_in_entry(entry: Entry) -> str | None:
    if isinstance(entry, SignalEntry) != (entry.type in ("send", "await")):
        return f"at moment {entry.moment}, `other_end` goes with `send` and `await` alone"
    if isinstance(entry, SignalEntry):
        first_laps = (0, 1) if entry.repeats else (0,)
        if len(entry.mates) != 1 or entry.first_lap not in first_laps:
            return f"the signal at moment {entry.moment} needs one mate, and a first lap of 0 or 1"
    return None


def _is_in_order(queue: Sequence[Entry]) -> bool:
    # Moments that come once precede those that repeat. A signal that comes once may stand among
    # the first lap's entries.
    repeats = [entry.repeats for entry in queue if not isinstance(entry, SignalEntry)]
    moments = [(entry.moment, _RANKS[entry.type]) for entry in queue]
    moves = [entry.after_moves for entry in queue]
    return repeats == sorted(repeats) and moments == sorted(moments) and moves == sorted(moves)


def _flaw_in_controllers(strategy: Strategy) -> str | None:
    for name in strategy.prefix + strategy.suffix:
        if name not in strategy.cells or len(set(strategy.cells[name].corners)) < 3:
            return f"cell {name!r} has no polygon"
    for name, target in strategy.steps():
        cell = strategy.cells[name]
        if target not in cell.exits or not 0 <= cell.exits[target].facet < len(cell.corners):
            return f"there is no controller from {name!r} to {target!r}"
    if strategy.way and len(strategy.way) != len(strategy.steps()) + 1:
        return "`way` needs a point for the start, and one for each move"
    return None
