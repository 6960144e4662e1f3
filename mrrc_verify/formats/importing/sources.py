"""A file that is to be imported. It is read once, and parsed once."""

import re
from functools import cached_property
from pathlib import Path
from typing import Any

from mrrc_verify.base.errors import ProblemError
from mrrc_verify.storage.document import Document
from mrrc_verify.storage.text import read_bytes, read_text

_IMAGE = re.compile(rb"\x89PNG|P[25]\s+[#\d]|\xff\xd8\xff|BM.{4}\0{4}", re.DOTALL)
_TAGS = ("!Ts", *(f"tag:yaml.org,2002:python/{kind}" for kind in ("tuple", "unicode", "str")))
"""Those that LOMAP and PyYAML write. They are read as plain data."""


class Source:
    """A file's text, which is empty for an image."""

    def __init__(self, path: Path, encoding: str | None) -> None:
        self.path = path
        self.is_image = _IMAGE.match(read_bytes(path)) is not None
        self.text = "" if self.is_image else read_text(path, encoding)
        if not (self.is_image or self.text.strip()):
            raise ProblemError("the file is empty", source=str(path))

    @cached_property
    def document(self) -> Document:
        return Document(self.path, self.text, _TAGS)

    def mapping(self, *keys: str) -> dict[str, Any]:
        """The file's top-level mapping, if the text has one of these keys anywhere.

        Other files are not parsed, so a table is never blamed for being no YAML.
        """
        if any(map(self._has_key, keys)) and isinstance(self.document.data, dict):
            return self.document.data
        return {}

    def _has_key(self, key: str) -> bool:
        """Whether the word has a colon after it, and begins an entry or is quoted as in JSON."""
        openers = ("\n", "{", ",") if "{" in self.text else ("\n",)
        for found in re.finditer(rf"""{key}["']?[ \t]*:""", self.text):
            before = self.text[max(0, found.start() - 200) : found.start()].rstrip(" \t\"'")
            if not before or before.endswith(openers) or found[0].startswith(f'{key}"'):
                return True
        return False
