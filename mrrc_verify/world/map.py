"""A world given as polygons."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from mrrc_verify.world.mesh_settings import MeshSettings
from mrrc_verify.world.polygon import Polygon, polygon_of

if TYPE_CHECKING:
    from mrrc_verify.world.partition import Partition


@dataclass(frozen=True)
class Map:
    """A boundary with regions and obstacles. `cells`, once present, is used as given."""

    boundary: Polygon
    regions: Mapping[str, Polygon] = field(default_factory=dict)
    obstacles: tuple[Polygon, ...] = ()
    cells: Mapping[str, Polygon] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "boundary", polygon_of(self.boundary))
        object.__setattr__(self, "obstacles", tuple(map(polygon_of, self.obstacles)))
        for key in ("regions", "cells"):
            if (named := getattr(self, key)) is not None:
                object.__setattr__(self, key, {str(n): polygon_of(p) for n, p in named.items()})

    @property
    def partition(self) -> "Partition":
        """The cells, triangulated if none are given, with their regions and neighbours."""
        return cut(self, MeshSettings())

    @cached_property
    def _partitions(self) -> dict[MeshSettings, "Partition"]:
        return {}


def cut(world: Map, settings: MeshSettings) -> "Partition":
    """The map's cells, or if it has none, some that are made for this."""
    from mrrc_verify.world.partition import Partition  # loads shapely

    if world.cells is not None or not (any(settings.radii) or settings.metric):
        settings = MeshSettings()  # the others would give the same cells
    if settings not in world._partitions:
        world._partitions[settings] = Partition(
            world.boundary, world.regions, world.obstacles, world.cells, settings
        )
    return world._partitions[settings]
