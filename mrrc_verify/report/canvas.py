"""The problem's map or graph as data for the page's player."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from mrrc_verify.problem import Problem
from mrrc_verify.problem.specification import partition_of, radii_of
from mrrc_verify.world import Map
from mrrc_verify.world.polygon import Point

if TYPE_CHECKING:
    from mrrc_verify.simulation.graph_layout import GraphLayout

CanvasPoint: TypeAlias = list[float]
"""x and y on the canvas."""

RegionIndex: TypeAlias = int
"""A region's position among the problem's regions, from 0."""

_LONGER_SIDE = 1000  # canvas units
_MOST_CELLS = 20_000  # of a graph; past that, only the run's cells are shown


class Canvas:
    """The world, scaled to 1000 units across, with y pointing down as in SVG."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.layout: GraphLayout | None = None
        """Where the nodes of a graph lie. A map has none."""
        if problem.map:
            xs, ys = zip(*problem.map.boundary, strict=True)
        else:
            from mrrc_verify.simulation.graph_layout import graph_layout_of  # loads numpy

            self.layout = graph_layout_of(problem, _MOST_CELLS)
            xs, ys = zip(*self.layout.extent, strict=True)
        self._left = min(xs)
        self._top = max(ys)
        self._scale = _LONGER_SIDE / max(max(xs) - min(xs), max(ys) - min(ys))
        self._size = self.point((max(xs), min(ys)))
        self._regions_of_cell: dict[str, list[RegionIndex]] = {}
        for region, cells in enumerate(problem.mission.regions.values()):
            for cell in cells:
                self._regions_of_cell.setdefault(cell, []).append(region)

    def point(self, point: Sequence[float]) -> CanvasPoint:
        """Where a point of the world lies on the canvas."""
        x = point[0] - self._left
        y = self._top - point[1]
        return [round(x * self._scale, 2), round(y * self._scale, 2)]

    def radii(self) -> list[float]:
        """The radius of each robot's body, in canvas units."""
        return [round(radius * self._scale, 3) for radius in radii_of(self.problem)]

    def regions_of(self, cell: str) -> list[RegionIndex]:
        return self._regions_of_cell.get(cell, [])

    def world(self) -> dict[str, Any]:
        """All that does not move."""
        if self.layout:
            return self._graph(self.layout)
        assert self.problem.map is not None
        return self._map(self.problem.map)

    def _graph(self, layout: "GraphLayout") -> dict[str, Any]:
        node_of = {cell: node for node, cell in enumerate(layout.places)}
        regions = []
        for cells in self.problem.mission.regions.values():
            regions.append(sorted(node_of[cell] for cell in cells if cell in node_of))
        boundary = None
        obstacles = []
        if layout.backdrop:
            boundary = self._polygon(layout.backdrop.boundary)
            obstacles = [self._polygon(obstacle) for obstacle in layout.backdrop.obstacles]
        return {
            "size": self._size,
            "boundary": boundary,
            "obstacles": obstacles,
            "spacing": layout.spacing * self._scale,
            "nodes": [[cell, *self.point(place)] for cell, place in layout.places.items()],
            "edges": [[node_of[source], node_of[target]] for source, target in layout.two_way],
            "arrows": [[node_of[source], node_of[target]] for source, target in layout.one_way],
            "regions": regions,
        }

    def _map(self, world: Map) -> dict[str, Any]:
        import shapely  # a graph does without it

        regions = []
        for corners in world.regions.values():
            label_at = shapely.Polygon(corners).point_on_surface().coords[0]
            regions.append([self._polygon(corners), self.point(label_at)])
        cells = partition_of(self.problem).cells
        return {
            "size": self._size,
            "boundary": self._polygon(world.boundary),
            "obstacles": [self._polygon(obstacle) for obstacle in world.obstacles],
            "cells": [[name, self._polygon(corners)] for name, corners in cells.items()],
            "regions": regions,
        }

    def _polygon(self, corners: Iterable[Point]) -> list[CanvasPoint]:
        return [self.point(corner) for corner in corners]
