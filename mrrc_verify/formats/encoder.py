"""The interface of encoders, which write a problem's models for other tools."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from typing import ClassVar

from mrrc_verify.formula import Mission
from mrrc_verify.verification.backend import Query
from mrrc_verify.world import Abstraction


class Encoder(ABC):
    """One text format. Register a subclass under the entry point `mrrc_verify.encoders`."""

    understands: ClassVar[Collection[str]] = ()
    """Of `signals` and `parties`, those that it writes. It is given no query with the others."""

    @abstractmethod
    def automaton(self, query: Query) -> str:
        """A_{R,S,τ} with its formula."""

    @abstractmethod
    def abstraction(self, mission: Mission, systems: Sequence[Abstraction]) -> str:
        """The composition of these robots' transition systems, labelled with the regions."""
