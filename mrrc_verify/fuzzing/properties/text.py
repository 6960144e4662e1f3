"""Properties of files and formulas: what is written reads back equal."""

from contextlib import suppress
from pathlib import Path

from mrrc_verify.base.errors import FormulaError
from mrrc_verify.formula import parse, to_text
from mrrc_verify.fuzzing.properties.common import Example, require
from mrrc_verify.fuzzing.subject import Subject
from mrrc_verify.problem import Problem
from mrrc_verify.storage.document import Document
from mrrc_verify.storage.output import to_json, to_yaml


def round_trip(example: Example, subject: Subject) -> None:
    """A problem reads back equal from YAML and from JSON, and so does its printed formula."""
    problem = Problem.from_dict(example)
    for write in (to_yaml, to_json):
        document = Document(Path("example"), write(problem.to_dict()))
        read_back = Problem.from_dict(document.data)
        require(read_back == problem, f"{write.__name__} does not read back equal")
    mission = problem.mission
    printed = to_text(mission.formula, mission.regions)
    require(parse(printed, mission.regions, problem.team) == mission.formula, "printing changes it")


def parser(example: Example, subject: Subject) -> None:
    """Any text gives a `FormulaError`, or a formula that reads back equal when it is printed."""
    with suppress(FormulaError):
        formula = parse(example["formula"], example["regions"], ["r1"])
        printed = to_text(formula, example["regions"])
        require(parse(printed, example["regions"], ["r1"]) == formula, "printing changes it")
