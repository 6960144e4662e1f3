"""YAML and JSON as plain lists, dicts and strings. No scalar is guessed at, and no tag is run."""

import json
import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NoReturn

import yaml

from mrrc_verify.base.errors import ProblemError
from mrrc_verify.base.log import warn
from mrrc_verify.storage import json_text
from mrrc_verify.storage.cell_limit import check_cell_limit
from mrrc_verify.storage.editing import lookalike, plain_json, point_with_decimal_commas
from mrrc_verify.storage.text import line_at, read_text
from mrrc_verify.storage.yaml_builder import (
    QUOTE_THE_FORMULA,
    YamlBuilder,
    YamlRefusal,
    line_of_entry,
)

_NOT_IN_YAML = re.compile("[^\t\n -~\x85\xa0-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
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
        self._tags = tags
        self._is_json = False
        check_cell_limit(path, self._text)
        self.data = self._parse()
        if found := point_with_decimal_commas(self._text):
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
                if odd := lookalike(self._text):
                    error.cause += f"; line {odd.line} has {odd.description}"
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
        """The text begins like JSON, and is none. It may be YAML in braces."""
        begins_with_comment = self._text.lstrip().startswith("/")
        if begins_with_comment or json_text.is_meant_as_json(error, self.path.suffix):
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
        builder = YamlBuilder(self._text, self._tags)
        try:
            return builder.document()
        except YamlRefusal as refusal:
            line, cause = refusal.line, refusal.cause
        except yaml.MarkedYAMLError as error:
            line, cause = self._explain(error, builder.formula_key)
        except (yaml.YAMLError, UnicodeError):
            stray = _NOT_IN_YAML.search(self._text)
            line = line_at(self._text, stray.start()) if stray else 1
            cause = "a control character or a broken escape; remove it"
        self._fail(line, cause)

    def _fail(self, line: int, cause: str) -> NoReturn:
        """A look-alike character on this line or beside it is taken as the true cause."""
        if odd := lookalike(self._text):
            if abs(odd.line - line) <= 1:
                line, cause = odd.line, odd.description
            else:
                cause += f"; line {odd.line} has {odd.description}"
        raise ProblemError(cause, source=f"{self.path}:{line}")

    def _explain(self, error: yaml.MarkedYAMLError, formula_key: Any) -> tuple[int, str]:
        """The line and the cause of a syntax error. The parser counts its lines from 0."""
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        lines = self._text.split("\n")
        text = lines[line - 1] if line <= len(lines) else ""
        if text.lstrip().startswith("[]") or self._line_of_sign(formula_key) == line:
            return line, QUOTE_THE_FORMULA
        cause = f"not valid YAML: {error.problem}"
        if text.lstrip(" ").startswith("\t"):
            cause += "; indent with spaces, not tabs"
        elif error.context and error.context_mark and error.context_mark.line + 1 != line:
            cause += f", {error.context} that starts on line {error.context_mark.line + 1}"
        return line, cause

    def _line_of_sign(self, key_event: Any) -> int | None:
        """The line on which this key's value starts, if it starts with a sign of YAML's."""
        if key_event is None:
            return None
        sign = _FORMULA_SIGN.match(self._text, key_event.end_mark.index)
        return line_at(self._text, sign.end()) if sign else None

    def _line(self, path: Sequence[str | int]) -> int | None:
        """Lines are not kept, since only an error needs one. So this parses the text again."""
        if not path:
            return None
        text = plain_json(self._text) if self._is_json else self._text
        return line_of_entry(text, self._tags, tuple(path))
