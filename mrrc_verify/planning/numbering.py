"""What the planner's numbers count. They are aliases, so that arithmetic needs no casts."""

from typing import TypeAlias

CellIndex: TypeAlias = int
"""A cell's position in `Areas.cells`, and so in every mask and array of costs."""

ErrandIndex: TypeAlias = int
"""A position in `Errands.errands`."""

NeedIndex: TypeAlias = int
"""A position in `Errands.needs`."""

PhaseIndex: TypeAlias = int
"""A position in `Skeleton.phases`."""

RowIndex: TypeAlias = int
"""A position, from 0, in a list of rows. A row has one cell for each robot."""

NodeIndex: TypeAlias = int
"""A node of an explicit graph of joint states."""

Work: TypeAlias = float
"""Estimated microseconds of computing. They are counted, and not read from a clock."""

Effort: TypeAlias = float
"""An allowance of counted work, in seconds."""
