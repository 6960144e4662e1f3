"""Shapes of data. Each one both reads a value and describes itself as JSON Schema."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from mrrc_verify.base.errors import ProblemError, did_you_mean

Place: TypeAlias = tuple[str | int, ...]
"""The keys and list indices that lead to an entry of a file."""

MISSING = "TODO"
"""Marks an entry that `import` could not fill in."""

_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_CONTROL_CHARACTER = re.compile("[\0-\x08\x0b-\x1f\x7f\ud800-\udfff]")
_MAX_WHOLE = 1e15  # a float holds every whole number below this exactly
_TRUE_WORDS = ("true", "yes", "on", "1")
_FALSE_WORDS = ("false", "no", "off", "0")


@dataclass(frozen=True)
class Shape:
    """What one entry of a file must look like."""

    read: Callable[[Any, Place], Any]
    """Checks and converts a value. It raises `ProblemError` with the place if that fails."""
    schema: Mapping[str, Any]
    blanks: tuple[str | None, ...] = (None, "null", "Null", "NULL", "~")
    """Values that leave an optional entry out. Where a name may stand, `null` is a name."""
    find_blanks: Callable[[Any, Place], Iterator[Place]] | None = None
    """Lists the optional entries that are blank, in a value that has been read."""

    def about(self, description: str) -> "Shape":
        return replace(self, schema={"description": description, **self.schema})


def _mismatch(wanted: str, value: Any, place: Place) -> ProblemError:
    if value == MISSING:
        return ProblemError(f"still marked {MISSING}; fill in {wanted}", place)
    if isinstance(value, Mapping):
        found = "a mapping"
    elif isinstance(value, list | tuple):
        found = f"a list of {len(value)}"
    elif value is None:
        found = "nothing"
    else:
        found = repr(value)[:60]
    return ProblemError(f"expected {wanted}, found {found}", place)


def _name(value: Any, place: Place) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if not isinstance(value, str | int | float) or value == "":
        raise _mismatch("a name or text", value, place)
    # An accent typed in two ways must not make two names, of which one silently matches nothing.
    name = unicodedata.normalize("NFC", str(value))
    if not name.isprintable() and _CONTROL_CHARACTER.search(name):
        raise _mismatch("text without control characters", value, place)
    return name


def _number(value: Any, place: Place) -> float:
    text = str(value).strip() if isinstance(value, str | int | float) else ""
    number = float(text) if _NUMBER.fullmatch(text) else math.nan
    if not math.isfinite(number):
        raise _mismatch("a number, with a point for decimals", value, place)
    if number.is_integer() and abs(number) < _MAX_WHOLE:
        return int(number)
    return number


def _whole(value: Any, place: Place) -> int:
    number = _number(value, place)
    if not isinstance(number, int):
        raise _mismatch("a whole number", value, place)
    return number


def _flag(value: Any, place: Place) -> bool:
    word = str(value).strip().lower() if isinstance(value, str | int) else ""
    if word in _TRUE_WORDS:
        return True
    if word in _FALSE_WORDS:
        return False
    raise _mismatch("true or false", value, place)


NAME = Shape(_name, {"type": ["string", "number", "boolean"]}, blanks=(None,))
NUMBER = Shape(_number, {"type": "number"})
WHOLE = Shape(_whole, {"type": "integer"})
FLAG = Shape(_flag, {"type": "boolean"})
ANYTHING = Shape(lambda value, _: value, {})


def choice(*words: str) -> Shape:
    """One of these words, in any case."""

    def read(value: Any, place: Place) -> str:
        word = _name(value, place).strip().lower()
        if word not in words:
            raise _mismatch(" or ".join(words), value, place)
        return word

    spellings = []
    for word in words:
        spellings += [word, word.capitalize(), word.upper()]
    return Shape(read, {"enum": spellings})


def list_of(item: Shape, what: str) -> Shape:
    """A list of any length. `what` names its items in messages."""

    def read(value: Any, place: Place) -> tuple[Any, ...]:
        if not isinstance(value, list | tuple):
            raise _mismatch(f"a list of {what}", value, place)
        return tuple([item.read(entry, (*place, number)) for number, entry in enumerate(value)])

    def find_blanks(value: Any, place: Place) -> Iterator[Place]:
        if item.find_blanks:
            for number, entry in enumerate(value):
                yield from item.find_blanks(entry, (*place, number))

    return Shape(read, {"type": "array", "items": item.schema}, find_blanks=find_blanks)


def row(items: Sequence[Shape], least: int, what: str) -> Shape:
    """A short list whose places mean different things; those past `least` are optional."""

    def read(value: Any, place: Place) -> tuple[Any, ...]:
        if not isinstance(value, list | tuple) or not least <= len(value) <= len(items):
            raise _mismatch(what, value, place)
        return tuple([items[i].read(entry, (*place, i)) for i, entry in enumerate(value)])

    limits = {"minItems": least, "maxItems": len(items)}
    return Shape(read, {"type": "array", "prefixItems": [i.schema for i in items], **limits})


def named(item: Shape, what: str) -> Shape:
    """A mapping whose keys are the user's own names."""

    def read(value: Any, place: Place) -> dict[str, Any]:
        if not isinstance(value, Mapping):
            raise _mismatch(f"names with their {what}", value, place)
        entries = {}
        for key, entry in value.items():
            name = _name(key, place)
            if name in entries:
                raise ProblemError(f"the key {name!r} is repeated; keep one", (*place, str(key)))
            entries[name] = item.read(entry, (*place, str(key)))
        return entries

    return Shape(read, {"type": "object", "additionalProperties": item.schema})


def either(scalar: Shape, sequence: Shape) -> Shape:
    """One shape for a list, and another for anything else."""

    def read(value: Any, place: Place) -> Any:
        shape = sequence if isinstance(value, list | tuple) else scalar
        return shape.read(value, place)

    return Shape(read, {"anyOf": [scalar.schema, sequence.schema]}, scalar.blanks)


def record(
    build: Callable[..., Any],
    required: Mapping[str, Shape],
    optional: Mapping[str, Shape],
    *,
    others: bool = False,
) -> Shape:
    """A mapping with fixed keys, passed to `build`. `others` lets unknown keys pass unread."""
    fields = {**required, **optional}

    def read(value: Any, place: Place) -> Any:
        if not isinstance(value, Mapping):
            raise _mismatch(f"a mapping with keys such as {next(iter(fields))}", value, place)
        entries = {}
        for key, entry in value.items():
            if key not in fields and not others:
                cause = f"unknown key {key!r}{did_you_mean(str(key), fields)}"
                raise ProblemError(cause, (*place, str(key)))
            if key in required or (key in optional and entry not in optional[key].blanks):
                entries[key] = fields[key].read(entry, (*place, key))
        for key in required:
            if key not in entries:
                raise ProblemError(f"the key {key!r} is missing", place)
        return build(**entries)

    def find_blanks(value: Any, place: Place) -> Iterator[Place]:
        for key, entry in value.items():
            if key in optional and entry in optional[key].blanks:
                yield *place, key
            elif key in fields:
                find_inside = fields[key].find_blanks
                if find_inside:
                    yield from find_inside(entry, (*place, key))

    properties = {key: shape.schema for key, shape in fields.items()}
    rules = {"required": list(required), "additionalProperties": others}
    schema = {"type": "object", "properties": properties, **rules}
    return Shape(read, schema, find_blanks=find_blanks)
