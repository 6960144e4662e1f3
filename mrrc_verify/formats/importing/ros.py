"""ROS map_server occupancy maps. Only what the image shows as free is free."""

import io
import math
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from PIL import Image, UnidentifiedImageError

from mrrc_verify.base.errors import ProblemError
from mrrc_verify.base.log import warn
from mrrc_verify.formats.importing.outlines import floor_plan, shrunk, traced
from mrrc_verify.storage.document import Document
from mrrc_verify.storage.shapes import FLAG, NAME, NUMBER, choice, record, row
from mrrc_verify.storage.text import read_bytes

MAX_PIXELS = 64_000_000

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


def read_ros(
    document: Document, starts: Sequence[Sequence[float]], clearance: float, tolerance: float | None
) -> dict[str, Any]:
    """The connected free space round the first start, or else the largest."""
    with document.located():
        meta = _METADATA.read(document.data, ())
        if (size := meta["resolution"]) <= 0:
            raise ProblemError("the size of a pixel must be positive", ["resolution"])
        for key in ("occupied_thresh", "free_thresh"):
            if not 0 <= meta[key] <= 1:
                raise ProblemError("a threshold lies between 0 and 1", [key])
        free = traced(_free(document.path.parent / meta["image"], meta)[::-1])
        if clearance:
            free = free.buffer(-clearance / size, join_style="mitre")
        x, y, yaw = (*meta["origin"], 0)[:3]
        turn = size * np.array([[math.cos(yaw), math.sin(yaw)], [-math.sin(yaw), math.cos(yaw)]])
        seeds = shapely.points(
            (np.reshape([s[:2] for s in starts], (-1, 2)) - (x, y)) @ np.linalg.inv(turn)
        )
        floor = _part(
            shrunk(_part(free, seeds), 1 if tolerance is None else tolerance / size), seeds
        )
    if floor.area < 0.9 * free.area:
        warn(
            "%s: kept one connected part, with %.0f%% of the free space",
            document.path,
            100 * floor.area / free.area,
        )
    return {"map": floor_plan(shapely.transform(floor, lambda p: np.round(p @ turn + (x, y), 9)))}


def _part(space: Any, seeds: Any) -> Any:
    parts = [part for part in shapely.get_parts(shapely.get_parts(space)) if part.area]
    if not parts:
        raise ProblemError("no space is free; check `negate` and the thresholds", ["image"])
    return max(parts, key=lambda part: (part.intersects(seeds[:1]).any(), part.area))


def _free(path: Path, meta: dict[str, Any]) -> NDArray[np.bool_]:
    shade, alpha = _pixels(path)
    mode = meta.get("mode", "trinary")
    if mode == "raw":  # the value is the occupancy in per cent, and unknown above 100
        if meta.get("negate"):
            warn(
                "%s: with `mode: raw`, `negate` is ignored, as in Nav2; ROS 1 would apply it, "
                "so for that reading invert the image",
                path,
            )
        occupancy = np.round(shade * 255) / 100
    else:
        occupancy = shade if meta.get("negate") else 1 - shade
    free = (occupancy < meta["free_thresh"]) & (occupancy <= meta["occupied_thresh"])
    # map_saver writes unknown space as grey 205, which some of its own thresholds call free.
    unknown = free & (np.round(shade * 255) == 205) & (mode == "trinary")
    if unknown.any():
        warn("%s: grey 205 passes `free_thresh`, but marks unknown space, so it is blocked", path)
    return np.asarray(free & ~unknown & (alpha == 255))


def _pixels(path: Path) -> tuple[NDArray[np.float64], NDArray[np.uint8] | int]:
    """The brightness from 0 to 1, and the opacity."""
    data = read_bytes(path)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)
            image = Image.open(io.BytesIO(data), formats=["PPM", "PNG", "BMP", "JPEG"])
        if image.width * image.height > MAX_PIXELS:
            raise ValueError(f"it is past the limit of {MAX_PIXELS:,} pixels")
        if image.mode.startswith("I"):
            return np.asarray(image) / 65535, 255
        colours = np.asarray(image.convert("RGBA"))
    except UnidentifiedImageError as error:
        raise ProblemError("this is no PGM, PNG, BMP or JPEG image", source=str(path)) from error
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        raise ProblemError(f"the image cannot be read: {error}", source=str(path)) from error
    return colours[..., :3].sum(axis=2, dtype=np.uint16) / 765, colours[..., 3]
