"""A map_server YAML file with its image: what the pixels say, and where they lie."""

import io
import math
import warnings
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from PIL import Image, UnidentifiedImageError

from mrrc_verify.base.errors import ProblemError
from mrrc_verify.formats.importing.outlines import traced
from mrrc_verify.storage.document import Document
from mrrc_verify.storage.shapes import FLAG, NAME, NUMBER, choice, record, row
from mrrc_verify.storage.text import read_bytes

MAX_PIXELS = 64_000_000

_OPAQUE = 255
_UNKNOWN_GREY = 205  # how map_saver writes unknown space

_METADATA = record(
    dict,
    {
        "image": NAME,
        "resolution": NUMBER,
        "origin": row([NUMBER] * 3, 2, "[x, y, yaw]"),
        "occupied_thresh": NUMBER,
        "free_thresh": NUMBER,
    },
    {"negate": FLAG, "mode": choice("trinary", "scale", "raw")},
    others=True,
)


class Raster:
    """Arrays have the image's bottom row first, so `[y, x]` is the unit square at (x, y)."""

    def __init__(self, document: Document) -> None:
        self.document = document
        self.path = document.path
        with document.located():
            metadata = _read_metadata(document.data)
        self.image: Path = self.path.parent / metadata["image"]
        self.mode: str = metadata.get("mode", "trinary")
        self.resolution: float = metadata["resolution"]
        """The side of a pixel, in metres."""
        self._negate: bool = metadata.get("negate", False)
        self._free_threshold: float = metadata["free_thresh"]
        self._occupied_threshold: float = metadata["occupied_thresh"]

        origin = metadata["origin"]
        self._origin = origin[:2]
        self.yaw: float = origin[2] if len(origin) > 2 else 0
        cos, sin = math.cos(self.yaw), math.sin(self.yaw)
        self._scaled_rotation = self.resolution * np.array([[cos, sin], [-sin, cos]])

        brightness, alpha = _read_pixels(self.image)
        self._brightness = np.flipud(brightness)
        self._alpha = np.flipud(np.broadcast_to(alpha, brightness.shape))

    @property
    def frame(self) -> Any:
        """The image's rectangle, in metres."""
        height, width = self._brightness.shape
        return self.to_metres(shapely.box(0, 0, width, height))

    def to_metres(self, shape: Any) -> Any:
        return shapely.transform(
            shape, lambda points: np.round(points @ self._scaled_rotation + self._origin, 9)
        )

    def to_pixels(self, shape: Any) -> Any:
        """Rounded, so that the edges of two images on one grid coincide and leave no slivers."""
        inverse = np.linalg.inv(self._scaled_rotation)
        return shapely.transform(
            shape, lambda points: np.round((points - self._origin) @ inverse, 6)
        )

    def outline(self, pixels: NDArray[np.bool_]) -> Any:
        with self.document.located():
            return traced(pixels)

    @cached_property
    def free(self) -> NDArray[np.bool_]:
        """The pixels that a robot may enter, if this is a map."""
        return np.asarray(self._below_thresholds & ~self._unknown() & self._opaque())

    def occupied(self) -> NDArray[np.bool_]:
        """The pixels to which Nav2 gives the value 100."""
        occupancy = self._occupancy(self._brightness)
        if self.mode == "raw":
            return np.asarray(occupancy == 1)
        if self.mode == "scale":  # the value is rounded to a whole per cent
            half_per_cent = max(self._occupied_threshold - self._free_threshold, 0) / 200
            rounds_to_100 = occupancy >= self._occupied_threshold - half_per_cent
            return np.asarray(rounds_to_100 & self._opaque())
        if not self._opaque().all():  # Nav2 may count the opacity as a fourth colour
            blended = (3 * self._brightness + self._alpha / _OPAQUE) / 4
            occupancy = np.maximum(occupancy, self._occupancy(blended))
        return np.asarray(occupancy >= self._occupied_threshold - 1e-12)  # up to rounding

    def intermediate(self) -> NDArray[np.bool_]:
        """The opaque pixels that are neither free nor occupied."""
        free = self._brightness == 0 if self.mode == "raw" else self._below_thresholds
        return np.asarray(~free & ~self.occupied() & self._opaque())

    def ambiguities(self, as_mask: bool = False) -> list[str]:
        """A warning wherever another program might read the image otherwise."""
        if self.mode == "raw" and self._negate:
            return [
                "with `mode: raw`, `negate` is ignored, as in Nav2; ROS 1 would apply it, "
                "so for that reading invert the image"
            ]
        if not as_mask and (self._below_thresholds & self._unknown()).any():
            return ["grey 205 passes `free_thresh`, but marks unknown space, so it is blocked"]
        return []

    @cached_property
    def _below_thresholds(self) -> NDArray[np.bool_]:
        """The pixels that are free by their brightness alone."""
        occupancy = self._occupancy(self._brightness)
        return np.asarray(
            (occupancy < self._free_threshold) & (occupancy <= self._occupied_threshold)
        )

    def _opaque(self) -> NDArray[np.bool_]:
        return np.asarray(self._alpha == _OPAQUE)

    def _unknown(self) -> NDArray[np.bool_]:
        """The pixels in map_saver's grey, which some of its own thresholds call free."""
        if self.mode != "trinary":
            return np.zeros(self._brightness.shape, dtype=bool)
        return np.asarray(np.round(self._brightness * 255) == _UNKNOWN_GREY)

    def _occupancy(self, brightness: Any) -> Any:
        """From 0 for free to 1 for occupied."""
        if self.mode == "raw":  # the value is the occupancy in per cent, and unknown above 100
            return np.round(brightness * 255) / 100
        return brightness if self._negate else 1 - brightness


def _read_metadata(data: Any) -> dict[str, Any]:
    metadata: dict[str, Any] = _METADATA.read(data, ())
    if metadata["resolution"] <= 0:
        raise ProblemError("the size of a pixel must be positive", ["resolution"])
    for key in ("occupied_thresh", "free_thresh"):
        if not 0 <= metadata[key] <= 1:
            raise ProblemError("a threshold lies between 0 and 1", [key])
    return metadata


def _read_pixels(path: Path) -> tuple[NDArray[np.float64], NDArray[np.uint8] | int]:
    """The brightness from 0 to 1, and the opacity."""
    data = read_bytes(path)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)
            image = Image.open(io.BytesIO(data), formats=["PPM", "PNG", "BMP", "JPEG"])
        if image.width * image.height > MAX_PIXELS:
            raise ValueError(f"it is past the limit of {MAX_PIXELS:,} pixels")
        if image.mode.startswith("I"):  # 16 bits of grey
            return np.asarray(image) / 65535, _OPAQUE
        colours = np.asarray(image.convert("RGBA"))
    except UnidentifiedImageError as error:
        raise ProblemError("this is no PGM, PNG, BMP or JPEG image", source=str(path)) from error
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        raise ProblemError(f"the image cannot be read: {error}", source=str(path)) from error
    brightness = colours[..., :3].sum(axis=2, dtype=np.uint16) / (3 * 255)
    return brightness, colours[..., 3]
