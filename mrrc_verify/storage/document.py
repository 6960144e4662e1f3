"""YAML and JSON as plain lists, dicts and strings. No scalar is guessed at, and no tag is run."""

import json
import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NoReturn

import yaml

from mrrc_verify.base.errors import ProblemError
from mrrc_verify.base.log import warn
from mrrc_verify.storage import json_text
from mrrc_verify.storage.cell_limit import check_cell_limit
from mrrc_verify.storage.editing import cut_point, lookalike, plain_json
from mrrc_verify.storage.text import read_text

MAX_NESTING = 50
MAX_ALIASED = 2_000_000

_Loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_STANDARD = {f"tag:yaml.org,2002:{t}" for t in ("str", "int", "float", "bool", "seq", "map", "set")}
_SET = "tag:yaml.org,2002:set"
_TUPLE = "tag:yaml.org,2002:python/tuple"
_QUOTE = "YAML gives this formula's signs a meaning of its own; put it in single quotes"
_COLON = re.compile(r"\s*:")
_FORMULA_SIGN = re.compile(r'\s*:(?:\s|#.*\n)*[\[!"]')


class Document:
    """A parsed file that can tell on which line an entry stands."""

    def __init__(
        self,
        path: Path,
        text: str | None = None,
        tags: Collection[str] = (),
        *,
        encoding: str | None = None,
    ) -> None:
        self.path = path
        self._text = read_text(path, encoding, guess=True) if text is None else text
        self._tags = {None, *_STANDARD, *tags}
        self._is_json = False
        check_cell_limit(path, self._text)
        self.data = self._parse()
        if found := cut_point(self._text):
            line, point = found
            warn("%s:%d: each comma in %s ends a number; decimals need a point", path, line, point)

    @contextmanager
    def located(self) -> Iterator[None]:
        """Give each `ProblemError` raised inside this file's name and its entry's line."""
        try:
            yield
        except ProblemError as error:
            if not error.source:
                line = self._line(error.path)
                error.source = f"{self.path}:{line}" if line else str(self.path)
                error.cause += (
                    f"; line {odd[0]} has {odd[1]}" if (odd := lookalike(self._text)) else ""
                )
            raise

    def _parse(self) -> Any:
        if not json_text.may_be_json(self._text):
            return self._parse_yaml()
        try:
            data = json_text.parse_json(self._text)
        except json.JSONDecodeError as error:
            return self._parse_flow_style(error)
        except (json_text.RepeatedKey, RecursionError):
            self._text = plain_json(self._text)
            return self._parse_yaml()  # that parser refuses it too, and knows the line
        self._is_json = True
        return data

    def _parse_flow_style(self, error: json.JSONDecodeError) -> Any:
        commented = self._text.lstrip().startswith("/")
        if commented or json_text.is_meant_as_json(error, self.path.suffix):
            self._fail(*json_text.explain(error))
        if not self.path.suffix.lower().endswith("json"):
            return self._parse_yaml()
        line, cause = json_text.explain(error)
        try:
            data = self._parse_yaml()
        except ProblemError as other:
            self._fail(line, f"{cause}; nor is it YAML: {other}")
        warn("%s:%d: %s; read the file as YAML", self.path, line, cause)
        return data

    def _parse_yaml(self) -> Any:
        builder = _Builder(self._text, self._tags)
        try:
            return builder.document()
        except _Refusal as refusal:
            line, cause = refusal.args
        except yaml.MarkedYAMLError as error:
            line, cause = self._explain(error, builder.formula_key)
        except (yaml.YAMLError, UnicodeError):
            stray = re.search(
                "[^\t\n -~\x85\xa0-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]", self._text
            )
            line = self._text.count("\n", 0, stray.start() if stray else 0) + 1
            cause = "a control character or a broken escape; remove it"
        self._fail(line, cause)

    def _fail(self, line: int, cause: str) -> NoReturn:
        if odd := lookalike(self._text):
            line, cause = (
                odd if abs(odd[0] - line) < 2 else (line, f"{cause}; line {odd[0]} has {odd[1]}")
            )
        raise ProblemError(cause, source=f"{self.path}:{line}")

    def _explain(self, error: yaml.MarkedYAMLError, formula_key: Any) -> tuple[int, str]:
        lines = [*self._text.split("\n"), ""]
        number = error.problem_mark.line if error.problem_mark else 0
        line = lines[min(number, len(lines) - 1)]
        if line.lstrip().startswith("[]") or self._line_of_sign(formula_key) == number:
            return number + 1, _QUOTE
        cause = f"not valid YAML: {error.problem}"
        if line.lstrip(" ").startswith("\t"):
            cause += "; indent with spaces, not tabs"
        elif error.context and error.context_mark and error.context_mark.line != number:
            cause += f", {error.context} that starts on line {error.context_mark.line + 1}"
        return number + 1, cause

    def _line_of_sign(self, key: Any) -> int | None:
        """The line, from 0, on which this key's value starts with a sign of YAML's."""
        sign = key and _FORMULA_SIGN.match(self._text, key.end_mark.index)
        return self._text.count("\n", 0, sign.end()) if sign else None

    def _line(self, path: Sequence[str | int]) -> int | None:
        if not path:
            return None
        text = plain_json(self._text) if self._is_json else self._text
        builder = _Builder(text, self._tags, tuple(path))
        with suppress(yaml.YAMLError, UnicodeError, _Refusal, _Found):
            builder.document()
        return builder.line


