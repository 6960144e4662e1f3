"""ROS map_server occupancy maps. Only what the image shows as free is free."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import shapely

from mrrc_verify.base.errors import ProblemError
from mrrc_verify.base.log import warn, warn_of
from mrrc_verify.formats.importing.keepout import keepout_zone, map_and_masks
from mrrc_verify.formats.importing.outlines import floor_plan, pieces, shrunk
from mrrc_verify.formats.importing.raster import Raster
from mrrc_verify.storage.document import Document

_USUAL_SHARE = 0.9  # of the free space; to keep less than this gets a warning


class OccupancyMap(NamedTuple):
    """A map with its masks. The shapes are in the map's pixels."""

    raster: Raster
    mapped: Any
    """What the map shows as free."""
    zones: Mapping[Path, Any]
    """What each mask keeps out."""
    free: Any
    """What is free in the map, and kept out by no mask."""

    def simplified(self, part: Any, tolerance: float | None) -> Any:
        """The tolerance is in metres, and by default one pixel."""
        pixels = 1 if tolerance is None else tolerance / self.raster.resolution
        return shrunk(part, pixels)

    def map_entry(
        self, starts: Mapping[str, Sequence[float]], clearance: float, tolerance: float | None
    ) -> dict[str, Any]:
        """The `map` of the connected free space round the first start, or else of the largest."""
        raster = self.raster
        start_points = [self._checked_start(name, start) for name, start in starts.items()]
        first_start = start_points[0] if start_points else None
        free = self.free
        if clearance:
            free = free.buffer(-clearance / raster.resolution, join_style="mitre")
        with raster.document.located():
            simplified = self.simplified(_main_part(free, first_start), tolerance)
            floor = _main_part(simplified, first_start)  # simplifying may cut a narrow passage
        if floor.area < _USUAL_SHARE * free.area:
            warn(
                "%s: kept one connected part, with %.0f%% of the free space",
                raster.path,
                100 * floor.area / free.area,
            )
        return floor_plan(raster.to_metres(floor))

    def _checked_start(self, robot: str, start: Sequence[float]) -> Any:
        """The start as a point in pixels. It must lie in no keep-out zone."""
        point = self.raster.to_pixels(shapely.Point(start[:2]))
        for path, zone in self.zones.items():
            if zone.contains(point) and self.mapped.contains(point):
                cause = f"robot {robot!r} starts in a keep-out zone, at {tuple(start[:2])}"
                raise ProblemError(cause, source=str(path))
        return point


def read_occupancy_map(documents: Sequence[Document], keepout: Document | None) -> OccupancyMap:
    """One of the documents is the map. The others, and `keepout`, are its masks."""
    given = Raster(keepout) if keepout else None
    raster, masks = map_and_masks([Raster(document) for document in documents], given)
    warn_of(raster.image, raster.ambiguities())
    mapped = raster.outline(raster.free)
    with raster.document.located():
        _free_parts(mapped)  # if there are none, no mask is to blame
    zones = {mask.raster.path: keepout_zone(mask, raster, mapped) for mask in masks}
    free = mapped
    for path, zone in zones.items():
        free = free.difference(zone)
        if not pieces(free):
            cause = "the mask keeps out all of the map's free space; check `negate` and `mode`"
            raise ProblemError(cause, source=str(path))
    return OccupancyMap(raster, mapped, zones, free)


def _free_parts(space: Any) -> list[Any]:
    parts = pieces(space)
    if not parts:
        raise ProblemError("no space is free; check `negate` and the thresholds", ["image"])
    return parts


def _main_part(space: Any, start: Any) -> Any:
    """The largest connected part that holds the start, or else the largest of all."""
    parts = _free_parts(space)
    with_start = [part for part in parts if start is not None and part.intersects(start)]
    return max(with_start or parts, key=lambda part: part.area)
