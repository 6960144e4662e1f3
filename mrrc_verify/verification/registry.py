"""Finds back ends through entry points: ours exactly as anyone else's."""

import logging
from functools import cache
from importlib.metadata import EntryPoint, entry_points

from mrrc_verify.errors import BackendError, ProblemError, did_you_mean
from mrrc_verify.verification.backend import Backend


@cache
def _registered() -> dict[str, EntryPoint]:
    return {point.name: point for point in entry_points(group="mrrc_verify.backends")}


def backend_names() -> list[str]:
    """The names of all registered back ends, usable here or not."""
    return sorted(_registered())


def get_backend(backend: str | Backend | None = None) -> Backend:
    """A usable back end by name; by default `spot`, or `reference` where Spot is missing."""
    if isinstance(backend, Backend):
        return backend
    if backend is None:
        return get_backend(_default())
    if backend not in _registered():
        raise ProblemError(f"unknown back end {backend!r}{did_you_mean(backend, backend_names())}")
    try:
        instance = _registered()[backend].load()()
        if not isinstance(instance, Backend):
            raise TypeError("it is not a subclass of Backend")
        instance.version()
    except BackendError:
        raise
    except (Exception, SystemExit) as error:
        raise BackendError(
            f"the back end {backend!r} failed to load ({type(error).__name__}: {error}); "
            f"mend or uninstall the package that provides {_registered()[backend].value}"
        ) from error
    return instance


@cache
def _default() -> str:
    try:
        get_backend("spot")
    except BackendError:
        logging.getLogger("mrrc_verify").warning(
            "Spot is not installed; using the slower reference back end"
        )
        return "reference"
    return "spot"
