"""Users' names never become code: identifiers are made here, and comments are escaped."""

import json
import re

from mrrc_verify.formula import Atom, Formula, Mission, Proposition, propositions


def labels(formula: Formula, mission: Mission) -> list[Proposition]:
    """The atoms that a model is labelled with: the formula's, or without any, each region."""
    return propositions(formula) or list(map(Atom, mission.regions))


def identifier(stem: str, index: int, name: str) -> str:
    """Unique by its number, and recognisable by the name's plain letters."""
    letters = re.sub("[^A-Za-z0-9]+", "_", name).strip("_")[:20]
    return f"{stem}{index + 1}_{letters}".rstrip("_")


def remark(text: object, most: int = 100) -> str:
    """Short ASCII text on one line, which can neither open nor close a comment."""
    whole = str(text)
    short = whole if len(whole) <= most else whole[:most] + "..."
    return (
        json.dumps(short)[1:-1]
        .replace('\\"', '"')
        .replace("/", "\\u002f")
        .replace("\\\\", "\\u005c")
    )
