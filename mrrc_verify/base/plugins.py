"""Finds back ends and encoders through entry points: ours exactly as anyone else's."""

from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any

from mrrc_verify.base.errors import BackendError, ProblemError, did_you_mean


@cache
def registered(group: str) -> dict[str, EntryPoint]:
    points = entry_points(group=f"mrrc_verify.{group}")
    return {point.name: point for point in sorted(points, key=lambda point: point.name)}


def instantiate(group: str, name: str, what: str, base: type) -> Any:
    """An instance of the class that is registered under this name."""
    points = registered(group)
    if name not in points:
        raise ProblemError(f"unknown {what} {name!r}{did_you_mean(name, points)}")
    try:
        instance = points[name].load()()
        if not isinstance(instance, base):
            raise TypeError(f"it is not a subclass of {base.__name__}")
    except BackendError:
        raise
    except (Exception, SystemExit) as error:
        raise BackendError(
            f"the {what} {name!r} failed to load ({type(error).__name__}: {error}); "
            f"mend or uninstall the package that provides {points[name].value}"
        ) from error
    return instance
