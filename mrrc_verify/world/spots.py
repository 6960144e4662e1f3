"""Cells and edges as one kind of thing: what a robot takes up in a step."""

from typing import TypeAlias

OVERLAP = 1 - 1e-9
"""The share of two radii within which bodies overlap. Those that only touch do not."""

Spot: TypeAlias = tuple[str, str]
"""An edge by its ends, the lesser first; or a cell, twice."""


def is_cell(place: Spot) -> bool:
    return place[0] == place[1]


def spot(here: str, there: str) -> Spot:
    return (here, there) if here <= there else (there, here)
