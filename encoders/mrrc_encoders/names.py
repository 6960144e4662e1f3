"""Users' names never become code: identifiers are made here, and comments are escaped."""

import json
import re

from mrrc_verify.formula import Atom, Formula, Mission, Proposition, propositions

_LETTERS_IN_IDENTIFIER = 20
LONGEST_FORMULA = 1000
"""The characters of the mission that a comment shows."""


def labels(formula: Formula, mission: Mission) -> list[Proposition]:
    """The atoms that a model is labelled with: the formula's, or without any, each region."""
    atoms = propositions(formula)
    if atoms:
        return atoms
    return [Atom(region) for region in mission.regions]


def identifier(stem: str, index: int, name: str) -> str:
    """An identifier that is unique by its number, and recognisable by the name's plain letters."""
    letters = re.sub("[^A-Za-z0-9]+", "_", name).strip("_")
    return f"{stem}{index + 1}_{letters[:_LETTERS_IN_IDENTIFIER]}".rstrip("_")


def comment_text(value: object, longest: int = 100) -> str:
    """Short ASCII text on one line, which can neither open nor close a comment."""
    text = str(value)
    if len(text) > longest:
        text = text[:longest] + "..."
    escaped = json.dumps(text)[1:-1]
    escaped = escaped.replace('\\"', '"')  # a quote does no harm
    escaped = escaped.replace("/", "\\u002f")
    return escaped.replace("\\\\", "\\u005c")  # at a line's end, it would join the next line
