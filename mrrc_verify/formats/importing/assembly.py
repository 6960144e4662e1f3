"""What the readers of one import share: the user's options, and the entries so far."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from mrrc_verify.base.errors import ProblemError
from mrrc_verify.formats.importing.movingai import Grid, Trip
from mrrc_verify.formats.importing.solutions.solution import Order
from mrrc_verify.formats.importing.sources import Source


@dataclass(frozen=True)
class Options:
    """As in `import_files`."""

    starts: Mapping[str, Sequence[Any]]
    agents: int | None
    diagonal: bool
    order: Order | None
    lap_from: int | None
    clearance: float
    tolerance: float | None
    radius: float | None
    keepout: Source | None
    level: str | None
    vehicle_type: str | None


@dataclass
class Assembly:
    options: Options
    files: Mapping[str, Sequence[Source]]
    """By their kind."""
    data: dict[str, Any] = field(default_factory=dict)
    grid: Grid | None = None
    trips: Mapping[str, Trip] = field(default_factory=dict)
    """The agents that came with the grid, for a solution to be checked against."""

    def merge(self, entries: dict[str, Any], source: Source) -> None:
        _merge(self.data, entries, source)


def _merge(data: dict[str, Any], entries: dict[str, Any], source: Source) -> None:
    for key, value in entries.items():
        if key not in data:
            data[key] = value
        elif key in ("map", "regions"):
            _merge(data[key], value, source)
        elif key == "obstacles":
            data[key] += value
        elif key == "robots" and "run" in entries and len(value) == len(data[key]):
            continue  # the columns are those robots, in order
        else:
            cause = f"another of the files gives {key!r} too; import them apart"
            raise ProblemError(cause, source=str(source.path))
