"""What the results of `plan`, `synchronize` and `deploy` share."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from mrrc_verify.base.display import Displayed
from mrrc_verify.problem import Problem
from mrrc_verify.storage.output import write_document


@dataclass(frozen=True)
class Stage(Displayed):
    """The result of a stage that adds its part to the problem."""

    problem: Problem = field(repr=False)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What is valid in the problem, but probably not meant."""
        return self.problem.warnings

    def to_dict(self) -> dict[str, Any]:
        """The completed problem file, with its `result`."""
        result = self._result()
        if self.warnings:
            result["warnings"] = list(self.warnings)
        return self.problem.to_dict() | {"result": result}

    def save(self, path: str | Path) -> None:
        """Write the completed problem file: JSON if the name says so, or else YAML."""
        write_document(Path(path), self.to_dict())

    def _result(self) -> dict[str, Any]:
        """What the stage writes under the file's key `result`."""
        raise NotImplementedError
