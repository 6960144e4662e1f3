"""Builds plain values from the events of the YAML parser.

PyYAML's own constructors would guess at scalars, and would do the work before any limit applies.
"""

import re
from collections.abc import Collection
from contextlib import suppress
from typing import Any, NamedTuple, NoReturn

import yaml

from mrrc_verify.storage import json_text
from mrrc_verify.storage.shapes import Place

MAX_NESTING = 50
MAX_ALIASED = 2_000_000
QUOTE_THE_FORMULA = "YAML gives this formula's signs a meaning of its own; put it in single quotes"

_Loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_STANDARD_TAGS = {
    f"tag:yaml.org,2002:{name}"
    for name in ("str", "int", "float", "bool", "null", "seq", "map", "set")
}
_SET = "tag:yaml.org,2002:set"
_TUPLE = "tag:yaml.org,2002:python/tuple"
_COLON = re.compile(r"\s*:")
_CHARACTERS_PER_VALUE = 100  # a long scalar counts as several values towards `MAX_ALIASED`
_IN_KEY = -1  # stands in a path for a mapping's key, which no path of an entry can lead to


class YamlRefusal(Exception):
    """The text is valid YAML, but not such as is accepted here."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(line, cause)
        self.line = line
        self.cause = cause


class _EntryFound(Exception):
    """The sought entry is reached, so the rest of the file can be skipped."""


class _Anchored(NamedTuple):
    value: Any
    size: int
    """How many values it holds, with its aliases expanded."""


def line_of_entry(text: str, tags: Collection[str], path: Place) -> int | None:
    """The line of the entry at this path, or else of the deepest one on the way there."""
    builder = YamlBuilder(text, tags, sought=path)
    with suppress(yaml.YAMLError, UnicodeError, YamlRefusal, _EntryFound):
        builder.document()
    return builder.sought_line


class YamlBuilder:
    """Reads one text once. `tags` are allowed beside the standard ones."""

    def __init__(self, text: str, tags: Collection[str], sought: Place = ()) -> None:
        self._events = yaml.parse(text, _Loader)
        self._text = text
        self._tags = {None, *_STANDARD_TAGS, *tags}
        self._anchors: dict[str, _Anchored] = {}
        self._values = 0  # so far, with aliases expanded
        self._aliased_values = 0
        self._sought = sought
        self.sought_line: int | None = None
        """The line of the deepest entry on the sought path."""
        self.formula_key: Any = None
        """The event of the key of the formula that was begun last."""

    def document(self) -> Any:
        """The value of the text's only document, or None if it has none."""
        next(self._events)  # the start of the stream
        if isinstance(next(self._events), yaml.StreamEndEvent):
            return None
        value = self._value(next(self._events), ())
        for event in self._events:
            if isinstance(event, yaml.NodeEvent) and getattr(event, "value", None) != "":
                _refuse(event, "a second document; a file holds one")
        return value

    def _value(self, event: Any, path: Place, key_event: Any = None) -> Any:
        """The value that begins with this event."""
        if path and path == self._sought[: len(path)]:
            self.sought_line = _line(key_event or event)
            if path == self._sought:
                raise _EntryFound
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event)
        if _is_formula(path) and (event.tag or getattr(event, "flow_style", False)):
            _refuse(event, QUOTE_THE_FORMULA)
        if event.tag not in self._tags:
            _refuse(event, f"the tag {event.tag} is not allowed; if it is text, quote it")

        values_before = self._values
        self._values += 1
        value: Any
        if isinstance(event, yaml.ScalarEvent):
            value = event.value if event.value or event.style else None  # '' is text, not a blank
            self._values += len(event.value) // _CHARACTERS_PER_VALUE
        elif len(path) >= MAX_NESTING:
            _refuse(event, f"nested deeper than the limit of {MAX_NESTING} levels")
        elif isinstance(event, yaml.SequenceStartEvent):
            items = self._sequence(path)
            value = tuple(items) if event.tag == _TUPLE else items
        else:
            value = self._mapping(path, check_commas=event.flow_style and event.tag != _SET)
        if event.anchor:
            self._anchors[event.anchor] = _Anchored(value, self._values - values_before)
        return value

    def _alias(self, event: Any) -> Any:
        if event.anchor not in self._anchors:
            _refuse(event, f"*{event.anchor} refers to no finished anchor; quote it if text")
        value, size = self._anchors[event.anchor]
        self._values += size
        self._aliased_values += size
        if self._aliased_values > MAX_ALIASED:
            _refuse(event, f"aliases expand past the limit of {MAX_ALIASED:,} values")
        return value

    def _sequence(self, path: Place) -> list[Any]:
        items: list[Any] = []
        for event in self._events:
            if isinstance(event, yaml.SequenceEndEvent):
                break
            items.append(self._value(event, (*path, len(items))))
        return items

    def _mapping(self, path: Place, check_commas: bool) -> dict[str, Any]:
        entries: dict[str, Any] = {}
        merged: dict[str, Any] = {}  # from `<<`
        previous_value_event = None
        for key_event in self._events:
            if isinstance(key_event, yaml.MappingEndEvent):
                break
            key = self._key(key_event, path)
            if key in entries:
                _refuse(key_event, f"the key {key!r} is repeated; keep one")
            if _is_formula((*path, key)):
                self.formula_key = key_event
            value_event = next(self._events)
            value = self._value(value_event, (*path, key), key_event)
            if value is None and check_commas:
                self._check_bare_key(key_event, previous_value_event)
            previous_value_event = value_event

            if key == "<<" and not getattr(key_event, "style", None):  # in quotes it is a name
                merged = _merged(key_event, value) | merged
            else:
                entries[key] = value
        return merged | entries

    def _key(self, event: Any, path: Place) -> Any:
        """A name, or a tuple of names, as LOMAP has for the nodes of a grid."""
        key = self._value(event, (*path, _IN_KEY))
        parts = key if isinstance(key, tuple) else [key]
        if not all(isinstance(part, str) for part in parts):
            _refuse(event, "a key must be a name")
        return key

    def _check_bare_key(self, key: Any, previous: Any) -> None:
        """In braces, YAML takes any word without a colon for a key: `{x: 2,5}` has the key 5.

        Only a set, such as `{a, b}`, is meant so. `previous` is the value before the key.
        """
        if not hasattr(key, "value") or _COLON.match(self._text, key.end_mark.index):
            return
        if isinstance(previous, yaml.ScalarEvent) and (previous.value or previous.style):
            if previous.value[-1:].isdigit() and key.value[:1].isdigit():
                _refuse(key, f"{previous.value},{key.value} {json_text.DECIMAL_COMMA}")
            cause = "add a colon and a value, or quote the text if the comma belongs to it"
            _refuse(key, f"the key {key.value!r} has no value; {cause}")
        if not key.style and re.search(r"[:=\s]", key.value):
            cause = "write a colon and a space after a key, or quote it if it is one name"
            _refuse(key, f"{key.value!r} is a key without a value; {cause}")


def _merged(key_event: Any, value: Any) -> dict[str, Any]:
    """The entries that `<<` brings in. Of several mappings, the earlier ones win."""
    sources = value if isinstance(value, list) else [value]
    merged: dict[str, Any] = {}
    for source in sources:
        if not isinstance(source, dict):
            _refuse(key_event, "<< merges mappings only")
        merged = source | merged
    return merged


def _is_formula(path: Place) -> bool:
    if len(path) == 2:
        return path[0] == "requirements" and isinstance(path[1], str)
    return path == ("formula",)


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1


def _refuse(event: Any, cause: str) -> NoReturn:
    raise YamlRefusal(_line(event), cause)
