"""The back ends that are installed, and which of them can run."""

from functools import cache
from typing import NamedTuple

from mrrc_verify.base.errors import BackendError
from mrrc_verify.base.log import warn
from mrrc_verify.base.plugins import instantiate, registered
from mrrc_verify.verification.backend import Backend


class BackendStatus(NamedTuple):
    """Whether a back end can run here."""

    name: str
    available: bool
    detail: str
    """The version, or else the reason and the remedy."""


def backends() -> list[BackendStatus]:
    """Every registered back end. A broken one is listed as unavailable."""
    return [_status(name) for name in registered("backends")]


def _status(name: str) -> BackendStatus:
    try:
        return BackendStatus(name, True, str(get_backend(name).version()))
    except BackendError as error:
        return BackendStatus(name, False, str(error))
    except (Exception, SystemExit) as error:
        failure = f"it failed ({type(error).__name__}: {error}); mend or uninstall its package"
        return BackendStatus(name, False, failure)


def get_backend(backend: str | Backend | None = None) -> Backend:
    """A back end by name; by default `spot`, or `reference` where Spot is missing."""
    if isinstance(backend, Backend):
        return backend
    name = backend or _default_name()
    found: Backend = instantiate("backends", name, "back end", Backend)
    return found


@cache
def _default_name() -> str:
    if _status("spot").available:
        return "spot"
    warn("Spot is not installed; using the slower reference back end")
    return "reference"
