"""Requirements that no run meets together, and how that is told."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from mrrc_verify.base.display import listing, plural
from mrrc_verify.base.errors import InfeasibleError
from mrrc_verify.formula.syntax import conjunction
from mrrc_verify.formula.tableau import satisfiable
from mrrc_verify.problem import Problem
from mrrc_verify.problem.numbering import RobotIndex
from mrrc_verify.problem.requirements import Requirement
from mrrc_verify.problem.specification import radii_of

_MOST_LISTED = 20  # requirements
_MOST_NAMED = 6  # robots


class Rules(NamedTuple):
    """What binds a run, beside the mission."""

    avoid_collisions: bool
    weak_only: bool

    def needed(self, is_impossible: Callable[["Rules"], bool]) -> "Rules":
        """These rules, less those without which a mission is impossible too."""
        rules = self
        if rules.weak_only and is_impossible(rules._replace(weak_only=False)):
            rules = rules._replace(weak_only=False)
        if rules.avoid_collisions and is_impossible(rules._replace(avoid_collisions=False)):
            rules = rules._replace(avoid_collisions=False)
        return rules


class Conflict(NamedTuple):
    requirements: Sequence[Requirement]
    cause: str
    """It names the robots concerned."""

    def error(self) -> InfeasibleError:
        cause = self.cause
        if satisfiable(conjunction(part.formula for part in self.requirements)) is False:
            cause = "the mission is unsatisfiable, whatever the robots do"
        lines = [f"no run exists: {cause}"]
        if len(self.requirements) == 1:
            lines.append("This part of the mission cannot be met:")
        elif self.requirements:
            lines.append("These parts of the mission conflict:")
        lines += [f"  {part}" for part in self.requirements[:_MOST_LISTED]]
        if len(self.requirements) > _MOST_LISTED:
            lines.append(f"  and {len(self.requirements) - _MOST_LISTED} more")
        return InfeasibleError("\n".join(lines))


def in_a_row(names: Sequence[str]) -> str:
    """As in `ann, bob and cy`."""
    if 1 < len(names) <= _MOST_NAMED:
        return f"{', '.join(names[:-1])} and {names[-1]}"
    return listing(names, 60, ", ")


def cause_of(problem: Problem, robots: Sequence[RobotIndex], rules: Rules) -> str:
    """The cause of a conflict that a search has proven for these robots under these rules."""
    names = [problem.team[robot] for robot in robots]
    if not names or len(names) == len(problem.team) > _MOST_NAMED:
        cause = f"a team of {plural(len(problem.team), 'robot')} cannot satisfy the mission"
    else:
        cause = f"{in_a_row(names)} cannot satisfy the mission"
    cause += " in this world"
    if rules.weak_only:
        cause += " with weak moments alone"
    if rules.avoid_collisions:
        cause += " without collisions"
    radius = max((radii_of(problem)[robot] for robot in robots), default=0)
    if radius and (problem.map or rules.avoid_collisions):
        cause += f", with a radius of {radius:g} m on these cells"
    if 0 < len(names) < len(problem.team):
        cause += ", whatever the other robots do"
    return cause
