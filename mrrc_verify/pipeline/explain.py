"""Reads a problem's mission back in plain words."""

import textwrap
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

from mrrc_verify.base.display import WIDTH, Displayed, printable, shortened
from mrrc_verify.formula.english import in_english
from mrrc_verify.formula.syntax import grouped, written_conjuncts
from mrrc_verify.problem import Problem
from mrrc_verify.problem.requirements import Requirement
from mrrc_verify.problem.specification import radii_of, requirements_of

_MOST_REQUIREMENTS = 20  # in a summary


@dataclass(frozen=True)
class Explanation(Displayed):
    """Each conjunct of the formula and each requirement, with its grouping and its meaning."""

    problem: Problem = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """What `explain --json` prints."""
        parts = [
            {
                "name": requirement.name,
                "formula": grouped(requirement.written),
                "meaning": "\n".join(_sentences(requirement)),
            }
            for requirement in requirements_of(self.problem)
        ]
        return {"mission": parts, "warnings": list(self.problem.warnings)}

    def __str__(self) -> str:
        lines = []
        for number, requirement in enumerate(requirements_of(self.problem), 1):
            label = f"{number}. "
            if requirement.name is not None:
                label += f"{requirement.name}: "
            lines += _wrapped(label + grouped(requirement.written))
            for sentence in _sentences(requirement):
                lines += _wrapped(f"    {sentence}")
        lines.append(self._collisions())
        return "\n".join(lines)

    def _collisions(self) -> str:
        if not self.problem.avoid_collisions:
            return "Robots may collide: `avoid_collisions` is not set."
        if any(radii_of(self.problem)):
            return "No two robots share a cell or swap cells, and their bodies never overlap."
        return "No two robots share a cell or swap cells."


def _sentences(requirement: Requirement) -> list[str]:
    return [line for part in written_conjuncts(requirement.formula) for line in in_english(part)]


def _wrapped(line: str) -> list[str]:
    """The line broken to the summary's width, with its later parts indented a little more."""
    indent = len(line) - len(line.lstrip(" "))
    return textwrap.wrap(
        printable(line),
        WIDTH,
        subsequent_indent=" " * (indent + 2),
        break_long_words=False,
        break_on_hyphens=False,
    )


def mission_summary(problem: Problem, broken: Collection[str] = ()) -> str:
    """The formula, and then one requirement a line."""
    lines = [shortened(f"Mission: {problem.formula}")]
    for name, text in list(problem.requirements.items())[:_MOST_REQUIREMENTS]:
        label = f"{name} (broken)" if name in broken else name
        lines.append("  " + shortened(f"{label}: {text}", WIDTH - 2))
    if len(problem.requirements) > _MOST_REQUIREMENTS:
        more = len(problem.requirements) - _MOST_REQUIREMENTS
        lines.append(f"  and {more} more; `mrrc-verify explain` has all")
    return "\n".join(lines)


def explain(problem: Problem) -> Explanation:
    """The problem's mission in plain words, to check that it says what was meant."""
    return Explanation(problem)
