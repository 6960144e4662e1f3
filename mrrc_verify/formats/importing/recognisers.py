"""Tells each format from a file's content. One common key, such as `image`, is not enough."""

import re
from typing import Any

from mrrc_verify.formats.importing import movingai, tables
from mrrc_verify.formats.importing.solutions import arrows, lacam, schedule
from mrrc_verify.formats.importing.sources import Source

_ROS_KEYS = ("image", "resolution", "origin", "occupied_thresh", "free_thresh", "negate")
_NUMBERS = re.compile(r'(?:[ \t,;"]+\d[\d.]*){4}')
_GEOJSON_TYPES = ("FeatureCollection", "Feature", "Polygon", "MultiPolygon")


def is_problem(source: Source) -> bool:
    data = source.mapping("formula", "requirements")
    if "requirements" in data and data.keys() & {"map", "graph", "robots", "run"}:
        return True
    return "formula" in data


def is_image(source: Source) -> bool:
    return source.is_image


def is_grid(source: Source) -> bool:
    return movingai.GRID.match(source.text) is not None


def is_scenario(source: Source) -> bool:
    start = movingai.SCENARIO.match(source.text)
    if not start:
        return False
    rest = source.text[start.end() :]
    return not rest.strip() or _NUMBERS.search(rest) is not None


def is_cbs_input(source: Source) -> bool:
    if "dimensions" not in source.text:
        return False
    data = source.mapping("map")
    return _has_any(data.get("map"), "dimensions") and "schedule" not in data


def is_schedule(source: Source) -> bool:
    text = source.text
    if "schedule" not in text or not schedule.SCHEDULE.search(text):
        return False
    if re.search("^schedule:", text, re.MULTILINE) and re.search(r"\b[xyt]:", text):
        return True  # a long file is spared the parse
    paths = source.mapping("schedule").get("schedule", "")
    if isinstance(paths, dict):
        return all(not path for path in paths.values()) or any(
            _lists_any(path, "x", "y", "t") for path in paths.values()
        )
    return paths is None


def is_arrows(source: Source) -> bool:
    return "(" in source.text and arrows.is_arrows(source.text)


def is_lacam(source: Source) -> bool:
    return ("(" in source.text or "solved=" in source.text) and lacam.is_lacam(source.text)


def is_rmf(source: Source) -> bool:
    levels = source.mapping("levels").get("levels")
    if not isinstance(levels, dict):
        return False
    return not levels or any(_has_any(level, "vertices", "lanes") for level in levels.values())


def is_lif(source: Source) -> bool:
    data = source.mapping("metaInformation", "layouts", "origins")
    return (
        "metaInformation" in data
        or data.get("layouts") == []
        or _lists_any(data.get("layouts"), "layoutId", "nodes")
        or _lists_any(data.get("origins"), "layouts")
    )


def is_geojson(source: Source) -> bool:
    return source.mapping("features", "coordinates").get("type") in _GEOJSON_TYPES


def is_route_graph(source: Source) -> bool:
    if not is_geojson(source):
        return False
    data = source.document.data
    features = data["features"] if isinstance(data.get("features"), list) else [data]
    for feature in features:
        properties = feature.get("properties") if isinstance(feature, dict) else None
        if isinstance(properties, dict) and "startid" in map(str.lower, map(str, properties)):
            return True
    return False


def is_ros(source: Source) -> bool:
    data = source.mapping("image", "resolution")
    return sum(key in data for key in _ROS_KEYS) > 1


def is_lomap(source: Source) -> bool:
    data = source.mapping("init", "graph")
    if data and re.search(r"^(--- )?!Ts\b", source.text, re.MULTILINE):
        return True
    return "init" in data and _has_any(data.get("graph"), "edges", "nodes")


def is_table(source: Source) -> bool:
    return tables.is_table(source.path, source.text)


def _has_any(mapping: Any, *keys: str) -> bool:
    return isinstance(mapping, dict) and any(key in mapping for key in keys)


def _lists_any(items: Any, *keys: str) -> bool:
    return isinstance(items, list) and any(_has_any(item, *keys) for item in items)