def _is_formula(path: tuple[str | int, ...]) -> bool:
    if len(path) == 2:
        return path[0] == "requirements" and isinstance(path[1], str)
    return path == ("formula",)


class _Refusal(Exception):
    """Carries a line and a cause."""


class _Found(Exception):
    """The sought entry is reached, so the rest of the file can be skipped."""


class _Builder:
    """Builds values from the parser's events, so that the limits apply before the work is done."""

    def __init__(self, text: str, tags: set[str | None], sought: tuple[Any, ...] = ()) -> None:
        self.next = yaml.parse(text, _Loader).__next__
        self.text = text
        self.tags = tags
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.nodes = self.aliased = 0
        self.sought = sought
        self.line: int | None = None
        """The line of the deepest entry on the sought path."""
        self.formula_key: Any = None
        """The key of the formula that was begun last."""

    def refuse(self, event: Any, cause: str) -> NoReturn:
        raise _Refusal(event.start_mark.line + 1, cause)

    def document(self) -> Any:
        self.next()
        if isinstance(self.next(), yaml.StreamEndEvent):
            return None
        value = self.value(self.next(), ())
        while not isinstance(event := self.next(), yaml.StreamEndEvent):
            if isinstance(event, yaml.NodeEvent) and getattr(event, "value", None) != "":
                self.refuse(event, "a second document; a file holds one")
        return value

    def value(self, event: Any, path: tuple[str | int, ...], key: Any = None) -> Any:
        if path and path == self.sought[: len(path)]:
            self.line = (key or event).start_mark.line + 1
            if path == self.sought:
                raise _Found
        if isinstance(event, yaml.AliasEvent):
            return self.alias(event)
        if _is_formula(path) and (event.tag or getattr(event, "flow_style", False)):
            self.refuse(event, _QUOTE)
        if event.tag not in self.tags and event.tag != "tag:yaml.org,2002:null":
            self.refuse(event, f"the tag {event.tag} is not allowed; if it is text, quote it")
        before = self.nodes
        self.nodes += 1
        value: Any
        if isinstance(event, yaml.ScalarEvent):
            value = event.value if event.value or event.style else None
            self.nodes += len(event.value) // 100
        elif len(path) >= MAX_NESTING:
            self.refuse(event, f"nested deeper than the limit of {MAX_NESTING} levels")
        elif isinstance(event, yaml.SequenceStartEvent):
            value = []
            while not isinstance(item := self.next(), yaml.SequenceEndEvent):
                value.append(self.value(item, (*path, len(value))))
            value = tuple(value) if event.tag == _TUPLE else value
        else:
            value = self.mapping(path, check_commas=event.flow_style and event.tag != _SET)
        if event.anchor:
            self.anchors[event.anchor] = value, self.nodes - before
        return value

    def alias(self, event: Any) -> Any:
        if event.anchor not in self.anchors:
            self.refuse(event, f"*{event.anchor} refers to no finished anchor; quote it if text")
        value, size = self.anchors[event.anchor]
        self.nodes += size
        self.aliased += size
        if self.aliased > MAX_ALIASED:
            self.refuse(event, f"aliases expand past the limit of {MAX_ALIASED:,} values")
        return value

    def mapping(self, path: tuple[str | int, ...], check_commas: bool) -> dict[str, Any]:
        entries: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        first = None  # the event that begins the last value
        while not isinstance(event := self.next(), yaml.MappingEndEvent):
            key = self.value(event, (*path, -1))
            if not all(isinstance(k, str) for k in (key if isinstance(key, tuple) else [key])):
                self.refuse(event, "a key must be a name")
            if key in entries:
                self.refuse(event, f"the key {key!r} is repeated; keep one")
            if _is_formula((*path, key)):
                self.formula_key = event
            previous, first = first, self.next()
            value = self.value(first, (*path, key), event)
            if value is None and check_commas:
                self.check_bare_key(event, previous)
            if key != "<<" or getattr(event, "style", None):
                entries[key] = value
                continue
            for source in value if isinstance(value, list) else [value]:
                if not isinstance(source, dict):
                    self.refuse(event, "<< merges mappings only")
                merged = source | merged
        return merged | entries

    def check_bare_key(self, key: Any, previous: Any) -> None:
        """In braces, YAML takes any word without a colon for a key: `{x: 2,5}` has the key 5.

        Only a set, such as `{a, b}`, is meant so. `previous` is the value before the key.
        """
        if not hasattr(key, "value") or _COLON.match(self.text, key.end_mark.index):
            return
        if isinstance(previous, yaml.ScalarEvent) and (previous.value or previous.style):
            if previous.value[-1:].isdigit() and key.value[:1].isdigit():
                self.refuse(key, f"{previous.value},{key.value} {json_text.DECIMAL_COMMA}")
            cause = "add a colon and a value, or quote the text if the comma belongs to it"
            self.refuse(key, f"the key {key.value!r} has no value; {cause}")
        if not key.style and re.search(r"[:=\s]", key.value):
            cause = "write a colon and a space after a key, or quote it if it is one name"
            self.refuse(key, f"{key.value!r} is a key without a value; {cause}")
