"""The features of a GeoJSON file, for the readers of route graphs and of floor plans."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from mrrc_verify.storage.shapes import ANYTHING, NAME, NUMBER, Place, Shape, list_of, record, row

POSITION = row([NUMBER] * 4, 2, "a position [x, y]")
_GEOMETRY = record(dict, {"type": NAME}, {"coordinates": ANYTHING}, others=True)
_FEATURE = record(
    dict, {}, {"geometry": _GEOMETRY, "properties": ANYTHING, "id": NAME}, others=True
)


class Feature(NamedTuple):
    """A geometry with its properties, whose keys are put in lower case."""

    place: Place
    type: str
    coordinates: Any
    properties: Mapping[str, Any]

    @property
    def place_of_coordinates(self) -> Place:
        return (*self.place, "geometry", "coordinates")

    def value(self, key: str, shape: Shape, default: Any) -> Any:
        """A property, read as this shape, or the default if it is not filled in."""
        given = self.properties.get(key)
        if given in (None, ""):
            return default
        return shape.read(given, (*self.place, "properties", key))

    def text(self, *keys: str) -> str | None:
        """The first of these properties that is filled in."""
        for key in keys:
            if text := self.value(key, NAME, None):
                return str(text)
        return None

    def point(self) -> list[float]:
        x, y, *_ = POSITION.read(self.coordinates, self.place_of_coordinates)
        return [x, y]


def read_features(data: dict[str, Any]) -> list[Feature]:
    """The file is a collection of features, one feature, or a bare geometry."""
    if data["type"] == "FeatureCollection":
        items = list_of(ANYTHING, "features").read(data.get("features"), ("features",))
        return [_feature(item, ("features", index)) for index, item in enumerate(items)]
    if "geometry" in data:
        return [_feature(data, ())]
    return [_feature({"geometry": data}, ())]


def _feature(item: Any, place: Place) -> Feature:
    entries = _FEATURE.read(item, place)
    properties = {}
    if isinstance(entries.get("properties"), dict):
        properties = {key.lower(): value for key, value in entries["properties"].items()}
    properties.setdefault("id", entries.get("id"))
    geometry = entries.get("geometry", {})
    return Feature(place, geometry.get("type"), geometry.get("coordinates"), properties)
