"""LTL without "next": syntax, parser, printer and meaning."""

from mrrc_verify.formula.dialect import Dialect, render
from mrrc_verify.formula.mission import Mission
from mrrc_verify.formula.parser import parse
from mrrc_verify.formula.syntax import (
    Atom,
    Const,
    Count,
    Formula,
    Op,
    Proposition,
    propositions,
    to_text,
)

__all__ = [
    "Atom",
    "Const",
    "Count",
    "Dialect",
    "Formula",
    "Mission",
    "Op",
    "Proposition",
    "parse",
    "propositions",
    "render",
    "to_text",
]
