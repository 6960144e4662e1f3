"""How sync plans are checked."""

from collections.abc import Collection
from dataclasses import dataclass

from mrrc_verify.verification.automaton import Acceptance
from mrrc_verify.verification.backend import Backend


@dataclass(frozen=True)
class CheckSettings:
    backend: str | Backend | None = None
    """Spot, the default, is the quickest. Another is slower, and a second opinion."""
    acceptance: Acceptance = "fair"
    """`paper` lets a robot stall for ever, so it proves more and may cost more handshakes."""
    reduce: bool = False
    """Reduce the queries for any back end: far quicker, but it trusts more of our code."""
    without: Collection[str] = ()
    """Reductions to switch off: slower, and it trusts less of our code."""
