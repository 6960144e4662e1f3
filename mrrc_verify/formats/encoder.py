"""The interface of encoders, which write a problem's models for other tools."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

from mrrc_verify.formula import Mission
from mrrc_verify.verification.backend import Query
from mrrc_verify.world import Abstraction


class Encoder(ABC):
    """One text format. Register a subclass under the entry point `mrrc_verify.encoders`."""

    @abstractmethod
    def automaton(self, query: Query) -> str:
        """A_{R,S,τ} with its formula."""

    @abstractmethod
    def abstraction(self, mission: Mission, systems: Sequence[Abstraction]) -> str:
        """The composition of these robots' transition systems, labelled with the regions."""
