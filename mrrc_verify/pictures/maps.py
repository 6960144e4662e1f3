"""A map on its sheet: the regions, the cells, the obstacles and their names."""

import shapely

from mrrc_verify.base.colours import REGION_OPACITY, region_colour
from mrrc_verify.pictures.sheet import Sheet
from mrrc_verify.problem.specification import Specification, partition_of
from mrrc_verify.world.polygon import Point, Polygon

_MOST_CELLS_ON_A_SMALL_SHEET = 300
_MOST_NAMED_CELLS = 150


def map_sheet(problem: Specification) -> Sheet:
    world = problem.map
    assert world is not None
    cells = partition_of(problem).cells.values()
    inches = 6.5 if len(cells) <= _MOST_CELLS_ON_A_SMALL_SHEET else 9
    sheet = Sheet(world.boundary, inches)
    sheet.show_metres()
    colours = [region_colour(region) for region in range(len(world.regions))]
    sheet.polygons(world.regions.values(), facecolors=colours, alpha=REGION_OPACITY)
    sheet.polygons(cells, facecolors="none", edgecolors="0.82", linewidths=0.5)
    sheet.polygons(world.obstacles, facecolors="0.4")
    sheet.polygons([world.boundary], facecolors="none", edgecolors="black")
    for name, corners in world.regions.items():
        # Just inside the upper edge, clear of its cells' names and of the robots in it.
        rises = (-8, 8, -20, 20, -32, 32)
        sheet.label(name, _point_on_upper_edge(corners), rises, size=10, weight="bold")
    return sheet


def name_cells(sheet: Sheet, problem: Specification) -> None:
    """Write the cells' names, if there are few enough to read."""
    centres = partition_of(problem).centres
    if len(centres) > _MOST_NAMED_CELLS:
        return
    for name, centre in centres.items():
        sheet.label(name, centre, rises=(0, -4, 4, -8, 8), size=6, color="0.4")


def _point_on_upper_edge(corners: Polygon) -> Point:
    """The polygon's highest point above some point of its inside."""
    shape = shapely.Polygon(corners)
    x = shape.point_on_surface().x
    _, bottom, _, top = shape.bounds
    vertical = shapely.LineString([(x, bottom), (x, top)])
    _, _, _, y = vertical.intersection(shape).bounds
    return x, y
