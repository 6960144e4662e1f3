"""Tells a file's format from its content."""

import re
from pathlib import Path
from typing import Literal, NamedTuple

from mrrc_verify.base.errors import ProblemError
from mrrc_verify.formats.importing.lomap import TAGS
from mrrc_verify.formats.importing.movingai import SCENARIO
from mrrc_verify.storage.document import Document
from mrrc_verify.storage.text import read_bytes, read_text

_KNOWN = "a MovingAI map or scenario, a ROS map's YAML, GeoJSON, a LOMAP system, or paths as CSV"


class Source(NamedTuple):
    format: Literal["image", "grid", "scenario", "ros", "geojson", "lomap", "paths"]
    path: Path
    text: str = ""

    def document(self) -> Document:
        return Document(self.path, self.text, TAGS)


def recognise(path: Path, encoding: str | None) -> Source:
    if re.match(rb"\x89PNG|P[25]\s+[#\d]|\xff\xd8\xff|BM.{4}\0{4}", read_bytes(path), re.DOTALL):
        return Source("image", path)
    if not (text := read_text(path, encoding)).strip():
        raise ProblemError("the file is empty", source=str(path))
    if re.match(r"\s*type[ \t]+\w+\s+(height|width)\b", text, re.IGNORECASE):
        return Source("grid", path, text)
    if SCENARIO.match(text):
        return Source("scenario", path, text)
    keys = re.search(
        r"^[ \t]*(image|resolution|init|graph|formula)[ \t]*:|\"type\"\s*:", text, re.MULTILINE
    )
    if not (keys or text.lstrip().startswith(("{", "[", "!", "---", "<", "//", "/*"))):
        if re.search("[,;\t|]", text) or path.suffix.lower() == ".csv":
            return Source("paths", path, text)
    elif isinstance(data := Document(path, text, TAGS).data, dict):
        if "formula" in data:
            raise ProblemError("this is a problem file already", source=str(path))
        if "image" in data or "resolution" in data:
            return Source("ros", path, text)
        if "init" in data or "graph" in data:
            return Source("lomap", path, text)
        if data.get("type") in ("FeatureCollection", "Feature", "Polygon", "MultiPolygon"):
            return Source("geojson", path, text)
    raise ProblemError(f"the format is unknown; expected {_KNOWN}", source=str(path))
