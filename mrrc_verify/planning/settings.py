"""The settings of the search for a run."""

import math
from collections.abc import Collection
from dataclasses import dataclass


@dataclass(frozen=True)
class PlanSettings:
    """Efforts are in seconds' worth of counted work, so that no result depends on the machine."""

    without: Collection[str] = ()
    """Reductions to switch off: slower, and it trusts less of our code."""
    weak_only: bool = False
    """Allow only runs that weak moments can enforce, so no ring. Some missions then have none."""
    ties: bool = False
    """Search a little longer, for more runs of the same cost among which `deploy` can choose."""
    first_effort: float = 0.25
    """The first round's effort, which each round doubles. Less answers easy problems sooner."""
    enough_effort: float = 2
    """Without a deadline, a search that has a run stops here. More finds cheaper runs."""
    most_effort: float = 16
    """The same for a search that has none. It also caps the joint search, and so its memory."""
    most_work: float = 20
    """Past `enough_effort`, without a deadline, no round may take the total work above this."""
    give_up: float = math.inf
    """A search that has no run stops here, even before its deadline."""
